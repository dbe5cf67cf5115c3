// What the binding's Go and C sides share.
#pragma once
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "api.h"

// See internal/helpers/entry.
const char *sqlspanner_refusal(void);

// No function may have more than MAX_ARGUMENTS, which sqliteOpen checks.
enum { MAX_ARGUMENTS = 12, MAX_FORECASTS = 32 };

// The widths of a row of an edge table (its endpoints and its weight), and of a forecast (two vertices and the answer).
enum { EDGE_CELLS = 3, FORECAST_CELLS = 3 };

// A batch that has so much text is full.
enum { MAX_TEXT = 1 << 20 };

// A cell is a SQL value. In a batch, text is at an offset into the batch's own text.
typedef struct {
  int32_t type, length;
  union {
    int64_t integer;
    double real;
    const char *bytes;
  } as;
} cell;

// A batch carries rows of so many cells between C and Go, so that a row costs no call between them.
typedef struct {
  cell *cells;
  int count, capacity, width;
  char *text;
  int64_t text_length, text_capacity;
} batch;

typedef struct {
  sq_api api;
  sq_db *db;
  uintptr_t go;   // the pinned Go connection
  batch *scan;    // where the aggregate sqlspanner_scan puts rows
  int references; // from what is registered
} connection;

// A forecast holds the answers to the calls that one call site is expected to make next.
typedef struct {
  int id, count;    // the function, and how many arguments follow the vertices
  batch *arguments; // those arguments
  batch *rows;      // each: u, v and the answer
  int next;
  // For calls that share their first vertex, the text of rows holds doubles: the results from source to so many integers from first on.
  int64_t source, first;
  uint64_t targets;
} forecast;

// The C side of what the calls in one run of a statement share.
typedef struct {
  uintptr_t go;
  int calling; // whether a call is in progress, so that any other comes from one of our own queries
  int forecasts;
  forecast forecast[MAX_FORECASTS];
} scope;

// What SQLite keeps for each registered function or module.
typedef struct {
  connection *owner;
  int id;
  int arguments; // required ones
  char *name;    // of a table function
  char *schema;  // NULL if it can only be stored
  int columns;   // that it returns
} registration;

// A table function, or a table that CREATE VIRTUAL TABLE has made of one.
typedef struct {
  sq_vtab base;
  registration *function;
  uintptr_t stored; // the Go side of the latter
  int columns;
} table;

typedef struct {
  sq_cursor base;
  table *table;
  void *go;
  batch *rows, *arguments;
  int at;
  bool more; // whether another batch may follow
  int64_t rowid;
  int *cells; // for each column of a stored table, which of a row's it is in; the first has the rowid
} cursor;

// How far sqlspanner_fetch_tagged has come. A row's tag is its position from 1 on, or with far its rowid, which
// is then the query's first column, and at least its parameter. A row more than far away is sought.
typedef struct {
  int far;
  bool begun;
  int64_t at;
} fetching;

// What a scalar call returns to C, unless Go has set the result itself.
enum { RESULT_FALSE, RESULT_TRUE, RESULT_SET };

static inline void read_cell(sq_api api, sq_value *value, cell *c) {
  switch (c->type = sq_value_type(api, value)) {
  case SQ_INTEGER:
    c->as.integer = sq_value_int64(api, value);
    break;
  case SQ_FLOAT:
    c->as.real = sq_value_double(api, value);
    break;
  case SQ_TEXT:
  case SQ_BLOB:
    c->as.bytes = c->type == SQ_TEXT ? sq_value_text(api, value) : sq_value_blob(api, value);
    c->length = c->as.bytes ? sq_value_bytes(api, value) : 0;
  }
}

static inline void set_result(sq_api api, sq_context *context, const cell *c, const char *bytes) {
  if (c->type == SQ_INTEGER) sq_result_int64(api, context, c->as.integer);
  if (c->type == SQ_FLOAT) sq_result_double(api, context, c->as.real);
  if (c->type == SQ_TEXT) sq_result_text(api, context, c->length ? bytes : "", c->length, SQ_COPY);
  if (c->type == SQ_BLOB) sq_result_blob(api, context, c->length ? bytes : "", c->length, SQ_COPY);
}

// Returns a copy of a message in memory that SQLite will free.
static inline char *host_string(sq_api api, const char *text) {
  char *copy = sq_malloc(api, (int)strlen(text) + 1);
  return copy ? strcpy(copy, text) : 0;
}

int sqlspanner_sqlite_init(sq_db *db, char **error, sq_api api);
int sqlspanner_add_scalar(connection *owner, const char *name, int id, int arguments, int flags);
int sqlspanner_add_scan(connection *owner);
int sqlspanner_add_table(connection *owner, const char *name, int id, int arguments, const char *schema, int columns, bool storable);
registration *sqlspanner_registration(connection *owner, int id);
void sqlspanner_unregister(void *registered);

batch *sqlspanner_batch(int capacity, int width);
void sqlspanner_free_batch(batch *b);
int sqlspanner_keep_text(batch *b, cell *c, const char *bytes);
int sqlspanner_bind(sq_api api, sq_stmt *s, int index, int type, int64_t integer, const char *bytes, int length);
int sqlspanner_fetch(sq_api api, sq_stmt *s, batch *b, int rows, int columns);
int sqlspanner_fetch_tagged(sq_api api, sq_stmt *s, batch *b, fetching *f, const int *columns, const int64_t *tags, int count);
int64_t sqlspanner_lookup(sq_api api, sq_stmt *s, int type, int64_t integer, const char *bytes, int length);
