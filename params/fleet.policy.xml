<?xml version="1.0" encoding="UTF-8"?>
<!-- Who may say what in a fleet, for "ros2 security generate_artifacts". See docs/operations.md.
     All that is not allowed here is denied. A profile's ns and node only resolve its names:
     the rights belong to every process of the enclave. -->
<policy version="0.2.0">
  <enclaves>

    <!-- The supervisor, each of its replicas, and the map. Nobody else can grant. -->
    <enclave path="/supervisor">
      <profiles>
        <profile ns="/" node="supervisor">
          <topics publish="ALLOW">
            <topic>/*/route</topic>
            <topic>/*/grant</topic>
            <topic>/map</topic>
            <topic>/obstacles</topic>
            <topic>/supervisor/obstacles</topic>
            <topic>/supervisor/clearings</topic>
            <topic>/supervisor/raft/*</topic>
            <topic>/*/transition_event</topic>
            <topic>/clock/_pong</topic>
            <topic>/diagnostics</topic>
            <topic>/parameter_events</topic>
            <topic>/rosout</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>/supervisor/reports</topic>
            <topic>/supervisor/raft/*</topic>
            <topic>/*/sightings</topic>
            <topic>/supervisor/clearings</topic>
            <topic>/map</topic>
            <topic>/obstacles</topic>
            <topic>/clock</topic>
            <topic>/clock/_ping</topic>
          </topics>
          <services reply="ALLOW">
            <service>/supervisor/*</service>
            <service>/map_server/*</service>
            <!-- Replicas have a namespace each. -->
            <service>/*/supervisor/*</service>
            <service>/*/map_server/*</service>
          </services>
        </profile>
      </profiles>
    </enclave>

    <!-- One robot. Copy it for each, and change path and ns. -->
    <enclave path="/robots/r1">
      <profiles>
        <profile ns="/r1" node="follower">
          <!-- Listed one by one, since * would let it publish its own route and grant. -->
          <topics publish="ALLOW">
            <topic>amcl_pose</topic>
            <topic>base/*</topic>
            <topic>bumpers</topic>
            <topic>cmd_vel</topic>
            <topic>cmd_vel_follower</topic>
            <topic>commands</topic>
            <topic>decisions</topic>
            <topic>emergency_stop</topic>
            <topic>emergency_stopped</topic>
            <topic>infrared</topic>
            <topic>interlocks</topic>
            <topic>local_map</topic>
            <topic>neighbours</topic>
            <topic>odom</topic>
            <topic>on_floor</topic>
            <topic>plan</topic>
            <topic>robot_description</topic>
            <topic>room</topic>
            <topic>scan</topic>
            <topic>sightings</topic>
            <topic>sonar</topic>
            <topic>status</topic>
            <topic>_tf</topic>
            <topic>tf</topic>
            <topic>tf_static</topic>
            <topic>arbiter/*</topic>
            <topic>driver/*</topic>
            <topic>context/*</topic>
            <topic>pilot/*</topic>
            <topic>*/transition_event</topic>
            <topic>/supervisor/reports</topic>
            <topic>/supervisor/clearings</topic>
            <topic>/tf</topic>
            <topic>/tf_static</topic>
            <topic>/clock/_pong</topic>
            <topic>/diagnostics</topic>
            <topic>/parameter_events</topic>
            <topic>/rosout</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>*</topic>
            <topic>/supervisor/obstacles</topic>
            <topic>/supervisor/reports</topic>
            <topic>/map</topic>
            <topic>/obstacles</topic>
            <topic>/tf</topic>
            <topic>/tf_static</topic>
            <topic>/parameter_events</topic>
            <topic>/clock</topic>
            <topic>/clock/_ping</topic>
          </topics>
          <services reply="ALLOW" request="ALLOW">
            <service>*</service>
          </services>
          <!-- Without these two, only operators can give missions, but the robot can run
               neither a mission node nor a pilot. -->
          <services request="ALLOW">
            <service>/supervisor/submit</service>
            <service>/supervisor/cancel</service>
          </services>
          <actions execute="ALLOW">
            <action>*</action>
          </actions>
        </profile>
      </profiles>
    </enclave>

    <!-- People and their tools: rviz, the ros2 command, markers, the recorder, a warehouse system. -->
    <enclave path="/operator">
      <profiles>
        <profile ns="/" node="markers">
          <topics publish="ALLOW">
            <topic>/*/goal_pose</topic>
            <topic>/*/initialpose</topic>
            <topic>/*/cmd_vel_teleop</topic>
            <topic>/*/emergency_stop</topic>
            <topic>/goal_pose</topic>
            <topic>/initialpose</topic>
            <topic>/clicked_point</topic>
            <topic>/markers/*</topic>
            <topic>/recorder/*</topic>
            <topic>/clock/_pong</topic>
            <topic>/diagnostics</topic>
            <topic>/parameter_events</topic>
            <topic>/rosout</topic>
          </topics>
          <topics subscribe="ALLOW">
            <topic>/*</topic>
          </topics>
          <services request="ALLOW">
            <service>/*</service>
          </services>
          <services reply="ALLOW">
            <service>/markers/*</service>
            <service>/recorder/*</service>
            <service>/rviz*</service>
            <service>/transform_listener_impl_*</service>
            <service>/_ros2cli_*</service>
            <service>/launch_ros_*</service>
          </services>
        </profile>
      </profiles>
    </enclave>

  </enclaves>
</policy>
