//go:build ros2 && cgo

// Each return from C wakes the Go runtime's monitor thread, which then looks around
// every 20 microseconds. In a process that has one core, each look interrupts the
// very message that woke it. So there the monitor is born with a timer slack that
// makes it sleep through the message. A thread can only inherit its slack or set its
// own, which is why this has to run before the runtime does. The runtime's other
// early threads inherit it too; nodes and the middleware do not.

#define _GNU_SOURCE
#include <sched.h>
#include <sys/prctl.h>

#include "shim.h"

enum { monitor_slack = 1000000 };  // nanoseconds

static int usual_slack;

__attribute__((constructor)) static void loosen_slack(void) {
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) == 0 && CPU_COUNT(&cores) == 1) {
    usual_slack = prctl(PR_GET_TIMERSLACK);
    if (usual_slack > 0) prctl(PR_SET_TIMERSLACK, (unsigned long)monitor_slack);
  }
}

void sy_restore_slack(void) {
  if (usual_slack > 0) prctl(PR_SET_TIMERSLACK, (unsigned long)usual_slack);
}
