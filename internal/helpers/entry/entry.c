#include "_cgo_export.h"

// Why Go cannot run in this process, or NULL.
const char *sqlspanner_unusable;

#ifdef _WIN32

const char *sqlspanner_refusal(void) { return sqlspanner_unusable; }

#else

#include <pthread.h>
#include <signal.h>
#include <time.h>

// The runtime's threads do not exist in the child, so a call into Go would hang.
static void in_child(void) {
  sqlspanner_unusable = "sqlspanner: cannot be used after fork(); start the child process afresh "
                        "(in Python, with multiprocessing's 'spawn'), or load the extension only after forking";
}

__attribute__((constructor)) static void watch_forks(void) { pthread_atfork(0, 0, in_child); }

// Until the stack has grown, no handler may run on it. Go unblocks the signals of faults, and they stay so.
static void grow_stack(void) {
  sigset_t blocked, before;
  sigfillset(&blocked);
  pthread_sigmask(SIG_BLOCK, &blocked, &before);
  sqlspannerGrowStack();
  for (int number = 1; number < NSIG; number++) {
    if (sigismember(&before, number) == 1) sigdelset(&blocked, number);
  }
  pthread_sigmask(SIG_UNBLOCK, &blocked, 0);
}

// Room is not enough on ARM, where Go briefly keeps a return address below the stack pointer, nor on macOS, where
// Go's own threads take signals. There, handlers get SA_ONSTACK, as Go gives it to those that it finds when it starts.
static void move_handlers(void) {
#if !(defined(__linux__) && defined(__x86_64__))
  enum { NANOSECONDS_BETWEEN_LOOKS = 2000000 };
  static _Thread_local long long looked;
  struct timespec clock;
  clock_gettime(CLOCK_MONOTONIC, &clock);
  long long now = clock.tv_sec * 1000000000LL + clock.tv_nsec;
  if (now - looked < NANOSECONDS_BETWEEN_LOOKS) return;
  looked = now;
  for (int number = 1; number < NSIG; number++) {
    struct sigaction found, replaced;
    if (sigaction(number, 0, &found) || found.sa_flags & SA_ONSTACK || found.sa_handler == SIG_DFL || found.sa_handler == SIG_IGN) continue;
    found.sa_flags |= SA_ONSTACK;
    // Another thread may have installed a handler meanwhile, which must win.
    if (!sigaction(number, &found, &replaced) && replaced.sa_handler != found.sa_handler) sigaction(number, &replaced, 0);
  }
#endif
}

const char *sqlspanner_refusal(void) {
  static _Thread_local int has_room;
  if (sqlspanner_unusable) return sqlspanner_unusable;
  move_handlers();
  if (!has_room) {
    has_room = 1;
    grow_stack();
  }
  return 0;
}

#endif
