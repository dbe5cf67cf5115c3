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

// A fetcher sets the messages of a stream's next block, which last until it is called again, and returns their number.
// That is 0 at the end of the stream, and negative after a failure.
typedef int (*fetcher)(const char *stream, message **block);

enum { STEP_DONE, STEP_FAILED, STEP_OVER_BUDGET };

static inline int call_emitter(emitter emit, const void *data, int64_t size) { return emit(data, size); }
static inline int call_fetcher(fetcher fetch, const char *stream, message **block) { return fetch(stream, block); }
