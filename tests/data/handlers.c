// A host's signal handlers, without SA_ONSTACK, that use far more stack than a goroutine has.
#define _GNU_SOURCE
#include <dirent.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

static int signals[] = {SIGHUP, SIGINT, SIGUSR1, SIGPIPE, SIGALRM, SIGCHLD, SIGURG, SIGPROF, SIGWINCH, 34, 40};
enum { COUNT = sizeof signals / sizeof *signals };
static volatile int handled[NSIG];

static void handle(int number) {
  char scratch[24 << 10];
  memset(scratch, 0x55, sizeof scratch);
  __asm__ volatile("" : : "r"(scratch) : "memory");
  handled[number] = 1;
}

void install(void) {
  struct sigaction action = {.sa_handler = handle, .sa_flags = SA_RESTART};
  sigfillset(&action.sa_mask);
  for (int i = 0; i < COUNT; i++) sigaction(signals[i], &action, 0);
}

// Sends the signals in turn to every thread but this one, and so also to those that the kernel would seldom pick.
static void *send(void *reinstalls) {
  for (int turn = 0;; turn++) {
    if (reinstalls) install();
    DIR *threads = opendir("/proc/self/task");
    for (struct dirent *thread; (thread = readdir(threads));) {
      int id = atoi(thread->d_name);
      if (id && id != gettid()) syscall(SYS_tgkill, getpid(), id, signals[turn % COUNT]);
    }
    closedir(threads);
    usleep(500);
  }
}

void start_sending(int reinstalls) {
  pthread_t thread;
  pthread_create(&thread, 0, send, reinstalls ? &thread : 0);
}

int all_were_handled(void) {
  for (int i = 0; i < COUNT; i++) {
    if (!handled[signals[i]]) return 0;
  }
  return 1;
}
