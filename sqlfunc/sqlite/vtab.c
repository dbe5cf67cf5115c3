// Virtual tables. A table function is an eponymous one whose hidden columns are the arguments. A stored table has its own: see stored.go.
#include "_cgo_export.h"

static int fail(sq_vtab *vtab, int code, const char *message) {
  sq_api api = ((table *)vtab)->function->owner->api;
  sq_free(api, vtab->error);
  vtab->error = host_string(api, message);
  return code;
}

static int open_table(sq_db *db, registration *r, int count, const char *const *words, sq_vtab **out, char **error, int creating) {
  table *t = calloc(1, sizeof *t);
  if (!t) return SQ_NOMEM;
  *t = (table){.function = r, .columns = r->columns};
  char *message = 0;
  int code = SQ_ERROR;
  if (r->schema && count <= 3) {
    code = sq_declare_vtab(r->owner->api, db, r->schema);
  } else if (sqlspanner_refusal()) {
    message = strdup(sqlspanner_refusal());
  } else {
    code = sqliteConnect((void *)r->owner->go, r->id, count, (char **)words, creating, t, &message);
  }
  if (message) *error = host_string(r->owner->api, message);
  free(message);
  if (code != SQ_OK) free(t);
  if (code == SQ_OK) *out = &t->base;
  return code;
}

static int table_create(sq_db *db, void *registered, int count, const char *const *words, sq_vtab **out, char **error) {
  return open_table(db, registered, count, words, out, error, 1);
}

static int table_connect(sq_db *db, void *registered, int count, const char *const *words, sq_vtab **out, char **error) {
  return open_table(db, registered, count, words, out, error, 0);
}

static int table_disconnect(sq_vtab *vtab) {
  if (((table *)vtab)->stored && !sqlspanner_refusal()) sqliteDisconnect(((table *)vtab)->stored);
  free(vtab);
  return SQ_OK;
}

// A function's only plan is to be given the arguments, in order.
static int table_best_index(sq_vtab *vtab, sq_index_info *info) {
  uintptr_t stored = ((table *)vtab)->stored;
  if (stored) return sqlspanner_refusal() ? fail(vtab, SQ_ERROR, sqlspanner_refusal()) : sqliteBestIndex(stored, info);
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
  table *t = (table *)vtab;
  registration *r = t->function;
  cursor *c = calloc(1, sizeof *c + t->columns * sizeof *c->cells);
  // A stored table's row has its rowid too, and may have the lengths twice.
  int width = t->stored ? t->columns + 2 : t->columns;
  if (!c || !(c->rows = sqlspanner_batch(16 + 1024 / width, width)) || !(c->arguments = sqlspanner_batch(r->arguments + 2, 1))) {
    if (c) sqlspanner_free_batch(c->rows);
    free(c);
    return SQ_NOMEM;
  }
  c->table = t;
  c->cells = (int *)(c + 1);
  c->go = (void *)sqliteOpenCursor((void *)r->owner->go, r->id, c->arguments);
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
static int refill(cursor *c, const char *plan, cell *arguments, int count) {
  if (sqlspanner_refusal()) return fail(c->base.vtab, SQ_ERROR, sqlspanner_refusal());
  c->at = c->rows->count = c->rows->text_length = 0;
  char *error = 0;
  uintptr_t stored = c->table->stored;
  int code = stored ? sqliteFillStored(c, stored, (char *)plan, arguments, count, &error) : sqliteFill(c->go, arguments, count, c->rows, &error);
  if (!stored) c->more = c->rows->count == c->rows->capacity;
  if (code != SQ_OK) fail(c->base.vtab, code, error);
  free(error);
  return code;
}

static int cursor_filter(sq_cursor *base, int plan, const char *text, int count, sq_value **values) {
  (void)plan;
  cursor *c = (cursor *)base;
  cell cells[MAX_ARGUMENTS];
  for (int i = 0; i < count; i++) read_cell(c->table->function->owner->api, values[i], &cells[i]);
  c->rowid = 0;
  return refill(c, text, cells, count);
}

static int cursor_next(sq_cursor *base) {
  cursor *c = (cursor *)base;
  c->rowid++;
  return ++c->at == c->rows->count && c->more ? refill(c, 0, 0, 0) : SQ_OK;
}

static int cursor_eof(sq_cursor *base) { return ((cursor *)base)->at >= ((cursor *)base)->rows->count; }

static int cursor_column(sq_cursor *base, sq_context *context, int column) {
  cursor *c = (cursor *)base;
  int argument = column - c->table->columns;
  if (c->table->stored) column = c->cells[column];
  if (argument >= c->arguments->count) return SQ_OK;
  batch *b = argument < 0 ? c->rows : c->arguments;
  cell *value = &b->cells[argument < 0 ? c->at * b->width + column : argument];
  set_result(c->table->function->owner->api, context, value, value->length ? b->text + value->as.integer : 0);
  return SQ_OK;
}

static int cursor_rowid(sq_cursor *base, int64_t *out) {
  cursor *c = (cursor *)base;
  *out = c->table->stored ? c->rows->cells[c->at * c->rows->width].as.integer : c->rowid;
  return SQ_OK;
}

#define MODULE(how_to_create)                                                                                 \
  {.create = how_to_create, .connect = table_connect, .best_index = table_best_index,                         \
   .disconnect = table_disconnect, .destroy = table_disconnect, .open = cursor_open, .close = cursor_close,   \
   .filter = cursor_filter, .next = cursor_next, .eof = cursor_eof, .column = cursor_column, .rowid = cursor_rowid}

// SQLite tells the three apart by create. An eponymous table called spanner would break DROP TABLE IF EXISTS spanner.
static const sq_module only_function = MODULE(0), function_or_stored = MODULE(table_connect), only_stored = MODULE(table_create);

int sqlspanner_add_table(connection *owner, const char *name, int id, int arguments, const char *schema, int columns, bool storable) {
  registration *r = sqlspanner_registration(owner, id);
  if (!r) return SQ_NOMEM;
  r->arguments = arguments;
  r->columns = columns;
  r->name = strdup(name);
  r->schema = columns ? strdup(schema) : 0;
  const sq_module *module = !columns ? &only_stored : storable ? &function_or_stored : &only_function;
  return sq_create_module(owner->api, owner->db, name, module, r, sqlspanner_unregister);
}
