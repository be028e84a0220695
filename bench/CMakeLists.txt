# The benchmarks that need more than the program. bench/run starts them.
add_custom_target(benchmarks)
if(SLPFORGE_HAVE_CUDA)
  add_executable(gpu_pass gpu_pass.cpp)
  slpforge_source_target(gpu_pass)
  target_link_libraries(gpu_pass PRIVATE slpforge_core CUDA::cudart_static)
  add_dependencies(benchmarks gpu_pass)
endif()
