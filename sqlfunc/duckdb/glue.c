// The entry point, and the callbacks that lead from DuckDB into Go.
#include "_cgo_export.h"

void *sqlspanner_duckdb_api[DK_SLOTS];

// Copies the routines that the binding uses, since the host's table may not outlive its database.
// Returns an error, or NULL.
const char *sqlspanner_adopt_api(void *const *api) {
  void *known = 0;
  if (!__atomic_compare_exchange_n(&sqlspanner_duckdb_api[DK_VERSION_SLOT], &known, api[DK_VERSION_SLOT], 0,
                                   __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST) &&
      known != api[DK_VERSION_SLOT]) {
    return "sqlspanner: already in use by another copy of DuckDB in this process";
  }
#define COPY(slot, result, name, parameters, arguments) __atomic_store_n(&sqlspanner_duckdb_api[slot], api[slot], __ATOMIC_SEQ_CST);
  DK_ROUTINES(COPY)
  return 0;
}

static bool refuse(dk_handle info, const dk_access *access, const char *error) {
  access->set_error(info, error);
  return false;
}

bool sqlspanner_duckdb_init(dk_handle info, const dk_access *access) {
  if (sqlspanner_refusal()) return refuse(info, access, sqlspanner_refusal());
  void *api[DK_SLOTS] = {0};
  if (!sqlspanner_find_api(info, access, api)) return false;
  const char *refusal = sqlspanner_adopt_api(api);
  if (refusal) return refuse(info, access, refusal);

  // The connection must not outlive this call: it would keep the database open after the host closes it.
  dk_handle *database = access->get_database(info), connection = 0;
  if (!database || dk_connect(*database, &connection)) return refuse(info, access, "sqlspanner: cannot connect to the database");
  char *error = duckdbInstall(connection);
  dk_disconnect(&connection);
  bool installed = error ? refuse(info, access, error) : true;
  free(error);
  return installed;
}

static void scalar(dk_handle info, dk_handle input, dk_handle output) {
  if (sqlspanner_refusal()) return dk_scalar_function_set_error(info, sqlspanner_refusal());
  duckdbScalar((uintptr_t)dk_scalar_function_get_extra_info(info), info, input, output);
}

static void delete_scalar(void *go) {
  if (!sqlspanner_refusal()) duckdbDeleteScalar((uintptr_t)go);
}

// A holder is bind data: it lives as long as the statement's plan.
static void release_holder(void *holder) {
  if (!sqlspanner_refusal()) duckdbReleaseHolder((uintptr_t)holder);
}

static void *copy_holder(void *holder) { return sqlspanner_refusal() ? holder : (void *)duckdbCopyHolder((uintptr_t)holder); }

static void bind_holder(dk_handle info) {
  if (sqlspanner_refusal()) return dk_scalar_function_bind_set_error(info, sqlspanner_refusal());
  dk_scalar_function_set_bind_data(info, (void *)duckdbNewHolder(info), (dk_callback)release_holder);
  dk_scalar_function_set_bind_data_copy(info, (dk_callback)copy_holder);
}

// What the thread's last sqlspanner_note has seen, until sqlspanner_constant takes it as its bind data.
static _Thread_local char *noted;

static void bind_note(dk_handle info) {
  if (sqlspanner_refusal()) return dk_scalar_function_bind_set_error(info, sqlspanner_refusal());
  free(noted);
  noted = duckdbNote(info);
}

static void bind_constant(dk_handle info) {
  if (!noted) return;
  dk_scalar_function_set_bind_data(info, noted, (dk_callback)free);
  dk_scalar_function_set_bind_data_copy(info, (dk_callback)strdup);
  noted = 0;
}

static void bind_seed(dk_handle info) {
  if (sqlspanner_refusal()) return dk_scalar_function_bind_set_error(info, sqlspanner_refusal());
  char *error = duckdbCheckSeed(info);
  if (error) dk_scalar_function_bind_set_error(info, error);
  free(error);
}

void sqlspanner_wire_scalar(dk_handle function, uintptr_t go, int binding) {
  static void (*const binds[])(dk_handle) = {
      [BIND_HOLDER] = bind_holder, [BIND_NOTE] = bind_note, [BIND_CONSTANT] = bind_constant, [BIND_SEED] = bind_seed};
  dk_scalar_function_set_extra_info(function, (void *)go, (dk_callback)delete_scalar);
  dk_scalar_function_set_function(function, (dk_callback)scalar);
  if (binds[binding]) dk_scalar_function_set_bind(function, (dk_callback)binds[binding]);
}

static uint64_t state_size(dk_handle info) { return (void)info, 2 * sizeof(uintptr_t); }

static void initialize(dk_handle info, uintptr_t *state) { (void)info, state[0] = 0, state[1] = STATE_MARK; }

static void update(dk_handle info, dk_handle input, uintptr_t **states) {
  if (sqlspanner_refusal()) return dk_aggregate_function_set_error(info, sqlspanner_refusal());
  duckdbCollect((uintptr_t)dk_aggregate_function_get_extra_info(info), info, input, states);
}

static void combine(dk_handle info, uintptr_t **sources, uintptr_t **targets, uint64_t count) {
  (void)info;
  for (uint64_t i = 0; i < count && !sqlspanner_refusal(); i++) duckdbCombine(sources[i], targets[i]);
}

static void finalize(dk_handle info, uintptr_t **states, dk_handle output, uint64_t count, uint64_t offset) {
  (void)info;
  int64_t *tickets = dk_vector_get_data(output);
  for (uint64_t i = 0; i < count; i++) tickets[offset + i] = sqlspanner_refusal() ? 0 : duckdbFinish(states[i]);
}

static void destroy(uintptr_t **states, uint64_t count) {
  for (uint64_t i = 0; i < count && !sqlspanner_refusal(); i++) {
    if (*states[i]) duckdbDiscard(states[i]);
  }
}

static void delete_aggregate(void *go) {
  if (!sqlspanner_refusal()) duckdbDeleteAggregate((uintptr_t)go);
}

void sqlspanner_wire_aggregate(dk_handle function, uintptr_t go) {
  dk_aggregate_function_set_extra_info(function, (void *)go, (dk_callback)delete_aggregate);
  dk_aggregate_function_set_functions(function, (dk_callback)state_size, (dk_callback)initialize, (dk_callback)update,
                                      (dk_callback)combine, (dk_callback)finalize);
  dk_aggregate_function_set_destructor(function, (dk_callback)destroy);
}

static void never_runs(void) {}

static void bind_scalar_signpost(dk_handle info) {
  dk_scalar_function_bind_set_error(info, dk_scalar_function_bind_get_extra_info(info));
}

static void bind_table_signpost(dk_handle info) { dk_bind_set_error(info, dk_bind_get_extra_info(info)); }

void sqlspanner_wire_scalar_signpost(dk_handle function, char *message) {
  dk_scalar_function_set_extra_info(function, message, (dk_callback)free);
  dk_scalar_function_set_bind(function, (dk_callback)bind_scalar_signpost);
  dk_scalar_function_set_function(function, never_runs);
}

void sqlspanner_wire_table_signpost(dk_handle function, char *message) {
  dk_table_function_set_extra_info(function, message, (dk_callback)free);
  dk_table_function_set_bind(function, (dk_callback)bind_table_signpost);
  dk_table_function_set_init(function, never_runs);
  dk_table_function_set_function(function, never_runs);
}
