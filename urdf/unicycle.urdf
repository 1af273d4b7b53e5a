<?xml version="1.0"?>
<!-- A differential base with the unicycle driver's defaults. base_link is on the floor, between the wheels. -->
<robot name="unicycle">
  <material name="grey"><color rgba="0.6 0.6 0.6 1"/></material>
  <material name="black"><color rgba="0.1 0.1 0.1 1"/></material>

  <link name="base_link">
    <visual><origin xyz="0 0 0.15" rpy="0 0 0"/><geometry><cylinder radius="0.3" length="0.2"/></geometry><material name="grey"/></visual>
    <collision><origin xyz="0 0 0.15" rpy="0 0 0"/><geometry><cylinder radius="0.3" length="0.2"/></geometry></collision>
    <inertial><origin xyz="0 0 0.15" rpy="0 0 0"/><mass value="15"/><inertia ixx="0.3875" ixy="0" ixz="0" iyy="0.3875" iyz="0" izz="0.675"/></inertial>
  </link>

  <link name="left_wheel">
    <visual><origin xyz="0 0 0" rpy="1.570796 0 0"/><geometry><cylinder radius="0.08" length="0.04"/></geometry><material name="black"/></visual>
    <collision><origin xyz="0 0 0" rpy="1.570796 0 0"/><geometry><cylinder radius="0.08" length="0.04"/></geometry></collision>
    <inertial><origin xyz="0 0 0" rpy="1.570796 0 0"/><mass value="1"/><inertia ixx="0.001733" ixy="0" ixz="0" iyy="0.001733" iyz="0" izz="0.0032"/></inertial>
  </link>
  <joint name="left_wheel_joint" type="continuous"><parent link="base_link"/><child link="left_wheel"/><origin xyz="0 0.2 0.08" rpy="0 0 0"/><axis xyz="0 1 0"/></joint>
  <link name="right_wheel">
    <visual><origin xyz="0 0 0" rpy="1.570796 0 0"/><geometry><cylinder radius="0.08" length="0.04"/></geometry><material name="black"/></visual>
    <collision><origin xyz="0 0 0" rpy="1.570796 0 0"/><geometry><cylinder radius="0.08" length="0.04"/></geometry></collision>
    <inertial><origin xyz="0 0 0" rpy="1.570796 0 0"/><mass value="1"/><inertia ixx="0.001733" ixy="0" ixz="0" iyy="0.001733" iyz="0" izz="0.0032"/></inertial>
  </link>
  <joint name="right_wheel_joint" type="continuous"><parent link="base_link"/><child link="right_wheel"/><origin xyz="0 -0.2 0.08" rpy="0 0 0"/><axis xyz="0 1 0"/></joint>

  <link name="front_caster">
    <visual><origin xyz="0 0 0" rpy="0 0 0"/><geometry><sphere radius="0.03"/></geometry><material name="black"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 0 0"/><geometry><sphere radius="0.03"/></geometry></collision>
    <inertial><origin xyz="0 0 0" rpy="0 0 0"/><mass value="0.2"/><inertia ixx="0.000072" ixy="0" ixz="0" iyy="0.000072" iyz="0" izz="0.000072"/></inertial>
  </link>
  <joint name="front_caster_joint" type="fixed"><parent link="base_link"/><child link="front_caster"/><origin xyz="0.22 0 0.03" rpy="0 0 0"/></joint>
  <link name="rear_caster">
    <visual><origin xyz="0 0 0" rpy="0 0 0"/><geometry><sphere radius="0.03"/></geometry><material name="black"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 0 0"/><geometry><sphere radius="0.03"/></geometry></collision>
    <inertial><origin xyz="0 0 0" rpy="0 0 0"/><mass value="0.2"/><inertia ixx="0.000072" ixy="0" ixz="0" iyy="0.000072" iyz="0" izz="0.000072"/></inertial>
  </link>
  <joint name="rear_caster_joint" type="fixed"><parent link="base_link"/><child link="rear_caster"/><origin xyz="-0.22 0 0.03" rpy="0 0 0"/></joint>
</robot>
