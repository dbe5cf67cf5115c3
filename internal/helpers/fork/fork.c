int sqlspanner_forked;

const char sqlspanner_fork_error[] =
    "sqlspanner: cannot be used after fork(); start the child process afresh "
    "(in Python, with multiprocessing's 'spawn'), or load the extension only after forking";

#ifndef _WIN32
#include <pthread.h>

static void in_child(void) { sqlspanner_forked = 1; }

__attribute__((constructor)) static void watch(void) { pthread_atfork(0, 0, in_child); }
#endif
