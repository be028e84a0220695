cmake_minimum_required(VERSION 3.25)
project(slpforge_callers LANGUAGES CXX)

find_package(slpforge REQUIRED)
add_executable(every_command every_command.cpp)
target_link_libraries(every_command PRIVATE slpforge::slpforge)

find_package(MPI REQUIRED)
add_executable(on_two_ranks on_two_ranks.cpp)
target_link_libraries(on_two_ranks PRIVATE slpforge::slpforge MPI::MPI_CXX)
