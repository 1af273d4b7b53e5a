<?xml version="1.0"?>
<!-- A TRC LABMATE with its driver's defaults. base_link is on the floor, between the wheels.
     Only the wheel separation and the numbers of sensors are documented; the rest are plausible settings. -->
<robot name="labmate">
  <material name="grey"><color rgba="0.6 0.6 0.6 1"/></material>
  <material name="black"><color rgba="0.1 0.1 0.1 1"/></material>

  <link name="base_link">
    <visual><origin xyz="0 0 0.165" rpy="0 0 0"/><geometry><box size="0.71 0.7 0.23"/></geometry><material name="grey"/></visual>
    <collision><origin xyz="0 0 0.165" rpy="0 0 0"/><geometry><box size="0.71 0.7 0.23"/></geometry></collision>
    <inertial><origin xyz="0 0 0.165" rpy="0 0 0"/><mass value="46"/><inertia ixx="2.081117" ixy="0" ixz="0" iyy="2.135167" iyz="0" izz="3.810717"/></inertial>
  </link>

  <link name="left_wheel">
    <visual><origin xyz="0 0 0" rpy="1.570796 0 0"/><geometry><cylinder radius="0.075" length="0.04"/></geometry><material name="black"/></visual>
    <collision><origin xyz="0 0 0" rpy="1.570796 0 0"/><geometry><cylinder radius="0.075" length="0.04"/></geometry></collision>
    <inertial><origin xyz="0 0 0" rpy="1.570796 0 0"/><mass value="1.5"/><inertia ixx="0.002309" ixy="0" ixz="0" iyy="0.002309" iyz="0" izz="0.004219"/></inertial>
  </link>
  <joint name="left_wheel_joint" type="continuous"><parent link="base_link"/><child link="left_wheel"/><origin xyz="0 0.17 0.075" rpy="0 0 0"/><axis xyz="0 1 0"/></joint>
  <link name="right_wheel">
    <visual><origin xyz="0 0 0" rpy="1.570796 0 0"/><geometry><cylinder radius="0.075" length="0.04"/></geometry><material name="black"/></visual>
    <collision><origin xyz="0 0 0" rpy="1.570796 0 0"/><geometry><cylinder radius="0.075" length="0.04"/></geometry></collision>
    <inertial><origin xyz="0 0 0" rpy="1.570796 0 0"/><mass value="1.5"/><inertia ixx="0.002309" ixy="0" ixz="0" iyy="0.002309" iyz="0" izz="0.004219"/></inertial>
  </link>
  <joint name="right_wheel_joint" type="continuous"><parent link="base_link"/><child link="right_wheel"/><origin xyz="0 -0.17 0.075" rpy="0 0 0"/><axis xyz="0 1 0"/></joint>

  <link name="front_left_caster">
    <visual><origin xyz="0 0 0" rpy="0 0 0"/><geometry><sphere radius="0.03"/></geometry><material name="black"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 0 0"/><geometry><sphere radius="0.03"/></geometry></collision>
    <inertial><origin xyz="0 0 0" rpy="0 0 0"/><mass value="0.2"/><inertia ixx="0.000072" ixy="0" ixz="0" iyy="0.000072" iyz="0" izz="0.000072"/></inertial>
  </link>
  <joint name="front_left_caster_joint" type="fixed"><parent link="base_link"/><child link="front_left_caster"/><origin xyz="0.29 0.29 0.03" rpy="0 0 0"/></joint>
  <link name="front_right_caster">
    <visual><origin xyz="0 0 0" rpy="0 0 0"/><geometry><sphere radius="0.03"/></geometry><material name="black"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 0 0"/><geometry><sphere radius="0.03"/></geometry></collision>
    <inertial><origin xyz="0 0 0" rpy="0 0 0"/><mass value="0.2"/><inertia ixx="0.000072" ixy="0" ixz="0" iyy="0.000072" iyz="0" izz="0.000072"/></inertial>
  </link>
  <joint name="front_right_caster_joint" type="fixed"><parent link="base_link"/><child link="front_right_caster"/><origin xyz="0.29 -0.29 0.03" rpy="0 0 0"/></joint>
  <link name="rear_left_caster">
    <visual><origin xyz="0 0 0" rpy="0 0 0"/><geometry><sphere radius="0.03"/></geometry><material name="black"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 0 0"/><geometry><sphere radius="0.03"/></geometry></collision>
    <inertial><origin xyz="0 0 0" rpy="0 0 0"/><mass value="0.2"/><inertia ixx="0.000072" ixy="0" ixz="0" iyy="0.000072" iyz="0" izz="0.000072"/></inertial>
  </link>
  <joint name="rear_left_caster_joint" type="fixed"><parent link="base_link"/><child link="rear_left_caster"/><origin xyz="-0.29 0.29 0.03" rpy="0 0 0"/></joint>
  <link name="rear_right_caster">
    <visual><origin xyz="0 0 0" rpy="0 0 0"/><geometry><sphere radius="0.03"/></geometry><material name="black"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 0 0"/><geometry><sphere radius="0.03"/></geometry></collision>
    <inertial><origin xyz="0 0 0" rpy="0 0 0"/><mass value="0.2"/><inertia ixx="0.000072" ixy="0" ixz="0" iyy="0.000072" iyz="0" izz="0.000072"/></inertial>
  </link>
  <joint name="rear_right_caster_joint" type="fixed"><parent link="base_link"/><child link="rear_right_caster"/><origin xyz="-0.29 -0.29 0.03" rpy="0 0 0"/></joint>

  <link name="front_bumper">
    <visual><origin xyz="0 0 0" rpy="0 0 0"/><geometry><box size="0.02 0.7 0.08"/></geometry><material name="black"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 0 0"/><geometry><box size="0.02 0.7 0.08"/></geometry></collision>
    <inertial><origin xyz="0 0 0" rpy="0 0 0"/><mass value="0.5"/><inertia ixx="0.020683" ixy="0" ixz="0" iyy="0.000283" iyz="0" izz="0.020433"/></inertial>
  </link>
  <joint name="front_bumper_joint" type="fixed"><parent link="base_link"/><child link="front_bumper"/><origin xyz="0.365 0 0.1" rpy="0 0 0"/></joint>
  <link name="rear_bumper">
    <visual><origin xyz="0 0 0" rpy="0 0 0"/><geometry><box size="0.02 0.7 0.08"/></geometry><material name="black"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 0 0"/><geometry><box size="0.02 0.7 0.08"/></geometry></collision>
    <inertial><origin xyz="0 0 0" rpy="0 0 0"/><mass value="0.5"/><inertia ixx="0.020683" ixy="0" ixz="0" iyy="0.000283" iyz="0" izz="0.020433"/></inertial>
  </link>
  <joint name="rear_bumper_joint" type="fixed"><parent link="base_link"/><child link="rear_bumper"/><origin xyz="-0.365 0 0.1" rpy="0 0 0"/></joint>

  <link name="sensor_drum">
    <visual><origin xyz="0 0 0" rpy="0 0 0"/><geometry><cylinder radius="0.3" length="0.16"/></geometry><material name="grey"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 0 0"/><geometry><cylinder radius="0.3" length="0.16"/></geometry></collision>
    <inertial><origin xyz="0 0 0" rpy="0 0 0"/><mass value="2"/><inertia ixx="0.049267" ixy="0" ixz="0" iyy="0.049267" iyz="0" izz="0.09"/></inertial>
  </link>
  <joint name="sensor_drum_joint" type="fixed"><parent link="base_link"/><child link="sensor_drum"/><origin xyz="0 0 0.36" rpy="0 0 0"/></joint>

  <link name="sonar_0"/>
  <joint name="sonar_0_joint" type="fixed"><parent link="base_link"/><child link="sonar_0"/><origin xyz="0.297433 0.039158 0.4" rpy="0 0 0.1309"/></joint>
  <link name="sonar_1"/>
  <joint name="sonar_1_joint" type="fixed"><parent link="base_link"/><child link="sonar_1"/><origin xyz="0.277164 0.114805 0.4" rpy="0 0 0.392699"/></joint>
  <link name="sonar_2"/>
  <joint name="sonar_2_joint" type="fixed"><parent link="base_link"/><child link="sonar_2"/><origin xyz="0.238006 0.182628 0.4" rpy="0 0 0.654498"/></joint>
  <link name="sonar_3"/>
  <joint name="sonar_3_joint" type="fixed"><parent link="base_link"/><child link="sonar_3"/><origin xyz="0.182628 0.238006 0.4" rpy="0 0 0.916298"/></joint>
  <link name="sonar_4"/>
  <joint name="sonar_4_joint" type="fixed"><parent link="base_link"/><child link="sonar_4"/><origin xyz="0.114805 0.277164 0.4" rpy="0 0 1.178097"/></joint>
  <link name="sonar_5"/>
  <joint name="sonar_5_joint" type="fixed"><parent link="base_link"/><child link="sonar_5"/><origin xyz="0.039158 0.297433 0.4" rpy="0 0 1.439897"/></joint>
  <link name="sonar_6"/>
  <joint name="sonar_6_joint" type="fixed"><parent link="base_link"/><child link="sonar_6"/><origin xyz="-0.039158 0.297433 0.4" rpy="0 0 1.701696"/></joint>
  <link name="sonar_7"/>
  <joint name="sonar_7_joint" type="fixed"><parent link="base_link"/><child link="sonar_7"/><origin xyz="-0.114805 0.277164 0.4" rpy="0 0 1.963495"/></joint>
  <link name="sonar_8"/>
  <joint name="sonar_8_joint" type="fixed"><parent link="base_link"/><child link="sonar_8"/><origin xyz="-0.182628 0.238006 0.4" rpy="0 0 2.225295"/></joint>
  <link name="sonar_9"/>
  <joint name="sonar_9_joint" type="fixed"><parent link="base_link"/><child link="sonar_9"/><origin xyz="-0.238006 0.182628 0.4" rpy="0 0 2.487094"/></joint>
  <link name="sonar_10"/>
  <joint name="sonar_10_joint" type="fixed"><parent link="base_link"/><child link="sonar_10"/><origin xyz="-0.277164 0.114805 0.4" rpy="0 0 2.748894"/></joint>
  <link name="sonar_11"/>
  <joint name="sonar_11_joint" type="fixed"><parent link="base_link"/><child link="sonar_11"/><origin xyz="-0.297433 0.039158 0.4" rpy="0 0 3.010693"/></joint>
  <link name="sonar_12"/>
  <joint name="sonar_12_joint" type="fixed"><parent link="base_link"/><child link="sonar_12"/><origin xyz="-0.297433 -0.039158 0.4" rpy="0 0 -3.010693"/></joint>
  <link name="sonar_13"/>
  <joint name="sonar_13_joint" type="fixed"><parent link="base_link"/><child link="sonar_13"/><origin xyz="-0.277164 -0.114805 0.4" rpy="0 0 -2.748894"/></joint>
  <link name="sonar_14"/>
  <joint name="sonar_14_joint" type="fixed"><parent link="base_link"/><child link="sonar_14"/><origin xyz="-0.238006 -0.182628 0.4" rpy="0 0 -2.487094"/></joint>
  <link name="sonar_15"/>
  <joint name="sonar_15_joint" type="fixed"><parent link="base_link"/><child link="sonar_15"/><origin xyz="-0.182628 -0.238006 0.4" rpy="0 0 -2.225295"/></joint>
  <link name="sonar_16"/>
  <joint name="sonar_16_joint" type="fixed"><parent link="base_link"/><child link="sonar_16"/><origin xyz="-0.114805 -0.277164 0.4" rpy="0 0 -1.963495"/></joint>
  <link name="sonar_17"/>
  <joint name="sonar_17_joint" type="fixed"><parent link="base_link"/><child link="sonar_17"/><origin xyz="-0.039158 -0.297433 0.4" rpy="0 0 -1.701696"/></joint>
  <link name="sonar_18"/>
  <joint name="sonar_18_joint" type="fixed"><parent link="base_link"/><child link="sonar_18"/><origin xyz="0.039158 -0.297433 0.4" rpy="0 0 -1.439897"/></joint>
  <link name="sonar_19"/>
  <joint name="sonar_19_joint" type="fixed"><parent link="base_link"/><child link="sonar_19"/><origin xyz="0.114805 -0.277164 0.4" rpy="0 0 -1.178097"/></joint>
  <link name="sonar_20"/>
  <joint name="sonar_20_joint" type="fixed"><parent link="base_link"/><child link="sonar_20"/><origin xyz="0.182628 -0.238006 0.4" rpy="0 0 -0.916298"/></joint>
  <link name="sonar_21"/>
  <joint name="sonar_21_joint" type="fixed"><parent link="base_link"/><child link="sonar_21"/><origin xyz="0.238006 -0.182628 0.4" rpy="0 0 -0.654498"/></joint>
  <link name="sonar_22"/>
  <joint name="sonar_22_joint" type="fixed"><parent link="base_link"/><child link="sonar_22"/><origin xyz="0.277164 -0.114805 0.4" rpy="0 0 -0.392699"/></joint>
  <link name="sonar_23"/>
  <joint name="sonar_23_joint" type="fixed"><parent link="base_link"/><child link="sonar_23"/><origin xyz="0.297433 -0.039158 0.4" rpy="0 0 -0.1309"/></joint>

  <link name="infrared_0"/>
  <joint name="infrared_0_joint" type="fixed"><parent link="base_link"/><child link="infrared_0"/><origin xyz="0.3 0 0.32" rpy="0 0 0"/></joint>
  <link name="infrared_1"/>
  <joint name="infrared_1_joint" type="fixed"><parent link="base_link"/><child link="infrared_1"/><origin xyz="0.212132 0.212132 0.32" rpy="0 0 0.785398"/></joint>
  <link name="infrared_2"/>
  <joint name="infrared_2_joint" type="fixed"><parent link="base_link"/><child link="infrared_2"/><origin xyz="0 0.3 0.32" rpy="0 0 1.570796"/></joint>
  <link name="infrared_3"/>
  <joint name="infrared_3_joint" type="fixed"><parent link="base_link"/><child link="infrared_3"/><origin xyz="-0.212132 0.212132 0.32" rpy="0 0 2.356194"/></joint>
  <link name="infrared_4"/>
  <joint name="infrared_4_joint" type="fixed"><parent link="base_link"/><child link="infrared_4"/><origin xyz="-0.3 0 0.32" rpy="0 0 3.141593"/></joint>
  <link name="infrared_5"/>
  <joint name="infrared_5_joint" type="fixed"><parent link="base_link"/><child link="infrared_5"/><origin xyz="-0.212132 -0.212132 0.32" rpy="0 0 -2.356194"/></joint>
  <link name="infrared_6"/>
  <joint name="infrared_6_joint" type="fixed"><parent link="base_link"/><child link="infrared_6"/><origin xyz="0 -0.3 0.32" rpy="0 0 -1.570796"/></joint>
  <link name="infrared_7"/>
  <joint name="infrared_7_joint" type="fixed"><parent link="base_link"/><child link="infrared_7"/><origin xyz="0.212132 -0.212132 0.32" rpy="0 0 -0.785398"/></joint>
</robot>
