// The least that a C program needs to pass a Twist over rcl.
#include <stdio.h>
#include <stdlib.h>

#include <geometry_msgs/msg/twist.h>
#include <rcl/error_handling.h>
#include <rcl/rcl.h>

#define MUST(call)                                                \
  do {                                                            \
    if ((call) != RCL_RET_OK) {                                   \
      fprintf(stderr, #call ": %s\n", rcl_get_error_string().str); \
      exit(1);                                                    \
    }                                                             \
  } while (0)

typedef geometry_msgs__msg__Twist twist;

static rcl_context_t context;
static rcl_node_t node;
static rcl_wait_set_t set;

static void start(const char *name) {
  rcl_init_options_t options = rcl_get_zero_initialized_init_options();
  MUST(rcl_init_options_init(&options, rcl_get_default_allocator()));
  MUST(rcl_init(0, NULL, &options, &context));
  rcl_node_options_t node_options = rcl_node_get_default_options();
  MUST(rcl_node_init(&node, name, "/", &context, &node_options));
  MUST(rcl_wait_set_init(&set, 1, 0, 0, 0, 0, 0, &context, rcl_get_default_allocator()));
}

static void stop(rcl_publisher_t *pubs, rcl_subscription_t *subs, int count) {
  for (int i = 0; i < count; i++) {
    MUST(rcl_publisher_fini(&pubs[i], &node));
    MUST(rcl_subscription_fini(&subs[i], &node));
  }
  MUST(rcl_wait_set_fini(&set));
  MUST(rcl_node_fini(&node));
  MUST(rcl_shutdown(&context));
  MUST(rcl_context_fini(&context));
}

static void advertise(rcl_publisher_t *pub, const char *topic) {
  rcl_publisher_options_t options = rcl_publisher_get_default_options();
  MUST(rcl_publisher_init(pub, &node, ROSIDL_GET_MSG_TYPE_SUPPORT(geometry_msgs, msg, Twist), topic, &options));
}

static void subscribe(rcl_subscription_t *sub, const char *topic, rmw_qos_profile_t qos) {
  rcl_subscription_options_t options = rcl_subscription_get_default_options();
  options.qos = qos;
  MUST(rcl_subscription_init(sub, &node, ROSIDL_GET_MSG_TYPE_SUPPORT(geometry_msgs, msg, Twist), topic, &options));
}

// Waits up to a second for a message.
static bool receive(rcl_subscription_t *sub, twist *message) {
  MUST(rcl_wait_set_clear(&set));
  MUST(rcl_wait_set_add_subscription(&set, sub, NULL));
  return rcl_wait(&set, RCL_S_TO_NS(1)) == RCL_RET_OK && rcl_take(sub, message, NULL, NULL) == RCL_RET_OK;
}
