# What the tests run beside Gazebo, and in it.
cmake_minimum_required(VERSION 3.22)
project(rig C CXX)

set(messages geometry_msgs nav_msgs rosgraph_msgs sensor_msgs)
foreach(package rcl ${messages} gz-sim8)
  find_package(${package} REQUIRED)
endforeach()
find_library(yaml yaml REQUIRED)
# conda-forge's Gazebo needs the C++ library that lies beside it.
link_directories(${gz-sim8_DIR}/../..)

add_executable(bridge bridge.cc)
target_link_libraries(bridge gz-transport13::core ${yaml})
# It calls these alone, so it does not link all that they depend on.
list(TRANSFORM messages REPLACE "(.+)" "\\1::\\1__rosidl_typesupport_c")
foreach(library rcl::rcl rcutils::rcutils ${messages})
  target_include_directories(bridge PRIVATE $<TARGET_PROPERTY:${library},INTERFACE_INCLUDE_DIRECTORIES>)
  target_link_libraries(bridge $<TARGET_FILE:${library}>)
endforeach()

add_library(witness MODULE witness.cc)
target_link_libraries(witness gz-sim8::core gz-plugin2::register)
