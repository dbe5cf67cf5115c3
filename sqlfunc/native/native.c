#include <string.h>

#include "_cgo_export.h"

extern int sqlspanner_forked;
extern const char sqlspanner_fork_error[];

int sqlspanner_native_step(char *request, void *messages, int count, void *emit) {
  if (!sqlspanner_forked) return nativeStep(request, messages, count, (emitter)emit);
  ((emitter)emit)(sqlspanner_fork_error, strlen(sqlspanner_fork_error));
  return STEP_FAILED;
}
