// The entry point, and the callbacks of scalar functions.
#include "_cgo_export.h"

// Auxiliary data in a negative slot is shared by all the calls in a statement, and lasts until it is
// reset; in a trigger, until that ends. That is undocumented, so the data also goes on the last argument, which is usually constant.
enum { STATEMENT_SLOT = -0x5350414e };

static void release_scope(void *s) {
  if (!sqlspanner_refusal()) sqliteReleaseScope((void *)((scope *)s)->go);
}

static inline int same_cells(const cell *given, const batch *b, int first, int count) {
  for (const cell *known = b->cells + first; count; count--, given++, known++) {
    if (given->type != known->type) return 0;
    if (given->type == SQ_INTEGER || given->type == SQ_FLOAT) {
      if (given->as.integer != known->as.integer) return 0;
    } else if (given->type == SQ_NULL || given->length != known->length ||
               (given->length && memcmp(given->as.bytes, b->text + known->as.integer, given->length))) {
      return 0;
    }
  }
  return 1;
}

// Returns what sqliteCall would, for a call that a forecast has foreseen, or else -1.
static int foreseen(sq_api api, sq_context *context, scope *s, int id, const cell *cells, int count) {
  for (forecast *f = s->forecast; f < s->forecast + s->forecasts; f++) {
    if (f->id != id || f->count != count - 2 || !same_cells(cells + 2, f->arguments, 0, f->count)) continue;
    if (f->next < f->rows->count && same_cells(cells, f->rows, f->next * FORECAST_CELLS, 2)) {
      const cell *answer = &f->rows->cells[f->next++ * FORECAST_CELLS + 2];
      if (answer->type == SQ_INTEGER) return (int)answer->as.integer;
      set_result(api, context, answer, 0);
      return RESULT_SET;
    }
    if (f->targets && cells[0].type == SQ_INTEGER && cells[1].type == SQ_INTEGER && cells[0].as.integer == f->source) {
      uint64_t target = (uint64_t)cells[1].as.integer - (uint64_t)f->first;
      if (target >= f->targets) continue;
      sq_result_double(api, context, ((const double *)f->rows->text)[target]); // NaN becomes NULL
      return RESULT_SET;
    }
  }
  return -1;
}

static void call(sq_api api, sq_context *context, int count, sq_value **values) {
  registration *r = sq_user_data(api, context);
  cell cells[MAX_ARGUMENTS];
  for (int i = 0; i < count && i < MAX_ARGUMENTS; i++) read_cell(api, values[i], &cells[i]);
  scope *s = sq_get_auxdata(api, context, STATEMENT_SLOT);
  if (!s && count) s = sq_get_auxdata(api, context, count - 1);
  int fresh = !s;
  int result = fresh ? -1 : foreseen(api, context, s, r->id, cells, count);
  if (result < 0 && sqlspanner_refusal()) return sq_result_error(api, context, sqlspanner_refusal(), -1);
  if (fresh) s = sqliteHoldScope((void *)r->owner->go, r->id, count ? 2 : 1);
  if (fresh) result = foreseen(api, context, s, r->id, cells, count);
  fresh = fresh && !s->calling;
  if (result < 0) result = sqliteCall((void *)s->go, r->id, context, cells, count);
  if (result != RESULT_SET) sq_result_int64(api, context, result);
  if (fresh) sq_set_auxdata(api, context, STATEMENT_SLOT, s, release_scope);
  if (fresh && count) sq_set_auxdata(api, context, count - 1, s, release_scope);
}

// An aggregate receives rows in half the time that stepping through them takes.
static void scan(sq_api api, sq_context *context, int count, sq_value **values) {
  connection *owner = ((registration *)sq_user_data(api, context))->owner;
  batch *b = owner->scan;
  if (!b || count < 2 || count > b->width) return sq_result_error(api, context, "sqlspanner_scan: for internal use", -1);
  for (int i = 0; i < count; i++) {
    cell *c = &b->cells[b->count * b->width + i];
    read_cell(api, values[i], c);
    if (c->type != SQ_INTEGER && !sqlspanner_keep_text(b, c, c->as.bytes)) return sq_result_error_code(api, context, SQ_NOMEM);
  }
  if ((++b->count == b->capacity || b->text_length > MAX_TEXT) && !sqliteFlush((void *)owner->go)) {
    sq_result_error_code(api, context, SQ_ERROR);
  }
}

static void end_scan(sq_context *context) { (void)context; }

// A process may hold several copies of SQLite, and a callback is not told which one calls it.
// So each copy gets callbacks of its own.
enum { COPIES = 4 };
static sq_api copies[COPIES];
#define CALLBACKS(i)                                                                      \
  static void call_##i(sq_context *c, int n, sq_value **v) { call(copies[i], c, n, v); } \
  static void scan_##i(sq_context *c, int n, sq_value **v) { scan(copies[i], c, n, v); }
CALLBACKS(0) CALLBACKS(1) CALLBACKS(2) CALLBACKS(3)
static const sq_function calls[COPIES] = {call_0, call_1, call_2, call_3};
static const sq_function scans[COPIES] = {scan_0, scan_1, scan_2, scan_3};

static int copy_of(sq_api api) {
  for (int i = 0; i < COPIES; i++) {
    sq_api known = 0;
    if (__atomic_compare_exchange_n(&copies[i], &known, api, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST) || known == api) return i;
  }
  return -1;
}

registration *sqlspanner_registration(connection *owner, int id) {
  registration *r = calloc(1, sizeof *r);
  if (r) {
    *r = (registration){.owner = owner, .id = id};
    owner->references++;
  }
  return r;
}

static void release_connection(connection *owner) {
  if (--owner->references) return;
  if (owner->go && !sqlspanner_refusal()) sqliteClose((void *)owner->go);
  free(owner);
}

void sqlspanner_unregister(void *registered) {
  registration *r = registered;
  release_connection(r->owner);
  free(r->name);
  free(r->schema);
  free(r);
}

int sqlspanner_add_scalar(connection *owner, const char *name, int id, int arguments, int flags) {
  registration *r = sqlspanner_registration(owner, id);
  if (!r) return SQ_NOMEM;
  return sq_create_function(owner->api, owner->db, name, arguments, SQ_UTF8 | flags, r, calls[copy_of(owner->api)], 0, 0,
                            sqlspanner_unregister);
}

int sqlspanner_add_scan(connection *owner) {
  registration *r = sqlspanner_registration(owner, 0);
  if (!r) return SQ_NOMEM;
  return sq_create_function(owner->api, owner->db, "sqlspanner_scan", -1, SQ_UTF8 | SQ_DIRECTONLY, r, 0,
                            scans[copy_of(owner->api)], end_scan, sqlspanner_unregister);
}

int sqlspanner_sqlite_init(sq_db *db, char **error, sq_api api) {
  if (!api) return SQ_ERROR;
  const char *refusal = sqlspanner_refusal()        ? sqlspanner_refusal()
                        : sq_version(api) < 3034000 ? "sqlspanner: needs SQLite 3.34 or later"
                        : copy_of(api) < 0          ? "sqlspanner: this process holds too many copies of SQLite"
                                                    : 0;
  if (refusal) {
    if (error) *error = host_string(api, refusal);
    return SQ_ERROR;
  }
  connection *owner = calloc(1, sizeof *owner);
  if (!owner) return SQ_NOMEM;
  *owner = (connection){.api = api, .db = db, .references = 1};
  int code = sqliteOpen(owner);
  release_connection(owner);
  return code;
}
