//go:build ros2 && cgo

#include "shim.h"

#include <dlfcn.h>
#include <stdarg.h>

static rcl_serialized_message_t borrow(uint8_t *data, size_t length) {
  return (rcl_serialized_message_t){
      .buffer = data, .buffer_length = length, .buffer_capacity = length, .allocator = rcl_get_default_allocator()};
}

rcl_ret_t sy_publish(const rcl_publisher_t *publisher, uint8_t *data, size_t length) {
  rcl_serialized_message_t message = borrow(data, length);
  return rcl_publish_serialized_message(publisher, &message, NULL);
}

size_t sy_matched(const rcl_publisher_t *publisher) {
  size_t count;
  if (rcl_publisher_get_subscription_count(publisher, &count) == RCL_RET_OK) return count;
  rcl_reset_error();
  return 1;  // so that a message is tried, and its failure reported
}

const void *sy_type_support(const char *library, const char *function, const char **error) {
  void *handle = dlopen(library, RTLD_LAZY);  // and never closed, since rcl keeps pointers into it
  const void *(*get)(void) = handle ? dlsym(handle, function) : NULL;
  if (get) return get();
  *error = dlerror();
  return NULL;
}

const sy_layout *sy_layout_of(const rosidl_message_type_support_t *type) {
  type = type->func(type, "rosidl_typesupport_introspection_c");
  return type ? type->data : NULL;
}

void *sy_message_new(const sy_layout *layout) {
  void *message = calloc(1, layout->size_of_);
  if (!message) abort();
  layout->init_function(message, ROSIDL_RUNTIME_C_MSG_INIT_ALL);
  return message;
}

void sy_message_free(const sy_layout *layout, void *message) {
  layout->fini_function(message);
  free(message);
}

rcl_ret_t sy_deserialize(uint8_t *data, size_t length, const rosidl_message_type_support_t *type, void *message) {
  rcl_serialized_message_t serialized = borrow(data, length);
  return rmw_deserialize(&serialized, type, message);
}

static void output(const rcutils_log_location_t *place, int severity, const char *logger, const char *format, ...) {
  rcutils_time_point_value_t now;
  if (rcutils_system_time_now(&now) != RCUTILS_RET_OK) now = 0;
  va_list arguments;
  va_start(arguments, format);
  rcutils_logging_get_output_handler()(place, severity, logger, now, format, &arguments);
  va_end(arguments);
}

void sy_log(int severity, const char *logger, const char *function, const char *file, size_t line, const char *text) {
  output(&(rcutils_log_location_t){function, file, line}, severity, logger, "%s", text);
}
