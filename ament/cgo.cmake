# Appends to the list named by out the libraries that hold a target's own symbols.
# A target with no file stands for those that it links.
function(append_libraries out target)
  get_target_property(type ${target} TYPE)
  if(type STREQUAL "INTERFACE_LIBRARY")
    get_target_property(linked ${target} INTERFACE_LINK_LIBRARIES)
    foreach(other ${linked})
      if(TARGET ${other})
        append_libraries(${out} ${other})
      elseif(EXISTS ${other})
        list(APPEND ${out} ${other})
      endif()
    endforeach()
  else()
    list(APPEND ${out} "$<TARGET_LINKER_FILE:${target}>")
  endif()
  set(${out} ${${out}} PARENT_SCOPE)
endfunction()

# Finds the ROS packages named after path, and writes there a shell script that
# exports the flags with which cgo compiles and links against them.
macro(write_cgo_env path)
  add_library(cgo INTERFACE)
  foreach(cgo_package ${ARGN})
    find_package(${cgo_package} REQUIRED)
    target_link_libraries(cgo INTERFACE ${cgo_package}::${cgo_package})
    append_libraries(cgo_libraries ${cgo_package}::${cgo_package})
  endforeach()
  list(REMOVE_DUPLICATES cgo_libraries)
  list(JOIN cgo_libraries "\" \"" cgo_libraries)
  set(cgo_includes "$<REMOVE_DUPLICATES:$<TARGET_PROPERTY:cgo,INTERFACE_INCLUDE_DIRECTORIES>>")
  file(GENERATE OUTPUT ${path} CONTENT
"# Source this file to build with go build -tags ros2.
export CGO_ENABLED=1
export CGO_CPPFLAGS='\"-I$<JOIN:${cgo_includes},\" \"-I>\"'
export CGO_LDFLAGS='-Wl,--as-needed \"${cgo_libraries}\"'
")
endmacro()
