# Sets SLPFORGE_HAVE_CUDA. CUDA is never required.
include(${CMAKE_CURRENT_LIST_DIR}/gpu_architectures.cmake)
set(SLPFORGE_CUDA_ARCHITECTURES "" CACHE STRING
  "GPU architectures, such as 80;90, or \"present\" for this machine's. Empty for all that a release has")
set(SLPFORGE_HAVE_CUDA OFF)
if(SLPFORGE_CUDA)
  include(CheckLanguage)
  check_language(CUDA)
endif()

if(SLPFORGE_CUDA AND CMAKE_CUDA_COMPILER)
  set(slpforge_asked_gpus "${CMAKE_CUDA_ARCHITECTURES}")
  if(NOT slpforge_asked_gpus)
    set(slpforge_asked_gpus "$ENV{CUDAARCHS}")
    # CMake's own test of the compiler needs one that every toolkit knows.
    set(CMAKE_CUDA_ARCHITECTURES 80)
  endif()
  enable_language(CUDA)
  find_package(CUDAToolkit)
  if(CMAKE_CUDA_COMPILER_VERSION VERSION_GREATER_EQUAL 12 AND TARGET CUDA::cudart_static AND TARGET CUDA::cublas)
    set(SLPFORGE_HAVE_CUDA ON)
  endif()
endif()

if(SLPFORGE_HAVE_CUDA)
  slpforge_gpu_architectures(slpforge_gpus "${SLPFORGE_CUDA_ARCHITECTURES}" "${slpforge_asked_gpus}"
    ${CMAKE_CUDA_COMPILER_VERSION})
  message(STATUS "slpforge: building for the GPU architectures ${slpforge_gpus}")
else()
  message(STATUS "slpforge: building without CUDA, which needs nvcc 12 or later and cuBLAS")
endif()
