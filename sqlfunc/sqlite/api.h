// The part of SQLite's C interface that the binding uses. Every call goes through the table of
// routines that the host hands to an extension, so nothing here links against SQLite.
#pragma once
#include <stdint.h>

typedef void *const *sq_api;
typedef struct sq_db sq_db;
typedef struct sq_stmt sq_stmt;
typedef struct sq_context sq_context;
typedef struct sq_value sq_value;
typedef void (*sq_destructor)(void *);
typedef void (*sq_function)(sq_context *, int, sq_value **);

enum { SQ_OK = 0, SQ_ERROR = 1, SQ_NOMEM = 7, SQ_INTERRUPT = 9, SQ_FULL = 13, SQ_SCHEMA = 17, SQ_CONSTRAINT = 19 };
enum { SQ_BUSY = 5, SQ_CORRUPT = 11, SQ_AUTH = 23, SQ_ROW = 100, SQ_DONE = 101 };
enum { SQ_INTEGER = 1, SQ_FLOAT, SQ_TEXT, SQ_BLOB, SQ_NULL };
enum { SQ_UTF8 = 1, SQ_DIRECTONLY = 0x80000 };
enum { SQ_FILE_VFS_NAME = 12, SQ_FILE_DATA_VERSION = 35, SQ_TXN_WRITE = 2, SQ_EQUALS = 2 };
enum { SQ_STATUS_SCANNED = 1, SQ_STATUS_STEPS = 4, SQ_STATUS_REPREPARED = 5 };
enum { SQ_CACHE_USED = 1, SQ_CACHE_HIT = 7, SQ_CACHE_MISS = 8, SQ_CACHE_USED_SHARED = 11, SQ_ENABLE_TRIGGER = 1003 };
#define SQ_COPY ((sq_destructor)-1)

#define SQ_LIST(...) __VA_ARGS__
#define SQ_ROUTINE(slot, result, name, parameters, arguments)      \
  static inline result sq_##name(sq_api api, SQ_LIST parameters) { \
    return ((result(*) parameters)api[slot])arguments;             \
  }

// clang-format off
SQ_ROUTINE(2, int, bind_blob, (sq_stmt *s, int i, const void *p, int n, sq_destructor d), (s, i, p, n, d))
SQ_ROUTINE(3, int, bind_double, (sq_stmt *s, int i, double x), (s, i, x))
SQ_ROUTINE(5, int, bind_int64, (sq_stmt *s, int i, int64_t x), (s, i, x))
SQ_ROUTINE(6, int, bind_null, (sq_stmt *s, int i), (s, i))
SQ_ROUTINE(7, int, bind_parameter_count, (sq_stmt *s), (s))
SQ_ROUTINE(10, int, bind_text, (sq_stmt *s, int i, const char *p, int n, sq_destructor d), (s, i, p, n, d))
SQ_ROUTINE(22, int, column_count, (sq_stmt *s), (s))
SQ_ROUTINE(25, const char *, column_decltype, (sq_stmt *s, int i), (s, i))
SQ_ROUTINE(29, int64_t, column_int64, (sq_stmt *s, int i), (s, i))
SQ_ROUTINE(30, const char *, column_name, (sq_stmt *s, int i), (s, i))
SQ_ROUTINE(39, sq_value *, column_value, (sq_stmt *s, int i), (s, i))
SQ_ROUTINE(48, int, data_count, (sq_stmt *s), (s))
SQ_ROUTINE(50, int, declare_vtab, (sq_db *db, const char *sql), (db, sql))
SQ_ROUTINE(52, int, errcode, (sq_db *db), (db))
SQ_ROUTINE(53, const char *, errmsg, (sq_db *db), (db))
SQ_ROUTINE(57, int, finalize, (sq_stmt *s), (s))
SQ_ROUTINE(58, void, free, (void *p), (p))
SQ_ROUTINE(60, int, get_autocommit, (sq_db *db), (db))
SQ_ROUTINE(61, void *, get_auxdata, (sq_context *c, int i), (c, i))
SQ_ROUTINE(65, int64_t, last_insert_rowid, (sq_db *db), (db))
SQ_ROUTINE(68, void *, malloc, (int n), (n))
SQ_ROUTINE(77, int, reset, (sq_stmt *s), (s))
SQ_ROUTINE(78, void, result_blob, (sq_context *c, const void *p, int n, sq_destructor d), (c, p, n, d))
SQ_ROUTINE(79, void, result_double, (sq_context *c, double x), (c, x))
SQ_ROUTINE(80, void, result_error, (sq_context *c, const char *p, int n), (c, p, n))
SQ_ROUTINE(83, void, result_int64, (sq_context *c, int64_t x), (c, x))
SQ_ROUTINE(85, void, result_text, (sq_context *c, const char *p, int n, sq_destructor d), (c, p, n, d))
SQ_ROUTINE(92, void, set_auxdata, (sq_context *c, int i, void *p, sq_destructor d), (c, i, p, d))
SQ_ROUTINE(94, int, step, (sq_stmt *s), (s))
SQ_ROUTINE(97, int, total_changes, (sq_db *db), (db))
SQ_ROUTINE(101, void *, user_data, (sq_context *c), (c))
SQ_ROUTINE(102, const char *, value_blob, (sq_value *v), (v))
SQ_ROUTINE(103, int, value_bytes, (sq_value *v), (v))
SQ_ROUTINE(105, double, value_double, (sq_value *v), (v))
SQ_ROUTINE(107, int64_t, value_int64, (sq_value *v), (v))
SQ_ROUTINE(109, const char *, value_text, (sq_value *v), (v))
SQ_ROUTINE(113, int, value_type, (sq_value *v), (v))
SQ_ROUTINE(116, int, prepare, (sq_db *db, const char *sql, int n, sq_stmt **s, const char **rest), (db, sql, n, s, rest))
SQ_ROUTINE(119, int, create_module, (sq_db *db, const char *name, const void *module, void *p, sq_destructor d), (db, name, module, p, d))
SQ_ROUTINE(127, int, file_control, (sq_db *db, const char *schema, int op, void *p), (db, schema, op, p))
SQ_ROUTINE(146, void, result_error_code, (sq_context *c, int code), (c, code))
SQ_ROUTINE(152, sq_stmt *, next_stmt, (sq_db *db, sq_stmt *s), (db, s))
SQ_ROUTINE(153, const char *, sql, (sq_stmt *s), (s))
SQ_ROUTINE(162, int, create_function,
           (sq_db *db, const char *name, int n, int flags, void *p, sq_function scalar, sq_function step, void (*end)(sq_context *), sq_destructor d),
           (db, name, n, flags, p, scalar, step, end, d))
