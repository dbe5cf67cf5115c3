// What the Python package passes to a step, and gets back.
#pragma once
#include <stdint.h>

typedef struct {
  const char *name;
  void *data;
  int64_t size;
} message;

// An emitter copies a result, and returns whether it could. After a failure, the last result is the error.
typedef int (*emitter)(const void *data, int64_t size);

enum { STEP_DONE, STEP_FAILED, STEP_OVER_BUDGET };

static inline int call_emitter(emitter emit, const void *data, int64_t size) { return emit(data, size); }
