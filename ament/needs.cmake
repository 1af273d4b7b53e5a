# What a build needs, checked first, since compilers say it in hundreds of lines.
# A message that starts with a space is printed as one line.

# Sets GO to a go command that can build the module in root.
function(need_go root)
  file(STRINGS ${root}/go.mod wanted REGEX "^go ")
  string(REGEX MATCH "[0-9.]+" wanted "${wanted}")
  set(advice "Switchyard needs Go ${wanted} or later: install it from https://go.dev/dl/ and put it first on the PATH")

  find_program(found go PATHS /usr/local/go/bin)
  set(go ${found})
  unset(found CACHE) # so that the next build finds a Go that was installed meanwhile
  if(NOT go)
    message(FATAL_ERROR " ${advice} (there is no go command).")
  endif()

  # In the module, Go 1.21 and later fetch the version that it asks for, if they may.
  execute_process(COMMAND ${go} version WORKING_DIRECTORY ${root} OUTPUT_VARIABLE answer ERROR_VARIABLE complaint)
  if(NOT answer MATCHES "go([0-9]+[0-9.]*)")
    string(STRIP "${complaint}" complaint)
    string(REPLACE "\n" " " complaint "${complaint}")
    message(FATAL_ERROR " ${advice} (${go} says: ${complaint}).")
  elseif(CMAKE_MATCH_1 VERSION_LESS wanted)
    message(FATAL_ERROR " ${advice} (${go} is ${CMAKE_MATCH_1}).")
  endif()
  set(GO ${go} PARENT_SCOPE)
endfunction()

# Humble has rcl 5, Iron 6, and Jazzy 9.
function(need_jazzy rcl_version)
  if(rcl_version VERSION_LESS 9)
    message(FATAL_ERROR " Switchyard needs ROS 2 Jazzy or later, and this ROS has rcl ${rcl_version}: source a newer one, and delete build/ and install/.")
  endif()
endfunction()
