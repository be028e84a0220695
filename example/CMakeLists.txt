cmake_minimum_required(VERSION 3.25)
project(slpforge_example LANGUAGES CXX)

# An installed slpforge or, with -DSLPFORGE_GIT=URL, one that is built from its sources.
if(SLPFORGE_GIT)
  include(FetchContent)
  FetchContent_Declare(slpforge GIT_REPOSITORY ${SLPFORGE_GIT} GIT_TAG main)
  FetchContent_MakeAvailable(slpforge)
else()
  find_package(slpforge REQUIRED)
endif()

add_executable(example main.cpp)
target_link_libraries(example PRIVATE slpforge::slpforge)
