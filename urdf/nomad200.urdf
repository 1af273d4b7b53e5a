<?xml version="1.0"?>
<!-- Nomadic Technologies Nomad 200, with the frames of the driver's defaults.

     base_link is on the floor and faces where the wheels do. The real body never turns,
     but it is round. The driver itself publishes turret and the sensors' frames.
     Diameter, height and mass are the machine's; the heights of the parts are estimates. -->
<robot name="nomad200">
  <material name="body"><color rgba="0.15 0.15 0.17 1"/></material>
  <material name="turret"><color rgba="0.7 0.1 0.1 1"/></material>
  <material name="mark"><color rgba="0.9 0.9 0.9 1"/></material>

  <link name="base_link">
    <visual><origin xyz="0 0 0.175"/><geometry><cylinder radius="0.265" length="0.35"/></geometry><material name="body"/></visual>
    <collision><origin xyz="0 0 0.175"/><geometry><cylinder radius="0.265" length="0.35"/></geometry></collision>
    <inertial>
      <origin xyz="0 0 0.175"/><mass value="41"/>
      <inertia ixx="1.138" iyy="1.138" izz="1.440" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>

  <link name="turret">
    <visual><origin xyz="0 0 0.555"/><geometry><cylinder radius="0.225" length="0.41"/></geometry><material name="turret"/></visual>
    <visual><origin xyz="0.12 0 0.76"/><geometry><box size="0.2 0.03 0.004"/></geometry><material name="mark"/></visual>
    <collision><origin xyz="0 0 0.555"/><geometry><cylinder radius="0.225" length="0.41"/></geometry></collision>
    <inertial>
      <origin xyz="0 0 0.555"/><mass value="18"/>
      <inertia ixx="0.480" iyy="0.480" izz="0.456" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="turret_joint" type="continuous">
    <parent link="base_link"/><child link="turret"/><axis xyz="0 0 1"/>
  </joint>

  <link name="sonar_0"/>
  <joint name="sonar_0_joint" type="fixed"><parent link="turret"/><child link="sonar_0"/><origin xyz="0.225 0 0.7" rpy="0 0 0"/></joint>
  <link name="sonar_1"/>
  <joint name="sonar_1_joint" type="fixed"><parent link="turret"/><child link="sonar_1"/><origin xyz="0.20787 0.0861 0.7" rpy="0 0 0.3927"/></joint>
  <link name="sonar_2"/>
  <joint name="sonar_2_joint" type="fixed"><parent link="turret"/><child link="sonar_2"/><origin xyz="0.1591 0.1591 0.7" rpy="0 0 0.7854"/></joint>
  <link name="sonar_3"/>
  <joint name="sonar_3_joint" type="fixed"><parent link="turret"/><child link="sonar_3"/><origin xyz="0.0861 0.20787 0.7" rpy="0 0 1.17810"/></joint>
  <link name="sonar_4"/>
  <joint name="sonar_4_joint" type="fixed"><parent link="turret"/><child link="sonar_4"/><origin xyz="0 0.225 0.7" rpy="0 0 1.57080"/></joint>
  <link name="sonar_5"/>
  <joint name="sonar_5_joint" type="fixed"><parent link="turret"/><child link="sonar_5"/><origin xyz="-0.0861 0.20787 0.7" rpy="0 0 1.96350"/></joint>
  <link name="sonar_6"/>
  <joint name="sonar_6_joint" type="fixed"><parent link="turret"/><child link="sonar_6"/><origin xyz="-0.1591 0.1591 0.7" rpy="0 0 2.35619"/></joint>
  <link name="sonar_7"/>
  <joint name="sonar_7_joint" type="fixed"><parent link="turret"/><child link="sonar_7"/><origin xyz="-0.20787 0.0861 0.7" rpy="0 0 2.74889"/></joint>
  <link name="sonar_8"/>
  <joint name="sonar_8_joint" type="fixed"><parent link="turret"/><child link="sonar_8"/><origin xyz="-0.225 0 0.7" rpy="0 0 3.14159"/></joint>
  <link name="sonar_9"/>
  <joint name="sonar_9_joint" type="fixed"><parent link="turret"/><child link="sonar_9"/><origin xyz="-0.20787 -0.0861 0.7" rpy="0 0 -2.74889"/></joint>
  <link name="sonar_10"/>
  <joint name="sonar_10_joint" type="fixed"><parent link="turret"/><child link="sonar_10"/><origin xyz="-0.1591 -0.1591 0.7" rpy="0 0 -2.35619"/></joint>
  <link name="sonar_11"/>
  <joint name="sonar_11_joint" type="fixed"><parent link="turret"/><child link="sonar_11"/><origin xyz="-0.0861 -0.20787 0.7" rpy="0 0 -1.96350"/></joint>
  <link name="sonar_12"/>
  <joint name="sonar_12_joint" type="fixed"><parent link="turret"/><child link="sonar_12"/><origin xyz="0 -0.225 0.7" rpy="0 0 -1.57080"/></joint>
  <link name="sonar_13"/>
  <joint name="sonar_13_joint" type="fixed"><parent link="turret"/><child link="sonar_13"/><origin xyz="0.0861 -0.20787 0.7" rpy="0 0 -1.17810"/></joint>
  <link name="sonar_14"/>
  <joint name="sonar_14_joint" type="fixed"><parent link="turret"/><child link="sonar_14"/><origin xyz="0.1591 -0.1591 0.7" rpy="0 0 -0.7854"/></joint>
  <link name="sonar_15"/>
  <joint name="sonar_15_joint" type="fixed"><parent link="turret"/><child link="sonar_15"/><origin xyz="0.20787 -0.0861 0.7" rpy="0 0 -0.3927"/></joint>

  <link name="infrared_0"/>
  <joint name="infrared_0_joint" type="fixed"><parent link="turret"/><child link="infrared_0"/><origin xyz="0.225 0 0.4" rpy="0 0 0"/></joint>
  <link name="infrared_1"/>
  <joint name="infrared_1_joint" type="fixed"><parent link="turret"/><child link="infrared_1"/><origin xyz="0.20787 0.0861 0.4" rpy="0 0 0.3927"/></joint>
  <link name="infrared_2"/>
  <joint name="infrared_2_joint" type="fixed"><parent link="turret"/><child link="infrared_2"/><origin xyz="0.1591 0.1591 0.4" rpy="0 0 0.7854"/></joint>
  <link name="infrared_3"/>
  <joint name="infrared_3_joint" type="fixed"><parent link="turret"/><child link="infrared_3"/><origin xyz="0.0861 0.20787 0.4" rpy="0 0 1.17810"/></joint>
  <link name="infrared_4"/>
  <joint name="infrared_4_joint" type="fixed"><parent link="turret"/><child link="infrared_4"/><origin xyz="0 0.225 0.4" rpy="0 0 1.57080"/></joint>
  <link name="infrared_5"/>
  <joint name="infrared_5_joint" type="fixed"><parent link="turret"/><child link="infrared_5"/><origin xyz="-0.0861 0.20787 0.4" rpy="0 0 1.96350"/></joint>
  <link name="infrared_6"/>
  <joint name="infrared_6_joint" type="fixed"><parent link="turret"/><child link="infrared_6"/><origin xyz="-0.1591 0.1591 0.4" rpy="0 0 2.35619"/></joint>
  <link name="infrared_7"/>
  <joint name="infrared_7_joint" type="fixed"><parent link="turret"/><child link="infrared_7"/><origin xyz="-0.20787 0.0861 0.4" rpy="0 0 2.74889"/></joint>
  <link name="infrared_8"/>
  <joint name="infrared_8_joint" type="fixed"><parent link="turret"/><child link="infrared_8"/><origin xyz="-0.225 0 0.4" rpy="0 0 3.14159"/></joint>
  <link name="infrared_9"/>
  <joint name="infrared_9_joint" type="fixed"><parent link="turret"/><child link="infrared_9"/><origin xyz="-0.20787 -0.0861 0.4" rpy="0 0 -2.74889"/></joint>
  <link name="infrared_10"/>
  <joint name="infrared_10_joint" type="fixed"><parent link="turret"/><child link="infrared_10"/><origin xyz="-0.1591 -0.1591 0.4" rpy="0 0 -2.35619"/></joint>
  <link name="infrared_11"/>
  <joint name="infrared_11_joint" type="fixed"><parent link="turret"/><child link="infrared_11"/><origin xyz="-0.0861 -0.20787 0.4" rpy="0 0 -1.96350"/></joint>
  <link name="infrared_12"/>
  <joint name="infrared_12_joint" type="fixed"><parent link="turret"/><child link="infrared_12"/><origin xyz="0 -0.225 0.4" rpy="0 0 -1.57080"/></joint>
  <link name="infrared_13"/>
  <joint name="infrared_13_joint" type="fixed"><parent link="turret"/><child link="infrared_13"/><origin xyz="0.0861 -0.20787 0.4" rpy="0 0 -1.17810"/></joint>
  <link name="infrared_14"/>
  <joint name="infrared_14_joint" type="fixed"><parent link="turret"/><child link="infrared_14"/><origin xyz="0.1591 -0.1591 0.4" rpy="0 0 -0.7854"/></joint>
  <link name="infrared_15"/>
  <joint name="infrared_15_joint" type="fixed"><parent link="turret"/><child link="infrared_15"/><origin xyz="0.20787 -0.0861 0.4" rpy="0 0 -0.3927"/></joint>
</robot>
