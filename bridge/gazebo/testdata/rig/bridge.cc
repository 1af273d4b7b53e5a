// Stands in for ros_gz_bridge: bridge BRIDGE_YAML
//
// It carries the pairs of types that the tests use, and fails on any other entry.
#include <geometry_msgs/msg/twist.h>
#include <nav_msgs/msg/odometry.h>
#include <rcl/rcl.h>
#include <rosgraph_msgs/msg/clock.h>
#include <sensor_msgs/msg/laser_scan.h>
#include <yaml.h>

#include <gz/msgs/clock.pb.h>
#include <gz/msgs/laserscan.pb.h>
#include <gz/msgs/odometry.pb.h>
#include <gz/msgs/twist.pb.h>
#include <gz/transport/Node.hh>

#include <csignal>
#include <iostream>
#include <list>
#include <map>

namespace {

using Entry = std::map<std::string, std::string>;

void require(bool ok, const std::string &what) {
  if (!ok) {
    std::cerr << "bridge: cannot " << what << std::endl;
    std::_Exit(1);
  }
}

std::vector<Entry> readEntries(const std::string &name) {
  FILE *file = fopen(name.c_str(), "rb");
  require(file, "open " + name);
  yaml_parser_t parser;
  yaml_document_t document;
  yaml_parser_initialize(&parser);
  yaml_parser_set_input_file(&parser, file);
  require(yaml_parser_load(&parser, &document), "parse " + name);
  auto node = [&](int index, yaml_node_type_t type) {
    yaml_node_t *found = yaml_document_get_node(&document, index);
    require(found && found->type == type, "read " + name + " as a list of mappings");
    return found->data;
  };
  auto text = [&](int index) { return reinterpret_cast<const char *>(node(index, YAML_SCALAR_NODE).scalar.value); };
  std::vector<Entry> entries;
  const auto items = node(1, YAML_SEQUENCE_NODE).sequence.items;
  for (auto item = items.start; item != items.top; item++) {
    Entry &entry = entries.emplace_back();
    const auto pairs = node(*item, YAML_MAPPING_NODE).mapping.pairs;
    for (auto pair = pairs.start; pair != pairs.top; pair++) {
      entry[text(pair->key)] = text(pair->value);
    }
  }
  return entries;
}

// The ROS messages borrow their strings and arrays, and are published before the lenders go.
rosidl_runtime_c__String borrow(const std::string &s) { return {const_cast<char *>(s.c_str()), s.size(), s.size() + 1}; }

rosidl_runtime_c__String field(const gz::msgs::Header &header, const std::string &key) {
  static const std::string none;
  for (const auto &pair : header.data()) {
    if (pair.key() == key && pair.value_size() > 0) {
      return borrow(pair.value(0));
    }
  }
  return borrow(none);
}

builtin_interfaces__msg__Time convert(const gz::msgs::Time &t) { return {int32_t(t.sec()), uint32_t(t.nsec())}; }
std_msgs__msg__Header convert(const gz::msgs::Header &h) { return {convert(h.stamp()), field(h, "frame_id")}; }
geometry_msgs__msg__Vector3 convert(const gz::msgs::Vector3d &v) { return {v.x(), v.y(), v.z()}; }

// A failure to publish is a lost message, as on any network.
void publish(const rcl_publisher_t *publisher, const void *message) { std::ignore = rcl_publish(publisher, message, nullptr); }

void forward(const gz::msgs::Clock &in, const rcl_publisher_t *publisher) {
  const rosgraph_msgs__msg__Clock out{convert(in.sim())};
  publish(publisher, &out);
}

void forward(const gz::msgs::Odometry &in, const rcl_publisher_t *publisher) {
  nav_msgs__msg__Odometry out{convert(in.header()), field(in.header(), "child_frame_id")};
  const auto &p = in.pose().position();
  const auto &q = in.pose().orientation();
  out.pose.pose = {{p.x(), p.y(), p.z()}, {q.x(), q.y(), q.z(), q.w()}};
  out.twist.twist = {convert(in.twist().linear()), convert(in.twist().angular())};
  publish(publisher, &out);
}

void forward(const gz::msgs::LaserScan &in, const rcl_publisher_t *publisher) {
  std::vector<float> ranges(in.ranges().begin(), in.ranges().end());
  sensor_msgs__msg__LaserScan out{convert(in.header())};
  out.angle_min = in.angle_min();
  out.angle_max = in.angle_max();
  out.angle_increment = in.angle_step();
  out.range_min = in.range_min();
  out.range_max = in.range_max();
  out.ranges = {ranges.data(), ranges.size(), ranges.size()};
  publish(publisher, &out);
}

gz::msgs::Twist convert(const geometry_msgs__msg__Twist &in) {
  gz::msgs::Twist out;
  out.mutable_linear()->set_x(in.linear.x);
  out.mutable_linear()->set_y(in.linear.y);
  out.mutable_angular()->set_z(in.angular.z);
  return out;
}

// The witness reads the stamp alone.
gz::msgs::Odometry convert(const nav_msgs__msg__Odometry &in) {
  gz::msgs::Odometry out;
  out.mutable_header()->mutable_stamp()->set_sec(in.header.stamp.sec);
  out.mutable_header()->mutable_stamp()->set_nsec(in.header.stamp.nanosec);
  return out;
}

class Bridge {
 public:
  Bridge() {
    rcl_init_options_t init = rcl_get_zero_initialized_init_options();
    const rcl_node_options_t options = rcl_node_get_default_options();
    require(!rcl_init_options_init(&init, rcl_get_default_allocator()) && !rcl_init(0, nullptr, &init, &context) &&
                !rcl_node_init(&node, "ros_gz_bridge", "", &context, &options),
            "start a ROS node");
  }

