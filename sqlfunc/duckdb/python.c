// The C side of ctrlc.go. The package hands CPython's routines over, so that the library does not link to any Python.
#include <signal.h>

#include "glue.h"

// python/sqlspanner/_signals.py fills this in.
typedef struct {
  unsigned long (*current_thread)(void);
  int (*take_lock)(void);
  void (*release_lock)(int);
  void *(*call)(void *);
  void (*release)(void *);
  void *get_handler, *default_handler; // of SIGINT
  unsigned long main_thread;
} cpython;

static cpython python;
static bool has_python;

void sqlspanner_use_python(const void *routines) {
  python = *(const cpython *)routines;
  __atomic_store_n(&has_python, true, __ATOMIC_SEQ_CST);
}

bool sqlspanner_ctrl_c_raises_here(void) {
  if (!__atomic_load_n(&has_python, __ATOMIC_SEQ_CST) || python.current_thread() != python.main_thread) return false;
  int lock = python.take_lock();
  void *handler = python.call(python.get_handler);
  python.release(handler);
  python.release_lock(lock);
  return handler == python.default_handler;
}

static int presses;

int sqlspanner_ctrl_c_presses(void) { return __atomic_load_n(&presses, __ATOMIC_SEQ_CST); }

#ifdef _WIN32

void sqlspanner_count_ctrl_c(bool on) { (void)on; }

#else

static struct sigaction next;

// Whether count_press has been installed and not taken out. A newer handler may then pass signals on to it,
// so it must not get that one as its next.
static bool in_chain;

static void count_press(int number, siginfo_t *info, void *context) {
  __atomic_add_fetch(&presses, 1, __ATOMIC_SEQ_CST);
  next.sa_flags & SA_SIGINFO ? next.sa_sigaction(number, info, context) : next.sa_handler(number);
}

void sqlspanner_count_ctrl_c(bool on) {
  struct sigaction found, wanted = next, replaced;
  sigaction(SIGINT, 0, &found);
  if (on == (found.sa_sigaction == count_press) || found.sa_handler == SIG_DFL || found.sa_handler == SIG_IGN) return;
  if (on && in_chain && found.sa_handler != next.sa_handler) return;
  if (on) {
    next = wanted = found;
    wanted.sa_sigaction = count_press;
    wanted.sa_flags |= SA_SIGINFO;
  }
  sigaction(SIGINT, &wanted, &replaced);
  // Another thread may have installed a handler meanwhile, which must win.
  if (replaced.sa_handler == found.sa_handler) {
    in_chain = on;
  } else {
    sigaction(SIGINT, &replaced, 0);
  }
}

#endif
