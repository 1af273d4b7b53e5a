// ping ROUNDS PAUSE NAMESPACE... sends a command through each namespace's relay in
// turn, PAUSE microseconds apart, and prints "trip NAMESPACE NANOSECONDS" for each.
#include <time.h>
#include <unistd.h>

#include "bare.h"

enum { most_relays = 8, warm_up = 200, most_tries = 30 };

static long long now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec * 1000000000LL + t.tv_nsec;
}

// Returns how long a command took to come back, or -1 if it was lost.
static long long trip(rcl_publisher_t *pub, rcl_subscription_t *sub) {
  static twist sent;
  sent.linear.x++;
  long long began = now();
  MUST(rcl_publish(pub, &sent, NULL));
  for (twist got; now() - began < RCL_S_TO_NS(1);) {
    if (receive(sub, &got) && got.linear.x == sent.linear.x) return now() - began;
  }
  return -1;
}

int main(int argc, char **argv) {
  static rcl_publisher_t pubs[most_relays];
  static rcl_subscription_t subs[most_relays];
  int count = argc - 3;
  if (count < 1 || count > most_relays) return 2;
  int rounds = atoi(argv[1]), pause = atoi(argv[2]);
  char **names = argv + 3, topic[256];
  start("ping");
  for (int i = 0; i < count; i++) {
    snprintf(topic, sizeof topic, "/%s/cmd_vel_teleop", names[i]);
    advertise(&pubs[i], topic);
    snprintf(topic, sizeof topic, "/%s/cmd_vel", names[i]);
    subscribe(&subs[i], topic, rmw_qos_profile_default);
  }
  for (int i = 0; i < count; i++) {
    for (int tries = 0; tries < most_tries && trip(&pubs[i], &subs[i]) < 0; tries++) {}
  }
  // A random order, since the caches remember which relay ran last.
  int order[most_relays];
  for (int round = -warm_up; round < rounds; round++) {
    for (int i = 0; i < count; i++) {
      int j = rand() % (i + 1);
      order[i] = i == j ? i : order[j];
      order[j] = i;
    }
    for (int k = 0; k < count; k++) {
      int i = order[k];
      if (pause && round >= 0) usleep(pause);
      long long took = trip(&pubs[i], &subs[i]);
      if (took < 0) {
        fprintf(stderr, "%s lost a command\n", names[i]);
        return 1;
      }
      if (round >= 0) printf("trip %s %lld\n", names[i], took);
    }
  }
  fflush(stdout);
  stop(pubs, subs, count);
}