  void add(const Entry &e) {
    const std::string kind = e.at("ros_type_name") + " " + e.at("gz_type_name") + " " + e.at("direction");
    if (kind == "rosgraph_msgs/msg/Clock gz.msgs.Clock GZ_TO_ROS") {
      toROS<gz::msgs::Clock>(e, ROSIDL_GET_MSG_TYPE_SUPPORT(rosgraph_msgs, msg, Clock));
    } else if (kind == "nav_msgs/msg/Odometry gz.msgs.Odometry GZ_TO_ROS") {
      toROS<gz::msgs::Odometry>(e, ROSIDL_GET_MSG_TYPE_SUPPORT(nav_msgs, msg, Odometry));
    } else if (kind == "sensor_msgs/msg/LaserScan gz.msgs.LaserScan GZ_TO_ROS") {
      toROS<gz::msgs::LaserScan>(e, ROSIDL_GET_MSG_TYPE_SUPPORT(sensor_msgs, msg, LaserScan));
    } else if (kind == "geometry_msgs/msg/Twist gz.msgs.Twist ROS_TO_GZ") {
      toGazebo<geometry_msgs__msg__Twist>(e, ROSIDL_GET_MSG_TYPE_SUPPORT(geometry_msgs, msg, Twist));
    } else {
      require(kind == "nav_msgs/msg/Odometry gz.msgs.Odometry ROS_TO_GZ", "carry " + kind);
      toGazebo<nav_msgs__msg__Odometry>(e, ROSIDL_GET_MSG_TYPE_SUPPORT(nav_msgs, msg, Odometry));
    }
  }

  // run carries messages to Gazebo until it is told to stop. Gazebo's own thread carries the rest.
  void run(const volatile std::sig_atomic_t &stop) {
    rcl_wait_set_t set = rcl_get_zero_initialized_wait_set();
    require(!rcl_wait_set_init(&set, inlets.size(), 0, 0, 0, 0, 0, &context, rcl_get_default_allocator()), "make a wait set");
    while (!stop) {
      require(!rcl_wait_set_clear(&set), "clear the wait set");
      for (Inlet &inlet : inlets) {
        require(!rcl_wait_set_add_subscription(&set, &inlet.from, nullptr), "fill the wait set");
      }
      const rcl_ret_t waited = rcl_wait(&set, RCL_MS_TO_NS(100));
      require(waited == RCL_RET_OK || waited == RCL_RET_TIMEOUT, "wait for messages");
      for (Inlet &inlet : inlets) {
        inlet.drain();
      }
    }
  }

 private:
  struct Inlet {
    rcl_subscription_t from = rcl_get_zero_initialized_subscription();
    std::function<void()> drain;
  };

  template <typename Message>
  void toROS(const Entry &e, const rosidl_message_type_support_t *type) {
    rcl_publisher_t *publisher = &publishers.emplace_back(rcl_get_zero_initialized_publisher());
    const rcl_publisher_options_t options = rcl_publisher_get_default_options();
    const std::function<void(const Message &)> hear = [publisher](const Message &m) { forward(m, publisher); };
    require(!rcl_publisher_init(publisher, &node, type, e.at("ros_topic_name").c_str(), &options) &&
                gazebo.Subscribe(e.at("gz_topic_name"), hear),
            "carry " + e.at("gz_topic_name"));
  }

  template <typename Message>
  void toGazebo(const Entry &e, const rosidl_message_type_support_t *type) {
    Inlet &inlet = inlets.emplace_back();
    auto to = gazebo.Advertise<decltype(convert(Message{}))>(e.at("gz_topic_name"));
    const rcl_subscription_options_t options = rcl_subscription_get_default_options();
    require(to && !rcl_subscription_init(&inlet.from, &node, type, e.at("ros_topic_name").c_str(), &options),
            "carry " + e.at("ros_topic_name"));
    inlet.drain = [&inlet, to, in = Message{}]() mutable {
      while (rcl_take(&inlet.from, &in, nullptr, nullptr) == RCL_RET_OK) {
        to.Publish(convert(in));
      }
    };
  }

  rcl_context_t context = rcl_get_zero_initialized_context();
  rcl_node_t node = rcl_get_zero_initialized_node();
  std::list<rcl_publisher_t> publishers;
  std::list<Inlet> inlets;
  gz::transport::Node gazebo;
};

volatile std::sig_atomic_t stop = 0;

}  // namespace

int main(int argc, char **argv) {
  require(argc == 2, "run without one argument, the configuration");
  for (int sign : {SIGINT, SIGTERM}) {
    std::signal(sign, [](int) { stop = 1; });
  }
  Bridge bridge;
  for (const Entry &entry : readEntries(argv[1])) {
    bridge.add(entry);
  }
  bridge.run(stop);
  // Gazebo's thread may still be publishing, so nothing is destroyed.
  std::_Exit(0);
}
