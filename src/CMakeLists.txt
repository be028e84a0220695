# slpforge_core is all under the public interface. The tests and that interface are made from it.
file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS *.cpp)
list(FILTER core_sources EXCLUDE REGEX "^${CMAKE_CURRENT_SOURCE_DIR}/(api|cli|market|parquet|report)/")
if(SLPFORGE_MPI)
  list(FILTER core_sources EXCLUDE REGEX "/without_mpi.cpp$")
else()
  list(FILTER core_sources EXCLUDE REGEX "/mpi_job.cpp$")
endif()
add_library(slpforge_core STATIC ${core_sources})
slpforge_source_target(slpforge_core)
slpforge_compile_by_folder(slpforge_core)
target_link_libraries(slpforge_core PRIVATE
  slpforge_kernels slpforge_gpu slpforge_pages
  HDF5::HDF5 $<$<BOOL:${SLPFORGE_MPI}>:MPI::MPI_CXX> Boost::headers Eigen3::Eigen FastFloat::fast_float Iconv::Iconv LibArchive::LibArchive
  nlohmann_json::nlohmann_json pugixml::pugixml ZLIB::ZLIB absl::time slpforge_freexl slpforge_utf8proc
  slpforge_xxhash)
set_source_files_properties(base/version.cpp PROPERTIES COMPILE_DEFINITIONS SLPFORGE_VERSION="${PROJECT_VERSION}")
target_compile_definitions(slpforge_core PRIVATE SLPFORGE_ZONEINFO="${SLPFORGE_ZONEINFO}")

# For code in which nothing is hot. It builds twice as fast like this.
function(slpforge_light_target target)
  slpforge_source_target(${target})
  slpforge_compile_by_folder(${target})
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
  target_link_libraries(${target} PRIVATE nlohmann_json::nlohmann_json)
endfunction()

file(GLOB_RECURSE pages_sources CONFIGURE_DEPENDS market/*.cpp report/*.cpp)
add_library(slpforge_pages OBJECT ${pages_sources})
slpforge_light_target(slpforge_pages)
target_link_libraries(slpforge_pages PRIVATE pugixml::pugixml)

file(GLOB api_sources CONFIGURE_DEPENDS api/*.cpp)
add_library(slpforge_api OBJECT ${api_sources})
slpforge_light_target(slpforge_api)
target_link_libraries(slpforge_api PRIVATE slpforge_core Boost::program_options)

# Shared, so that its users need not find what it is built on.
add_library(slpforge SHARED)
add_library(slpforge::slpforge ALIAS slpforge)
target_include_directories(slpforge PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_features(slpforge PUBLIC cxx_std_20)
target_link_libraries(slpforge PRIVATE $<BUILD_INTERFACE:slpforge_api>)
target_link_options(slpforge PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/api/exports.map LINKER:--as-needed)
set_target_properties(slpforge PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

if(SLPFORGE_PROGRAM)
  file(GLOB program_sources CONFIGURE_DEPENDS cli/*.cpp)
  add_executable(slpforge_program ${program_sources})
  slpforge_light_target(slpforge_program)
  target_link_libraries(slpforge_program PRIVATE slpforge_api Boost::program_options)
  set_target_properties(slpforge_program PROPERTIES OUTPUT_NAME slpforge RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endif()

set(SLPFORGE_ARROW "" CACHE PATH "Where Apache Arrow is, to read Parquet: a prefix such as /usr, or the folder of pyarrow")
if(SLPFORGE_ARROW)
  add_executable(slpforge-parquet parquet/main.cpp)
  slpforge_source_target(slpforge-parquet)
  find_path(ARROW_INCLUDES parquet/arrow/reader.h PATHS ${SLPFORGE_ARROW}/include NO_DEFAULT_PATH NO_CACHE REQUIRED)
  target_include_directories(slpforge-parquet SYSTEM PRIVATE ${ARROW_INCLUDES})
  foreach(name parquet arrow)
    # The libraries of pyarrow have only names with a version.
    file(GLOB found ${SLPFORGE_ARROW}/lib${name}.so.* ${SLPFORGE_ARROW}/lib*/lib${name}.so ${SLPFORGE_ARROW}/lib/*/lib${name}.so)
    if(NOT found)
      message(FATAL_ERROR "SLPFORGE_ARROW is ${SLPFORGE_ARROW}, but lib${name} is not there.")
    endif()
    list(GET found 0 library)
    target_link_libraries(slpforge-parquet PRIVATE ${library})
  endforeach()
  set_target_properties(slpforge-parquet PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS slpforge-parquet)
endif()
