// Finds the binding's routines in the table of each version of DuckDB.
#include <stdio.h>

#include "glue.h"

// The first positions, those of API v1.2.0, are the same everywhere. DuckDB fixed the others in 1.5.6. Earlier
// releases hand them over too, but promise nothing about their order: it was read from each release that is listed here.
enum { FIXED_SLOTS = 357 };
enum layout { FROM_1_5_2, FROM_1_5_0, FROM_1_4_0, LAYOUTS };

static const struct {
  const char *version;
  enum layout layout;
} releases[] = {
    {"v1.4.0", FROM_1_4_0}, {"v1.4.1", FROM_1_4_0}, {"v1.4.2", FROM_1_4_0}, {"v1.4.3", FROM_1_4_0},
    {"v1.4.4", FROM_1_4_0}, {"v1.4.5", FROM_1_4_0}, {"v1.5.0", FROM_1_5_0}, {"v1.5.1", FROM_1_5_0},
    {"v1.5.2", FROM_1_5_2}, {"v1.5.3", FROM_1_5_2}, {"v1.5.4", FROM_1_5_2}, {"v1.5.5", FROM_1_5_2},
};

// The position of each later routine of api.h, in each layout. The first is the one that 1.5.6 fixed.
static const int positions[][LAYOUTS] = {
    {469, 469, 416},  // destroy_error_data
    {471, 471, 418},  // error_data_message
    {473, 473, 420},  // destroy_expression
    {475, 475, 422},  // expression_is_foldable
    {476, 476, 423},  // expression_fold
    {501, 500, 425},  // destroy_client_context
    {511, 510, 435},  // scalar_function_set_bind
    {512, 511, 436},  // scalar_function_bind_set_error
    {513, 512, 437},  // scalar_function_get_client_context
    {514, 513, 438},  // scalar_function_set_bind_data
    {515, 514, 439},  // scalar_function_get_bind_data
    {516, 515, 440},  // scalar_function_bind_get_extra_info
    {518, 517, 442},  // scalar_function_bind_get_argument
    {519, 518, 443},  // scalar_function_set_bind_data_copy
};

#define COUNT(array) (sizeof(array) / sizeof *(array))

static bool arrange(void *const *host, enum layout layout, void **api) {
  memcpy(api, host, FIXED_SLOTS * sizeof *api);
  for (size_t i = 0; i < COUNT(positions); i++) api[positions[i][FROM_1_5_2]] = host[positions[i][layout]];
  return true;
}

bool sqlspanner_find_api(dk_handle info, const dk_access *access, void **api) {
  // The footer declares v1.2.0, so that an older host gets the message below and not a puzzle.
  void *const *host = access->get_api(info, "v1.2.0");
  if (!host) return false;
  const char *version = ((const char *(*)(void))host[DK_VERSION_SLOT])();
  for (size_t i = 0; i < COUNT(releases); i++) {
    if (!strcmp(version, releases[i].version)) return arrange(host, releases[i].layout, api);
  }
  int major = 0, minor = 0, patch = 0;
  sscanf(version, "v%3d.%3d.%3d", &major, &minor, &patch);
  if (major * 1000000 + minor * 1000 + patch >= 1005006) {
    return (host = access->get_api(info, "v1.5.6")) && arrange(host, FROM_1_5_2, api);
  }
  char error[256];
  snprintf(error, sizeof error,
           "sqlspanner: does not know the interface of DuckDB %.40s; use a release from 1.4.0 to 1.4.5, or 1.5.0 or later", version);
  access->set_error(info, error);
  return false;
}
