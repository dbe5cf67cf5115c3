// The part of DuckDB's C interface that the binding uses. Every call goes through a table, which is
// filled from the host's when the library is loaded, and from linked symbols in a Go program.
#pragma once
#include <stdbool.h>
#include <stdint.h>

typedef struct dk_object *dk_handle;
typedef void (*dk_callback)(void);

typedef struct {
  uint64_t opaque[6];
} dk_result;

typedef struct {
  void (*set_error)(dk_handle info, const char *error);
  dk_handle *(*get_database)(dk_handle info);
  void *const *(*get_api)(dk_handle info, const char *version);
} dk_access;

// Each routine: its position in the table of API v1.5.6, result, name, parameters and arguments.
// One from position 357 on must be listed in versions.c too.
// clang-format off
#define DK_ROUTINES(X) \
  X(1, int, open_ext, (const char *a, dk_handle *b, dk_handle c, char **d), (a, b, c, d)) \
  X(2, void, close, (dk_handle *a), (a)) \
  X(3, int, connect, (dk_handle a, dk_handle *b), (a, b)) \
  X(6, void, disconnect, (dk_handle *a), (a)) \
  X(7, const char *, library_version, (void), ()) \
  X(8, int, create_config, (dk_handle *a), (a)) \
  X(11, int, set_config, (dk_handle a, const char *b, const char *c), (a, b, c)) \
  X(12, void, destroy_config, (dk_handle *a), (a)) \
  X(14, void, destroy_result, (dk_result *a), (a)) \
  X(21, const char *, result_error, (dk_result *a), (a)) \
  X(25, void, free, (void *a), (a)) \
  X(46, int, prepare, (dk_handle a, const char *b, dk_handle *c), (a, b, c)) \
  X(47, void, destroy_prepare, (dk_handle *a), (a)) \
  X(48, const char *, prepare_error, (dk_handle a), (a)) \
  X(55, int, bind_value, (dk_handle a, uint64_t b, dk_handle c), (a, b, c)) \
  X(80, int, execute_prepared, (dk_handle a, dk_result *b), (a, b)) \
  X(92, void, destroy_value, (dk_handle *a), (a)) \
  X(94, dk_handle, create_varchar_length, (const char *a, uint64_t b), (a, b)) \
  X(130, double, get_double, (dk_handle a), (a)) \
  X(136, dk_handle, get_value_type, (dk_handle a), (a)) \
  X(142, char *, get_varchar, (dk_handle a), (a)) \
  X(144, dk_handle, create_list_value, (dk_handle a, dk_handle *b, uint64_t c), (a, b, c)) \
  X(149, bool, is_null_value, (dk_handle a), (a)) \
  X(156, dk_handle, create_logical_type, (int a), (a)) \
  X(158, void, logical_type_set_alias, (dk_handle a, const char *b), (a, b)) \
  X(159, dk_handle, create_list_type, (dk_handle a), (a)) \
  X(163, dk_handle, create_struct_type, (dk_handle *a, const char **b, uint64_t c), (a, b, c)) \
  X(166, int, get_type_id, (dk_handle a), (a)) \
  X(168, uint8_t, decimal_scale, (dk_handle a), (a)) \
  X(169, int, decimal_internal_type, (dk_handle a), (a)) \
  X(170, int, enum_internal_type, (dk_handle a), (a)) \
  X(172, char *, enum_dictionary_value, (dk_handle a, uint64_t b), (a, b)) \
  X(178, uint64_t, struct_type_child_count, (dk_handle a), (a)) \
  X(179, char *, struct_type_child_name, (dk_handle a, uint64_t b), (a, b)) \
  X(180, dk_handle, struct_type_child_type, (dk_handle a, uint64_t b), (a, b)) \
  X(184, void, destroy_logical_type, (dk_handle *a), (a)) \
  X(187, void, destroy_data_chunk, (dk_handle *a), (a)) \
  X(189, uint64_t, data_chunk_get_column_count, (dk_handle a), (a)) \
  X(190, dk_handle, data_chunk_get_vector, (dk_handle a, uint64_t b), (a, b)) \
  X(191, uint64_t, data_chunk_get_size, (dk_handle a), (a)) \
  X(193, dk_handle, vector_get_column_type, (dk_handle a), (a)) \
  X(194, void *, vector_get_data, (dk_handle a), (a)) \
  X(195, uint64_t *, vector_get_validity, (dk_handle a), (a)) \
  X(196, void, vector_ensure_validity_writable, (dk_handle a), (a)) \
  X(198, void, vector_assign_string_element_len, (dk_handle a, uint64_t b, const char *c, uint64_t d), (a, b, c, d)) \
  X(199, dk_handle, list_vector_get_child, (dk_handle a), (a)) \
  X(201, int, list_vector_set_size, (dk_handle a, uint64_t b), (a, b)) \
  X(202, int, list_vector_reserve, (dk_handle a, uint64_t b), (a, b)) \
  X(203, dk_handle, struct_vector_get_child, (dk_handle a, uint64_t b), (a, b)) \
  X(209, dk_handle, create_scalar_function, (void), ()) \
  X(210, void, destroy_scalar_function, (dk_handle *a), (a)) \
  X(211, void, scalar_function_set_name, (dk_handle a, const char *b), (a, b)) \
  X(212, void, scalar_function_set_varargs, (dk_handle a, dk_handle b), (a, b)) \
  X(213, void, scalar_function_set_special_handling, (dk_handle a), (a)) \
  X(215, void, scalar_function_add_parameter, (dk_handle a, dk_handle b), (a, b)) \
  X(216, void, scalar_function_set_return_type, (dk_handle a, dk_handle b), (a, b)) \
  X(217, void, scalar_function_set_extra_info, (dk_handle a, void *b, dk_callback c), (a, b, c)) \
  X(218, void, scalar_function_set_function, (dk_handle a, dk_callback b), (a, b)) \
  X(219, int, register_scalar_function, (dk_handle a, dk_handle b), (a, b)) \
  X(220, void *, scalar_function_get_extra_info, (dk_handle a), (a)) \
  X(221, void, scalar_function_set_error, (dk_handle a, const char *b), (a, b)) \
  X(226, dk_handle, create_aggregate_function, (void), ()) \
  X(227, void, destroy_aggregate_function, (dk_handle *a), (a)) \
  X(228, void, aggregate_function_set_name, (dk_handle a, const char *b), (a, b)) \
  X(229, void, aggregate_function_add_parameter, (dk_handle a, dk_handle b), (a, b)) \
  X(230, void, aggregate_function_set_return_type, (dk_handle a, dk_handle b), (a, b)) \
  X(231, void, aggregate_function_set_functions, (dk_handle a, dk_callback b, dk_callback c, dk_callback d, dk_callback e, dk_callback f), (a, b, c, d, e, f)) \
  X(232, void, aggregate_function_set_destructor, (dk_handle a, dk_callback b), (a, b)) \
  X(233, int, register_aggregate_function, (dk_handle a, dk_handle b), (a, b)) \
  X(235, void, aggregate_function_set_extra_info, (dk_handle a, void *b, dk_callback c), (a, b, c)) \
  X(236, void *, aggregate_function_get_extra_info, (dk_handle a), (a)) \
  X(237, void, aggregate_function_set_error, (dk_handle a, const char *b), (a, b)) \
  X(242, dk_handle, create_table_function, (void), ()) \
  X(243, void, destroy_table_function, (dk_handle *a), (a)) \
  X(244, void, table_function_set_name, (dk_handle a, const char *b), (a, b)) \
  X(245, void, table_function_add_parameter, (dk_handle a, dk_handle b), (a, b)) \
  X(246, void, table_function_add_named_parameter, (dk_handle a, const char *b, dk_handle c), (a, b, c)) \
  X(247, void, table_function_set_extra_info, (dk_handle a, void *b, dk_callback c), (a, b, c)) \
  X(248, void, table_function_set_bind, (dk_handle a, dk_callback b), (a, b)) \
  X(249, void, table_function_set_init, (dk_handle a, dk_callback b), (a, b)) \
  X(251, void, table_function_set_function, (dk_handle a, dk_callback b), (a, b)) \
  X(253, int, register_table_function, (dk_handle a, dk_handle b), (a, b)) \
  X(254, void *, bind_get_extra_info, (dk_handle a), (a)) \
  X(261, void, bind_set_error, (dk_handle a, const char *b), (a, b)) \
  X(306, dk_handle, fetch_chunk, (dk_result a), (a)) \
  X(469, void, destroy_error_data, (dk_handle *a), (a)) \
  X(471, const char *, error_data_message, (dk_handle a), (a)) \
  X(473, void, destroy_expression, (dk_handle *a), (a)) \
  X(475, bool, expression_is_foldable, (dk_handle a), (a)) \
  X(476, dk_handle, expression_fold, (dk_handle a, dk_handle b, dk_handle *c), (a, b, c)) \
  X(501, void, destroy_client_context, (dk_handle *a), (a)) \
  X(511, void, scalar_function_set_bind, (dk_handle a, dk_callback b), (a, b)) \
  X(512, void, scalar_function_bind_set_error, (dk_handle a, const char *b), (a, b)) \
  X(513, void, scalar_function_get_client_context, (dk_handle a, dk_handle *b), (a, b)) \
  X(514, void, scalar_function_set_bind_data, (dk_handle a, void *b, dk_callback c), (a, b, c)) \
  X(515, void *, scalar_function_get_bind_data, (dk_handle a), (a)) \
  X(516, void *, scalar_function_bind_get_extra_info, (dk_handle a), (a)) \
  X(518, dk_handle, scalar_function_bind_get_argument, (dk_handle a, uint64_t b), (a, b)) \
  X(519, void, scalar_function_set_bind_data_copy, (dk_handle a, dk_callback b), (a, b))
// clang-format on

enum { DK_SLOTS = 546, DK_VERSION_SLOT = 7 };
extern void *sqlspanner_duckdb_api[DK_SLOTS];

#define DK_WRAPPER(slot, result, name, parameters, arguments) \
  static inline result dk_##name parameters { return ((result(*) parameters)sqlspanner_duckdb_api[slot])arguments; }
DK_ROUTINES(DK_WRAPPER)
