// Table functions, as eponymous virtual tables whose hidden columns are the arguments.
#include "_cgo_export.h"

typedef struct {
  sq_vtab base;
  registration *function;
} table;

typedef struct {
  sq_cursor base;
  registration *function;
  void *go;
  batch *rows, *arguments;
  int at;
  int64_t rowid;
} cursor;

static int fail(sq_vtab *vtab, int code, const char *message) {
  sq_api api = ((table *)vtab)->function->owner->api;
  sq_free(api, vtab->error);
  vtab->error = host_string(api, message);
  return code;
}

static int table_connect(sq_db *db, void *registered, int count, const char *const *words, sq_vtab **out, char **error) {
  (void)count, (void)words, (void)error;
  registration *r = registered;
  int code = sq_declare_vtab(r->owner->api, db, r->schema);
  if (code != SQ_OK) return code;
  table *t = calloc(1, sizeof *t);
  if (!t) return SQ_NOMEM;
  t->function = r;
  *out = &t->base;
  return SQ_OK;
}

static int table_disconnect(sq_vtab *vtab) {
  free(vtab);
  return SQ_OK;
}

// The only plan is to be given the arguments, in order.
static int table_best_index(sq_vtab *vtab, sq_index_info *info) {
  registration *r = ((table *)vtab)->function;
  for (int argument = 0; argument < r->arguments + 2; argument++) {
    int given = 0, usable = -1;
    for (int i = 0; i < info->constraint_count; i++) {
      if (info->constraints[i].column != r->columns + argument || info->constraints[i].op != SQ_EQUALS) continue;
      given = 1;
      if (info->constraints[i].usable) usable = i;
    }
    if (!given) break;
    if (usable < 0) return SQ_CONSTRAINT;
    info->usage[usable].argument = argument + 1;
    info->usage[usable].omit = 1;
    info->plan = argument + 1;
  }
  info->plan_text = r->name; // by which the bytecode shows the call
  info->cost = info->plan < r->arguments ? 1e30 : 1000;
  return SQ_OK;
}

static int cursor_open(sq_vtab *vtab, sq_cursor **out) {
  if (sqlspanner_refusal()) return fail(vtab, SQ_ERROR, sqlspanner_refusal());
  cursor *c = calloc(1, sizeof *c);
  registration *r = ((table *)vtab)->function;
  if (!c || !(c->rows = sqlspanner_batch(256, r->columns)) || !(c->arguments = sqlspanner_batch(r->arguments + 2, 1))) {
    if (c) sqlspanner_free_batch(c->rows);
    free(c);
    return SQ_NOMEM;
  }
  c->function = r;
  c->go = (void *)sqliteOpenCursor((void *)c->function->owner->go, c->function->id, c->arguments);
  *out = &c->base;
  return SQ_OK;
}

static int cursor_close(sq_cursor *base) {
  cursor *c = (cursor *)base;
  if (!sqlspanner_refusal()) sqliteCloseCursor(c->go);
  sqlspanner_free_batch(c->rows);
  sqlspanner_free_batch(c->arguments);
  free(c);
  return SQ_OK;
}

// Fetches the next batch of rows: the first, if there are arguments.
static int refill(cursor *c, cell *arguments, int count) {
  if (sqlspanner_refusal()) return fail(c->base.vtab, SQ_ERROR, sqlspanner_refusal());
  c->at = c->rows->count = c->rows->text_length = 0;
  char *error = 0;
  int code = sqliteFill(c->go, arguments, count, c->rows, &error);
  if (code != SQ_OK) fail(c->base.vtab, code, error);
  free(error);
  return code;
}

static int cursor_filter(sq_cursor *base, int plan, const char *text, int count, sq_value **values) {
  (void)plan, (void)text;
  cursor *c = (cursor *)base;
  cell cells[MAX_ARGUMENTS];
  for (int i = 0; i < count; i++) read_cell(c->function->owner->api, values[i], &cells[i]);
  c->rowid = 0;
  return refill(c, cells, count);
}

static int cursor_next(sq_cursor *base) {
  cursor *c = (cursor *)base;
  c->rowid++;
  return ++c->at == c->rows->capacity ? refill(c, 0, 0) : SQ_OK;
}

static int cursor_eof(sq_cursor *base) { return ((cursor *)base)->at >= ((cursor *)base)->rows->count; }

static int cursor_column(sq_cursor *base, sq_context *context, int column) {
  cursor *c = (cursor *)base;
  int argument = column - c->function->columns;
  if (argument >= c->arguments->count) return SQ_OK;
  batch *b = argument < 0 ? c->rows : c->arguments;
  cell *value = &b->cells[argument < 0 ? c->at * b->width + column : argument];
  set_result(c->function->owner->api, context, value, value->length ? b->text + value->as.integer : 0);
  return SQ_OK;
}

static int cursor_rowid(sq_cursor *base, int64_t *out) {
  *out = ((cursor *)base)->rowid;
  return SQ_OK;
}

static const sq_module module = {
    .connect = table_connect, .best_index = table_best_index, .disconnect = table_disconnect,
    .open = cursor_open,      .close = cursor_close,          .filter = cursor_filter,
    .next = cursor_next,      .eof = cursor_eof,              .column = cursor_column,
    .rowid = cursor_rowid,
};

int sqlspanner_add_table(connection *owner, const char *name, int id, int arguments, const char *schema, int columns) {
  registration *r = sqlspanner_registration(owner, id);
  if (!r) return SQ_NOMEM;
  r->arguments = arguments;
  r->columns = columns;
  r->name = strdup(name);
  r->schema = strdup(schema);
  return sq_create_module(owner->api, owner->db, name, &module, r, sqlspanner_unregister);
}
