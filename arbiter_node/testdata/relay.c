// Passes commands on with the arbiter's topics and QoS, and does nothing else.
#include <signal.h>

#include "bare.h"

static volatile sig_atomic_t ended;

static void end(int number) { ended = number; }

int main(void) {
  static rcl_publisher_t pub;
  static rcl_subscription_t sub;
  signal(SIGTERM, end);
  start("c");
  advertise(&pub, "/c/cmd_vel");
  subscribe(&sub, "/c/cmd_vel_teleop", rmw_qos_profile_sensor_data);
  for (twist command; !ended;) {
    if (receive(&sub, &command)) MUST(rcl_publish(&pub, &command, NULL));
  }
  stop(&pub, &sub, 1);
}
