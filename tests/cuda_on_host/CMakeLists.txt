# The CUDA back end's own sources, built by the host compiler against the stand-in in this folder.
find_path(THRUST_INCLUDE_DIR thrust/transform_reduce.h HINTS ${CUDAToolkit_INCLUDE_DIRS} PATH_SUFFIXES cccl)
if(NOT THRUST_INCLUDE_DIR)
  message(STATUS "slpforge: Thrust is missing, so the CUDA kernels are not tested on the host")
  return()
endif()

# One file includes them all, so that each variant is one compilation.
function(add_on_host_program name sanitizer)
  set(text "")
  foreach(source IN LISTS SLPFORGE_GPU_SOURCES)
    cmake_path(RELATIVE_PATH source BASE_DIRECTORY ${PROJECT_SOURCE_DIR})
    string(APPEND text "#include \"${source}\"\n")
  endforeach()
  foreach(source blocks.cpp cublas.cpp runtime.cpp)
    string(APPEND text "#include \"tests/cuda_on_host/${source}\"\n")
  endforeach()
  file(CONFIGURE OUTPUT on_host.cpp CONTENT "${text}")

  add_executable(${name} ${CMAKE_CURRENT_BINARY_DIR}/on_host.cpp)
  target_link_libraries(${name} PRIVATE on_host_settings on_host_cases backend_suite test_support GTest::gmock_main)
  if(sanitizer)
    # Only the kernels and the stand-in are instrumented; they are what is under test.
    target_compile_options(${name} PRIVATE -fsanitize=${sanitizer} -g1)
    target_link_options(${name} PRIVATE -fsanitize=${sanitizer})
  endif()
  # ThreadSanitizer knows nothing of OpenMP's barriers, and idle OpenMP threads would slow the stand-in's down.
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES TIMEOUT 900 COST 100 ENVIRONMENT "OMP_NUM_THREADS=1;TSAN_OPTIONS=halt_on_error=1;UBSAN_OPTIONS=halt_on_error=1")
endfunction()

add_library(on_host_settings INTERFACE)
target_include_directories(on_host_settings INTERFACE ${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(on_host_settings SYSTEM INTERFACE ${THRUST_INCLUDE_DIR})
# Renaming the namespace keeps these symbols apart from nvcc's.
target_compile_definitions(on_host_settings INTERFACE gpu=gpu_on_host
  THRUST_DEVICE_SYSTEM=THRUST_DEVICE_SYSTEM_CPP)
target_compile_options(on_host_settings INTERFACE -O1 -fno-strict-aliasing -Wno-subobject-linkage)

add_library(on_host_cases OBJECT cuda_on_host_test.cpp)
target_link_libraries(on_host_cases PRIVATE on_host_settings test_settings)

add_on_host_program(cuda_on_host_address address,undefined)
add_on_host_program(cuda_on_host_thread thread)