SQ_ROUTINE(165, int, db_status, (sq_db *db, int counter, int *now, int *most, int reset), (db, counter, now, most, reset))
SQ_ROUTINE(170, int, stmt_status, (sq_stmt *s, int counter, int reset), (s, counter, reset))
SQ_ROUTINE(174, int, wal_checkpoint, (sq_db *db, const char *schema), (db, schema))
SQ_ROUTINE(184, int, stmt_busy, (sq_stmt *s), (s))
SQ_ROUTINE(185, int, stmt_readonly, (sq_stmt *s), (s))
SQ_ROUTINE(215, char *, expanded_sql, (sq_stmt *s), (s))
SQ_ROUTINE(216, void, set_last_insert_rowid, (sq_db *db, int64_t rowid), (db, rowid))
SQ_ROUTINE(224, const char *, vtab_collation, (void *info, int i), (info, i))
SQ_ROUTINE(252, int, txn_state, (sq_db *db, const char *schema), (db, schema))
// clang-format on

static inline int sq_version(sq_api api) { return ((int (*)(void))api[67])(); }

static inline int sq_has_wal(sq_api api) { return api[174] != 0; }

static inline int sq_fires_triggers(sq_api api, sq_db *db) {
  int on = 0;
  ((int (*)(sq_db *, int, ...))api[163])(db, SQ_ENABLE_TRIGGER, -1, &on);
  return on;
}

static inline int sq_counter(sq_api api, sq_db *db, int counter) {
  int now = 0, most = 0;
  sq_db_status(api, db, counter, &now, &most, 0);
  return now;
}

// Virtual tables.
typedef struct {
  const void *module;
  int references;
  char *error;
} sq_vtab;

typedef struct {
  sq_vtab *vtab;
} sq_cursor;

typedef struct {
  int column;
  unsigned char op, usable;
  int term;
} sq_constraint;

typedef struct {
  int argument;
  unsigned char omit;
} sq_usage;

typedef struct {
  int constraint_count;
  sq_constraint *constraints;
  int order_count;
  void *order;
  sq_usage *usage;
  int plan;
  char *plan_text;
  int free_plan_text, ordered;
  double cost;
  int64_t rows;
  int flags;
  uint64_t used;
} sq_index_info;

typedef struct {
  int version;
  int (*create)(sq_db *, void *, int, const char *const *, sq_vtab **, char **);
  int (*connect)(sq_db *, void *, int, const char *const *, sq_vtab **, char **);
  int (*best_index)(sq_vtab *, sq_index_info *);
  int (*disconnect)(sq_vtab *);
  int (*destroy)(sq_vtab *);
  int (*open)(sq_vtab *, sq_cursor **);
  int (*close)(sq_cursor *);
  int (*filter)(sq_cursor *, int, const char *, int, sq_value **);
  int (*next)(sq_cursor *);
  int (*eof)(sq_cursor *);
  int (*column)(sq_cursor *, sq_context *, int);
  int (*rowid)(sq_cursor *, int64_t *);
  void *unused[16];
} sq_module;
