//go:build sqlspanner_cshared

#include <stdbool.h>

#ifdef _WIN32
#define ENTRY __declspec(dllexport)
#else
#define ENTRY __attribute__((visibility("default")))
#endif

int sqlspanner_sqlite_init(void *db, char **error, const void *api);
bool sqlspanner_duckdb_init(void *info, const void *access);

ENTRY int sqlite3_sqlspanner_init(void *db, char **error, const void *api) { return sqlspanner_sqlite_init(db, error, api); }

ENTRY bool sqlspanner_init_c_api(void *info, const void *access) { return sqlspanner_duckdb_init(info, access); }
