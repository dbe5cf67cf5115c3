// Moves rows and parameters between statements and batches.
#include "glue.h"

batch *sqlspanner_batch(int capacity, int width) {
  batch *b = calloc(1, sizeof(batch) + sizeof(cell) * width * capacity);
  if (b) {
    b->cells = (cell *)(b + 1);
    b->capacity = capacity;
    b->width = width;
  }
  return b;
}

void sqlspanner_free_batch(batch *b) {
  if (b) free(b->text);
  free(b);
}

// Copies a cell's bytes, if it has any, into the batch. Returns whether there was memory for them.
int sqlspanner_keep_text(batch *b, cell *c, const char *bytes) {
  if (c->type != SQ_TEXT && c->type != SQ_BLOB) return 1;
  int64_t end = b->text_length + c->length;
  if (end > b->text_capacity) {
    char *text = realloc(b->text, 2 * end);
    if (!text) return 0;
    b->text = text;
    b->text_capacity = 2 * end;
  }
  if (c->length) memcpy(b->text + b->text_length, bytes, c->length);
  c->as.integer = b->text_length;
  b->text_length = end;
  return 1;
}

int sqlspanner_bind(sq_api api, sq_stmt *s, int index, int type, int64_t integer, const char *bytes, int length) {
  if (!length) bytes = "";
  if (type == SQ_INTEGER) return sq_bind_int64(api, s, index, integer);
  if (type == SQ_FLOAT) return sq_bind_double(api, s, index, (cell){.as.integer = integer}.as.real);
  if (type == SQ_TEXT) return sq_bind_text(api, s, index, bytes, length, SQ_COPY);
  if (type == SQ_BLOB) return sq_bind_blob(api, s, index, bytes, length, SQ_COPY);
  return sq_bind_null(api, s, index);
}

// Steps through at most so many rows, and puts their columns in the batch; more columns
// than its width fit only one row at a time. Returns the last step's code.
int sqlspanner_fetch(sq_api api, sq_stmt *s, batch *b, int rows, int columns) {
  for (b->count = b->text_length = 0; b->count < rows; b->count++) {
    int code = sq_step(api, s);
    if (code != SQ_ROW) return code;
    for (int i = 0; i < columns; i++) {
      cell *c = &b->cells[b->count * b->width + i];
      read_cell(api, sq_column_value(api, s, i), c);
      if (!sqlspanner_keep_text(b, c, c->as.bytes)) return SQ_NOMEM;
    }
  }
  return SQ_ROW;
}

// Steps on to the rows that have some tags, in rising order, or without tags to the next so many, until the batch is full.
// A cell gets the column that columns names, or for -1 the tag; without columns, the tag and then the rest.
// Returns the last step's code.
int sqlspanner_fetch_tagged(sq_api api, sq_stmt *s, batch *b, fetching *f, const int *columns, const int64_t *tags, int count) {
  for (b->count = b->text_length = 0; b->count < count && b->count < b->capacity && b->text_length < MAX_TEXT; b->count++) {
    int64_t tag = tags ? tags[b->count] : f->at + 1;
    if (f->far && (!f->begun || (uint64_t)tag - (uint64_t)f->at > (uint64_t)f->far)) {
      sq_reset(api, s);
      sq_bind_int64(api, s, 1, tag);
    }
    f->begun = true;
    do {
      int code = sq_step(api, s);
      if (code != SQ_ROW) return code;
      f->at = f->far ? sq_column_int64(api, s, 0) : f->at + 1;
    } while (f->at < tag);
    if (f->at != tag) return SQ_DONE;
    for (int i = 0; i < b->width; i++) {
      cell *c = &b->cells[b->count * b->width + i];
      int column = columns ? columns[i] : i ? i : -1;
      if (column < 0) {
        *c = (cell){.type = SQ_INTEGER, .as.integer = tag};
        continue;
      }
      read_cell(api, sq_column_value(api, s, column), c);
      if (c->type != SQ_INTEGER && !sqlspanner_keep_text(b, c, c->as.bytes)) return SQ_NOMEM;
    }
  }
  return SQ_ROW;
}

// Runs a query of one parameter for a count. Returns that, 0 if there is no row, or minus an error code.
int64_t sqlspanner_lookup(sq_api api, sq_stmt *s, int type, int64_t integer, const char *bytes, int length) {
  int code = sqlspanner_bind(api, s, 1, type, integer, bytes, length);
  if (code == SQ_OK) code = sq_step(api, s);
  int64_t count = code == SQ_ROW ? sq_value_int64(api, sq_column_value(api, s, 0)) : 0;
  sq_reset(api, s);
  return code == SQ_ROW || code == SQ_DONE ? (count < 0 ? 0 : count) : -code;
}
