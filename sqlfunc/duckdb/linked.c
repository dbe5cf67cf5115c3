//go:build !sqlspanner_cshared

// Fills the table of routines from the DuckDB that duckdb-go links.
#include "glue.h"

#define DECLARE(slot, result, name, parameters, arguments) result duckdb_##name parameters;
DK_ROUTINES(DECLARE)

const char *sqlspanner_adopt_linked_api(void) {
#define ENTRY(slot, result, name, parameters, arguments) [slot] = (void *)duckdb_##name,
  void *const api[DK_SLOTS] = {DK_ROUTINES(ENTRY)};
  return sqlspanner_adopt_api(api);
}
