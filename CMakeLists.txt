cmake_minimum_required(VERSION 3.25)
project(slpforge VERSION 0.1.0 DESCRIPTION "Standard load profiles from smart-meter data" LANGUAGES C CXX)

option(SLPFORGE_TESTS "Build the tests and benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(SLPFORGE_UNITY "Compile the files of a folder as one" ON)
option(SLPFORGE_WERROR "Treat warnings in the sources as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)

include(cmake/dependencies.cmake)
include(cmake/settings.cmake)

add_subdirectory(kernels)
add_subdirectory(src)
if(SLPFORGE_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(bench)
endif()
