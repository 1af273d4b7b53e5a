# Most of an interface package's build goes into reading the same headers for each
# message. These short cuts are known to work only with the pinned generators.
function(read_headers_once)
  get_directory_property(targets BUILDSYSTEM_TARGETS)
  foreach(target ${targets})
    if(target MATCHES "__rosidl_typesupport_introspection_cpp$")
      # Its files specialise each other's templates, and so cannot be joined.
      target_precompile_headers(${target} PRIVATE <algorithm> <array> <memory> <stdexcept> <string> <vector>)
    elseif(target MATCHES "__rosidl_(typesupport_.*|generator_py)$")
      set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
    endif()
  endforeach()
endfunction()
cmake_language(DEFER CALL read_headers_once)
