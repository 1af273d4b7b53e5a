# The ROS package "switchyard". It has a folder of its own because colcon does not
# look inside a package, and would miss msgs/ under one at the repository's root.
cmake_minimum_required(VERSION 3.20)
project(switchyard)

# The workspace may reach this folder by a symbolic link.
file(REAL_PATH ${CMAKE_CURRENT_SOURCE_DIR} here)
cmake_path(GET here PARENT_PATH root)

include(needs.cmake)
need_go(${root})
find_package(ament_cmake REQUIRED)
find_package(rcl REQUIRED)
need_jazzy(${rcl_VERSION})

include(cgo.cmake)
write_cgo_env(${CMAKE_CURRENT_BINARY_DIR}/cgo.env
  rcl rcl_yaml_param_parser rcutils rmw rmw_implementation rosidl_typesupport_introspection_c)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/cgo.env DESTINATION share/${PROJECT_NAME})

# These are links to switchyard, which runs the node that it is called as.
set(linked_nodes
  follower_node map_node mission_node robot_node simulator_node gazebo_node static_tf_node ros1_bridge_node markers_node
  localizer_node monitor_node navigator_node behavior_node communication_node logbook_node recorder_node
  spotter_node context_node pilot_node logical_sensors_node reflex_node go_forward_node go_to_goal_node door_finder_node
  arm_simulator_node arm_manager_node arm_mission_node
  unicycle_node nomad200_node nomad200_emulator_node labmate_node labmate_emulator_node)

set(out ${CMAKE_CURRENT_BINARY_DIR}/bin)
file(MAKE_DIRECTORY ${out})
file(GLOB mains CONFIGURE_DEPENDS ${root}/cmd/switchyard/main.go ${root}/*_node/main.go)
foreach(main ${mains})
  cmake_path(GET main PARENT_PATH folder)
  cmake_path(GET folder FILENAME name)
  list(APPEND folders ${folder})
  if(name STREQUAL "switchyard")
    install(PROGRAMS ${out}/${name} DESTINATION bin)
    foreach(link switchyard ${linked_nodes})
      install(CODE "
        set(nodes \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}/lib/${PROJECT_NAME}\")
        file(MAKE_DIRECTORY \"\${nodes}\")
        file(CREATE_LINK ../../bin/switchyard \"\${nodes}/${link}\" SYMBOLIC)")
    endforeach()
  else()
    install(PROGRAMS ${out}/${name} DESTINATION lib/${PROJECT_NAME})
  endif()
endforeach()

# Go stamps the commit for --version. It would fail on a clone that git distrusts,
# and would take the workspace's commit if the source is no clone of its own.
execute_process(COMMAND git rev-parse --git-dir WORKING_DIRECTORY ${root}
  OUTPUT_VARIABLE git_folder OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
string(COMPARE EQUAL "${git_folder}" .git own_clone)

# Go knows what is out of date, so it is asked every time.
add_custom_target(executables ALL
  COMMAND sh -c ". \"$0\" && exec \"$@\"" ${CMAKE_CURRENT_BINARY_DIR}/cgo.env
    ${GO} build -tags ros2 -buildvcs=${own_clone} -o ${out}/ ${folders}
  WORKING_DIRECTORY ${root}
  VERBATIM)

foreach(folder launch params examples urdf)
  if(EXISTS ${root}/${folder})
    install(DIRECTORY ${root}/${folder} DESTINATION share/${PROJECT_NAME}
      PATTERN __pycache__ EXCLUDE PATTERN *_test.go EXCLUDE PATTERN switchyard_launch EXCLUDE)
  endif()
endforeach()
install(DIRECTORY ${root}/rviz DESTINATION share/${PROJECT_NAME} FILES_MATCHING PATTERN *.rviz)
find_package(ament_cmake_python REQUIRED)
ament_python_install_package(switchyard_launch PACKAGE_DIR ${root}/launch/switchyard_launch)

ament_package()
