<?xml version="1.0"?>
<!-- The Unimation PUMA 560, with the kinematics and inertias of Corke and Armstrong-Hélouvry
     (ICRA 1994). The frame arm is at the shoulder, and tool at the tip of the default tool, 0.1 m
     long. The shapes are only for show, and the speed limits are those that a goal may ask for. -->
<robot name="puma560">
  <material name="beige"><color rgba="0.85 0.8 0.68 1"/></material>
  <link name="arm">
    <visual><origin xyz="0 0 -0.336"/><geometry><cylinder radius="0.08" length="0.672"/></geometry><material name="beige"/></visual>
  </link>

  <joint name="joint1" type="revolute">
    <parent link="arm"/>
    <child link="link1"/>
    <origin xyz="0 0 0" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.792527" upper="2.792527" effort="97.6" velocity="2"/>
  </joint>
  <link name="link1">
    <inertial>
      <origin xyz="0 0 0" rpy="1.5707963267949 0 0"/>
      <mass value="0"/>
      <inertia ixx="0" iyy="0.35" izz="0.00000" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 -0.08 0" rpy="1.5707963267949 0 0"/><geometry><cylinder radius="0.08" length="0.28"/></geometry><material name="beige"/></visual>
  </link>

  <joint name="joint2" type="revolute">
    <parent link="link1"/>
    <child link="link2"/>
    <origin xyz="0 0 0" rpy="1.5707963267949 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-0.785398" upper="3.926991" effort="186.4" velocity="2"/>
  </joint>
  <link name="link2">
    <inertial>
      <origin xyz="0.068 0.006 0.2275" rpy="0 0 0"/>
      <mass value="17.4"/>
      <inertia ixx="0.13" iyy="0.524" izz="0.53900" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0.19 0 0.24" rpy="0 0 0"/><geometry><box size="0.58 0.16 0.09"/></geometry><material name="beige"/></visual>
  </link>

  <joint name="joint3" type="revolute">
    <parent link="link2"/>
    <child link="link3"/>
    <origin xyz="0.4318 0 0" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-3.926991" upper="0.785398" effort="89.4" velocity="2"/>
  </joint>
  <link name="link3">
    <inertial>
      <origin xyz="0 0.07 0.16415" rpy="-1.5707963267949 0 0"/>
      <mass value="4.8"/>
      <inertia ixx="0.066" iyy="0.086" izz="0.01250" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0.01 0.16 0.15" rpy="0 0 0"/><geometry><box size="0.1 0.46 0.085"/></geometry><material name="beige"/></visual>
  </link>

  <joint name="joint4" type="revolute">
    <parent link="link3"/>
    <child link="link4"/>
    <origin xyz="0.0203 0 0.15005" rpy="-1.5707963267949 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-1.919862" upper="2.967060" effort="24.2" velocity="2"/>
  </joint>
  <link name="link4">
    <inertial>
      <origin xyz="0 0 0.4508" rpy="1.5707963267949 0 0"/>
      <mass value="0.82"/>
      <inertia ixx="0.0018" iyy="0.0013" izz="0.00180" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0.41" rpy="0 0 0"/><geometry><cylinder radius="0.04" length="0.05"/></geometry><material name="beige"/></visual>
  </link>

  <joint name="joint5" type="revolute">
    <parent link="link4"/>
    <child link="link5"/>
    <origin xyz="0 0 0.4318" rpy="1.5707963267949 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-1.745329" upper="1.745329" effort="20.1" velocity="2"/>
  </joint>
  <link name="link5">
    <inertial>
      <origin xyz="0 0 0" rpy="-1.5707963267949 0 0"/>
      <mass value="0.34"/>
      <inertia ixx="0.0003" iyy="0.0004" izz="0.00030" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0" rpy="0 0 0"/><geometry><sphere radius="0.04"/></geometry><material name="beige"/></visual>
  </link>

  <joint name="joint6" type="revolute">
    <parent link="link5"/>
    <child link="link6"/>
    <origin xyz="0 0 0" rpy="-1.5707963267949 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-4.642576" upper="4.642576" effort="21.3" velocity="2"/>
  </joint>
  <link name="link6">
    <inertial>
      <origin xyz="0 0 0.032" rpy="0 0 0"/>
      <mass value="0.09"/>
      <inertia ixx="0.00015" iyy="0.00015" izz="0.00004" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0.05" rpy="0 0 0"/><geometry><cylinder radius="0.008" length="0.1"/></geometry><material name="beige"/></visual>
  </link>

  <joint name="tool_joint" type="fixed">
    <parent link="link6"/>
    <child link="tool"/>
    <origin xyz="0 0 0.1" rpy="0 0 0"/>
  </joint>
  <link name="tool"/>
</robot>
