// What the binding's Go and C sides share.
#pragma once
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "api.h"

extern int sqlspanner_forked;
extern const char sqlspanner_fork_error[];

// An aggregate's state is two words: the cgo.Handle of its rows, or 0, and then this mark.
enum { STATE_MARK = 0x5350414e };

bool sqlspanner_duckdb_init(dk_handle info, const dk_access *access);
// Fills api with the host's routines, at the positions of api.h, or gives the host an error.
bool sqlspanner_find_api(dk_handle info, const dk_access *access, void **api);
const char *sqlspanner_adopt_api(void *const *api);

// What a scalar function does while it is bound.
enum { BIND_NOTHING, BIND_HOLDER, BIND_NOTE, BIND_CONSTANT, BIND_SEED };

// Each of these gives a function its callbacks. go is a cgo.Handle that is deleted with the function.
void sqlspanner_wire_scalar(dk_handle function, uintptr_t go, int binding);
void sqlspanner_wire_aggregate(dk_handle function, uintptr_t go);
// A signpost only fails, with a message that it takes over.
void sqlspanner_wire_scalar_signpost(dk_handle function, char *message);
void sqlspanner_wire_table_signpost(dk_handle function, char *message);
