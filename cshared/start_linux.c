//go:build sqlspanner_cshared

// Starts the Go runtime so that it cannot harm its host. The runtime makes its threads by this file's pthread_create,
// which nothing outside the library can see. The first call comes while the library is being loaded, before any Go has run.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <pthread.h>
#include <signal.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>

static int (*create_thread)(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *);

extern const char *sqlspanner_unusable;

// The runtime's table of signals, which sigtable/ makes visible.
extern struct {
  int32_t flags;
  const char *name;
  intptr_t name_length;
} sqlspanner_sigtable[] __attribute__((weak, visibility("hidden")));

// Go's threads keep the mask that the first one starts with, but for the signals that have this flag in the table.
enum { ALWAYS_UNBLOCKED = 1 << 7 };

static void allow_blocking(int number, const char *name) {
  if (sqlspanner_sigtable && !strncmp(sqlspanner_sigtable[number].name, name, strlen(name))) {
    sqlspanner_sigtable[number].flags &= ~ALWAYS_UNBLOCKED;
  }
}

// The runtime takes these two signals over before it makes a thread, and needs neither here.
static struct sigaction on_urgent_data, on_broken_pipe;

__attribute__((constructor(101))) static void note_handlers(void) {
  sigaction(SIGURG, 0, &on_urgent_data);
  sigaction(SIGPIPE, 0, &on_broken_pipe);
}

static int can_map(size_t megabytes, int protection) {
  void *start = mmap(0, megabytes << 20, protection, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  return start != MAP_FAILED && !munmap(start, megabytes << 20);
}

// The runtime aborts unless it can reserve about 1.25 GiB of addresses, and write to some 100 MiB of them.
static const char *lack_of_room(void) {
  if (!can_map(1408, PROT_NONE)) {
    return "sqlspanner: needs 1.5 GB of address space to start, and the process's limit (ulimit -v) leaves less; raise that limit";
  }
  if (!can_map(128, PROT_READ | PROT_WRITE)) {
    return "sqlspanner: needs 135 MB of memory to start, and the process's limit (ulimit -d) leaves less; raise that limit";
  }
  return 0;
}

static void *do_nothing(void *argument) { return argument; }

static int start_runtime(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *), void *argument) {
  sigaction(SIGURG, &on_urgent_data, 0);
  sigaction(SIGPIPE, &on_broken_pipe, 0);
  if ((sqlspanner_unusable = lack_of_room())) {
    // The runtime needs a thread to have been made, and aborts on an error.
    if (create_thread(thread, attributes, do_nothing, 0)) *thread = pthread_self();
    return 0;
  }
  allow_blocking(SIGCHLD, "SIGCHLD");
  allow_blocking(SIGPROF, "SIGPROF");
  allow_blocking(SIGSTKFLT, "SIGSTKFLT");
  allow_blocking(SIGRTMIN, "signal 34");
  sigset_t all, before;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, &before);
  int failure = create_thread(thread, attributes, run, argument);
  pthread_sigmask(SIG_SETMASK, &before, 0);
  return failure;
}

__attribute__((visibility("hidden")))
int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *), void *argument) {
  enum { SMALL_STACK = 256 << 10 };
  if (!create_thread) {
    create_thread = dlsym(RTLD_DEFAULT, "pthread_create");
    return start_runtime(thread, attributes, run, argument);
  }
  int failure = create_thread(thread, attributes, run, argument);
  if (failure && attributes && !pthread_attr_setstacksize((pthread_attr_t *)attributes, SMALL_STACK)) {
    // Near a limit on addresses, the usual stack may not fit. Goroutines have their own.
    failure = create_thread(thread, attributes, run, argument);
  }
  return failure;
}
