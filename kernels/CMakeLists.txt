add_library(slpforge_kernels OBJECT
  backend.cpp
  cpu/cpu_backend.cpp
  cpu/dispatch.cpp
  reference/formulas.cpp
  reference/reference_backend.cpp
  self_test.cpp)
slpforge_source_target(slpforge_kernels)
target_link_libraries(slpforge_kernels PRIVATE hwy::hwy)
# The kernels keep arrays of vectors, which vectors of unknown size do not allow. Those machines use NEON.
target_compile_definitions(slpforge_kernels PRIVATE
  "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
