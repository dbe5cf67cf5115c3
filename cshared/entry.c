//go:build sqlspanner_cshared

#include <stdbool.h>

#ifdef _WIN32
#include <windows.h>
#define ENTRY __declspec(dllexport)
#else
#include <dlfcn.h>
#define ENTRY __attribute__((visibility("default")))
#endif

// SQLite unloads an extension with its last connection, but the Go runtime's threads go on running
// its code. On Linux, Go's linker already marks the library as one that stays.
static void stay_loaded(void) {
#if defined(_WIN32)
  HMODULE self;
  GetModuleHandleExA(GET_MODULE_HANDLE_EX_FLAG_PIN | GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS, (LPCSTR)stay_loaded, &self);
#elif defined(__APPLE__)
  Dl_info self;
  if (dladdr((void *)stay_loaded, &self)) dlopen(self.dli_fname, RTLD_NOW | RTLD_NODELETE);
#endif
}

int sqlspanner_sqlite_init(void *db, char **error, const void *api);
bool sqlspanner_duckdb_init(void *info, const void *access);
int sqlspanner_python_step(char *request, void *messages, int count, void *emit, void *fetch);
void sqlspanner_use_python(const void *routines);

ENTRY int sqlite3_sqlspanner_init(void *db, char **error, const void *api) {
  stay_loaded();
  return sqlspanner_sqlite_init(db, error, api);
}

// SQLite looks for this name first, and only then for one that it makes from the file's. So the file may have any name.
ENTRY int sqlite3_extension_init(void *db, char **error, const void *api) { return sqlite3_sqlspanner_init(db, error, api); }

// DuckDB knows no such name: the file must be called sqlspanner.duckdb_extension.
ENTRY bool sqlspanner_init_c_api(void *info, const void *access) { return sqlspanner_duckdb_init(info, access); }

ENTRY int sqlspanner_step(char *request, void *messages, int count, void *emit, void *fetch) {
  return sqlspanner_python_step(request, messages, count, emit, fetch);
}

ENTRY void sqlspanner_python(const void *routines) { sqlspanner_use_python(routines); }
