// A plug-in for each robot's model, which reads Gazebo's physics and nothing of Switchyard's.
// When Gazebo ends, it prints "verdict: " and a line of JSON.
#include <gz/msgs/odometry.pb.h>
#include <gz/plugin/Register.hh>
#include <gz/sim/System.hh>
#include <gz/sim/Util.hh>
#include <gz/sim/components/Collision.hh>
#include <gz/sim/components/ContactSensorData.hh>
#include <gz/sim/components/Name.hh>
#include <gz/transport/Node.hh>

#include <condition_variable>
#include <iostream>
#include <optional>
#include <set>

using namespace gz::sim;
using namespace std::chrono_literals;
using Duration = std::chrono::steady_clock::duration;

namespace {

std::string nameOf(Entity e, const EntityComponentManager &ecm) { return ecm.Component<components::Name>(e)->Data(); }

// Pacer holds the physics until the robot's nodes have passed on its last odometry. So a busy
// machine slows the clock, and does not make commands late.
class Pacer {
 public:
  void listen(const std::string &topic) { node.Subscribe(topic, &Pacer::hear, this); }

  void await(Duration now) {
    std::unique_lock lock(mutex);
    if (!heard.wait_for(lock, patience, [&] { return !echoed || now - *echoed < overdue; })) {
      echoed.reset();
    }
  }

 private:
  static constexpr Duration overdue = 75ms;  // of simulated time; odometry comes every 50 ms
  static constexpr Duration patience = 2s;   // of wall time, after which the nodes may be gone

  void hear(const gz::msgs::Odometry &echo) {
    const std::lock_guard lock(mutex);
    echoed = std::chrono::seconds(echo.header().stamp().sec()) + std::chrono::nanoseconds(echo.header().stamp().nsec());
    heard.notify_one();
  }

  std::mutex mutex;
  std::condition_variable heard;
  std::optional<Duration> echoed;
  gz::transport::Node node;
};

}  // namespace

class Witness : public System, public ISystemConfigure, public ISystemPreUpdate, public ISystemPostUpdate {
 public:
  void Configure(const Entity &entity, const std::shared_ptr<const sdf::Element> &, EntityComponentManager &ecm, EventManager &) override {
    model = entity;
    name = nameOf(model, ecm);
    pacer.listen("/model/" + name + "/echo");
    for (Entity part : ecm.Descendants(model)) {
      if (ecm.Component<components::Collision>(part)) {
        // The physics lists the contacts of those that have this.
        ecm.CreateComponent(part, components::ContactSensorData());
        collisions.push_back(part);
      }
    }
  }

  void PreUpdate(const UpdateInfo &info, EntityComponentManager &) override { pacer.await(info.simTime); }

  void PostUpdate(const UpdateInfo &info, const EntityComponentManager &ecm) override {
    if (info.paused) {
      return;
    }
    const gz::math::Pose3d now = worldPose(model, ecm);
    speed = now.Pos().Distance(pose.Pos()) / std::chrono::duration<double>(info.dt).count();
    pose = now;
    lowest = std::min(lowest, pose.Z());
    highest = std::max(highest, pose.Z());
    for (Entity part : collisions) {
      for (const auto &contact : ecm.Component<components::ContactSensorData>(part)->Data().contact()) {
        const Entity other = contact.collision1().id() == part ? contact.collision2().id() : contact.collision1().id();
        for (const auto &point : contact.position()) {
          const bool underfoot = nameOf(part, ecm) != "body" && point.z() < pose.Z() + sole;
          (underfoot ? floors : touches).insert(nameOf(topLevelModel(other, ecm), ecm));
        }
      }
    }
  }

  ~Witness() override {
    std::cout << "verdict: {\"name\": \"" << name << "\", \"x\": " << pose.X() << ", \"y\": " << pose.Y() << ", \"heading\": " << pose.Yaw()
              << ", \"speed\": " << speed << ", \"lowest\": " << lowest << ", \"highest\": " << highest
              << ", \"floors\": " << json(floors) << ", \"touches\": " << json(touches) << "}" << std::endl;
  }

 private:
  static constexpr double sole = 0.005;  // m, up to which a wheel or a caster rests on what it meets

  static std::string json(const std::set<std::string> &names) {
    std::string list;
    for (const std::string &n : names) {
      list += (list.empty() ? "\"" : ", \"") + n + "\"";
    }
    return "[" + list + "]";
  }

  Entity model = kNullEntity;
  std::string name;
  std::vector<Entity> collisions;
  Pacer pacer;
  gz::math::Pose3d pose;
  double speed = 0, lowest = 1e9, highest = -1e9;
  std::set<std::string> floors, touches;
};

GZ_ADD_PLUGIN(Witness, System, ISystemConfigure, ISystemPreUpdate, ISystemPostUpdate)
