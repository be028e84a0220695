add_library(slpforge_kernels OBJECT
  backend.cpp
  cpu/cpu_backend.cpp
  cpu/dispatch.cpp
  cpu/warp.cpp
  reference/formulas.cpp
  reference/warp.cpp
  reference/reference_backend.cpp
  sample_rows.cpp
  self_test.cpp)
slpforge_source_target(slpforge_kernels)
target_link_libraries(slpforge_kernels PRIVATE hwy::hwy)
# The kernels keep arrays of vectors, which vectors of unknown size do not allow. Those machines use NEON.
target_compile_definitions(slpforge_kernels PRIVATE
  "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
# These checks keep every vector out of its register, and would make the suite take hours. Bounds are still checked.
if(SLPFORGE_SANITIZED)
  target_compile_options(slpforge_kernels PRIVATE -O2 -fno-sanitize-address-use-after-scope
    -fno-sanitize=null,alignment,object-size,pointer-overflow)
endif()

# The tests compile these for the host too.
set(gpu_sources blas.cpp cuda_backend.cpp device_list.cpp device_rows.cpp runtime.cpp
  central_mass.cu fuzzy.cu fuzzy_warp.cu labels.cu loads.cu scans.cu validity.cu warp.cu)
list(TRANSFORM gpu_sources PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/cuda/)
set(SLPFORGE_GPU_SOURCES ${gpu_sources} PARENT_SCOPE)

if(NOT SLPFORGE_HAVE_CUDA)
  add_library(slpforge_gpu OBJECT cuda/no_cuda.cpp)
  slpforge_source_target(slpforge_gpu)
  return()
endif()

add_library(slpforge_gpu OBJECT ${gpu_sources} cuda/load_blas.cpp)
slpforge_source_target(slpforge_gpu)
set(kernel_sources ${gpu_sources})
list(FILTER kernel_sources INCLUDE REGEX "\\.cu$")
set_source_files_properties(${kernel_sources} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
slpforge_compile_by_folder(slpforge_gpu)
set_target_properties(slpforge_gpu PROPERTIES CUDA_STANDARD 17 CUDA_STANDARD_REQUIRED ON CUDA_ARCHITECTURES "${slpforge_gpus}")
# The static runtime looks for a driver only when it is first called, so the program starts without one.
target_link_libraries(slpforge_gpu PUBLIC CUDA::cudart_static ${CMAKE_DL_LIBS})
cmake_path(GET CUDA_cublas_LIBRARY PARENT_PATH blas_folder)
target_compile_definitions(slpforge_gpu PRIVATE SLPFORGE_CUDA_LIBRARY_DIR="${blas_folder}")
if(SLPFORGE_WERROR)
  target_compile_options(slpforge_gpu PRIVATE $<$<COMPILE_LANGUAGE:CUDA>:--Werror=all-warnings>)
endif()
