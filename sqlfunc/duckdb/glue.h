// What the binding's Go and C sides share.
#pragma once
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "api.h"

// See internal/helpers/entry.
const char *sqlspanner_refusal(void);

// An aggregate's state is two words: the cgo.Handle of its rows, or 0, and then this mark.
enum { STATE_MARK = 0x5350414e };

bool sqlspanner_duckdb_init(dk_handle info, const dk_access *access);
// Fills api with the host's routines, at the positions of api.h, or gives the host an error.
bool sqlspanner_find_api(dk_handle info, const dk_access *access, void **api);
const char *sqlspanner_adopt_api(void *const *api);

// Whether this is Python's main thread, and Ctrl-C would raise KeyboardInterrupt in it.
bool sqlspanner_ctrl_c_raises_here(void);
// Puts a handler of SIGINT before the program's, which counts the presses and passes them on, or takes it out.
void sqlspanner_count_ctrl_c(bool on);
int sqlspanner_ctrl_c_presses(void);

// What a scalar function does while it is bound.
enum { BIND_NOTHING, BIND_HOLDER, BIND_NOTE, BIND_CONSTANT, BIND_SEED };

// Each of these gives a function its callbacks. go is a cgo.Handle that is deleted with the function.
void sqlspanner_wire_scalar(dk_handle function, uintptr_t go, int binding);
void sqlspanner_wire_aggregate(dk_handle function, uintptr_t go);
// A signpost only fails, with a message that it takes over.
void sqlspanner_wire_scalar_signpost(dk_handle function, char *message);
void sqlspanner_wire_table_signpost(dk_handle function, char *message);
