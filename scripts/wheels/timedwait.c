// The wheels' Fast DDS was built for a C library that waits only by the time of day. Its deadline
// for "for ever" overflows on that scale, so the wait fails at once and is retried without the
// mutex ever being let go. A process then hangs if it ends just as it hears of a change in the graph.
#include <pthread.h>

int wheels_cond_timedwait(pthread_cond_t *cond, pthread_mutex_t *mutex, const struct timespec *until) {
  return until->tv_sec < 0 ? pthread_cond_wait(cond, mutex) : pthread_cond_timedwait(cond, mutex, until);
}
