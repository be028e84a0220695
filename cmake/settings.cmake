find_program(SLPFORGE_CCACHE ccache)
if(SLPFORGE_CCACHE AND PROJECT_IS_TOP_LEVEL AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${SLPFORGE_CCACHE})
  set(CMAKE_CUDA_COMPILER_LAUNCHER ${SLPFORGE_CCACHE})
endif()

if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=")
  set(SLPFORGE_SANITIZED ON)
endif()

# What all of the project's own code needs to see its headers.
add_library(slpforge_internal INTERFACE)
target_include_directories(slpforge_internal INTERFACE
  ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR})
target_link_libraries(slpforge_internal INTERFACE OpenMP::OpenMP_CXX fmt::fmt)

# Most of a file's compile time goes into the standard headers, so a folder's files are compiled as one. That makes
# a build, and clang-tidy, about four times as fast. Names must therefore be unique within a folder.
function(slpforge_compile_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${SLPFORGE_UNITY} UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP "${group}")
  endforeach()
endfunction()

function(slpforge_source_target target)
  target_link_libraries(${target} PRIVATE $<BUILD_INTERFACE:slpforge_internal>)
  # The first two -f flags let loops with comparisons and square roots vectorise. Unlike -ffast-math they change no
  # result, and keep NaN, which marks a gap.
  set(flags -Wall -Wextra -Wshadow -Wnon-virtual-dtor -Wno-missing-field-initializers -fno-trapping-math -fno-math-errno
    -fno-semantic-interposition)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    list(APPEND flags -Wno-restrict)  # GCC bug 105329: a false alarm inside std::string.
  endif()
  if(SLPFORGE_WERROR)
    list(APPEND flags -Werror)
  endif()
  target_compile_options(${target} PRIVATE "$<$<COMPILE_LANGUAGE:CXX>:${flags}>")
endfunction()
