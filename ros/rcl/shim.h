//go:build ros2 && cgo

// What Go cannot do itself: be called by the middleware's threads cheaply, and call
// through function pointers or with variable arguments.
#pragma once

#include <stdlib.h>

#include <rcl/error_handling.h>
#include <rcl/graph.h>
#include <rcl/logging.h>
#include <rcl/rcl.h>
#include <rcl/remap.h>
#include <rcl_yaml_param_parser/parser.h>
#include <rmw/qos_profiles.h>
#include <rmw/rmw.h>
#include <rosidl_typesupport_introspection_c/message_introspection.h>

// A queue lists the sources that have something to take, in order of arrival.
typedef struct sy_queue sy_queue;
typedef struct sy_source sy_source;

sy_queue *sy_queue_new(void);
void sy_queue_free(sy_queue *queue);
// Returns the id of the next source, or 0 after timeout nanoseconds or a wake.
uint64_t sy_queue_wait(sy_queue *queue, int64_t timeout);
void sy_queue_wake(sy_queue *queue);

// depth is the most that the middleware holds for the source.
sy_source *sy_source_new(sy_queue *queue, uint64_t id, size_t depth);
void sy_source_free(sy_source *source);
// An rcl_event_callback_t: count more things have arrived.
void sy_source_notify(const void *source, size_t count);

rcl_ret_t sy_publish(const rcl_publisher_t *publisher, uint8_t *data, size_t length);
size_t sy_matched(const rcl_publisher_t *publisher);

// Returns the type support that a function of a library gives, or NULL and *error.
const void *sy_type_support(const char *library, const char *function, const char **error);

typedef rosidl_typesupport_introspection_c__MessageMembers sy_layout;
const sy_layout *sy_layout_of(const rosidl_message_type_support_t *type);
void *sy_message_new(const sy_layout *layout);
void sy_message_free(const sy_layout *layout, void *message);
rcl_ret_t sy_deserialize(uint8_t *data, size_t length, const rosidl_message_type_support_t *type, void *message);

// Gives the calling thread, and those that it starts, exact time-outs again.
void sy_restore_slack(void);

// Sends a line to the console and the log file, whatever its severity.
void sy_log(int severity, const char *logger, const char *function, const char *file, size_t line, const char *text);
