#include <string.h>

#include "_cgo_export.h"

// See internal/helpers/entry.
const char *sqlspanner_refusal(void);

int sqlspanner_python_step(char *request, void *messages, int count, void *emit, void *fetch) {
  const char *refusal = sqlspanner_refusal();
  if (!refusal) return pythonStep(request, messages, count, (emitter)emit, (fetcher)fetch);
  ((emitter)emit)(refusal, strlen(refusal));
  return STEP_FAILED;
}
