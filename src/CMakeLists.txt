file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS *.cpp)
list(FILTER library_sources EXCLUDE REGEX "/src/(cli|publish)/")

# Little in it is hot, and it builds twice as fast like this.
file(GLOB_RECURSE publish_sources CONFIGURE_DEPENDS publish/*.cpp)
add_library(slpforge_publish OBJECT ${publish_sources})
slpforge_source_target(slpforge_publish)
slpforge_compile_by_folder(slpforge_publish)
target_compile_options(slpforge_publish PRIVATE $<$<CONFIG:Release>:-O1>)
target_link_libraries(slpforge_publish PRIVATE nlohmann_json::nlohmann_json slpforge_xlsxwriter)

add_library(slpforge STATIC ${library_sources})
add_library(slpforge::slpforge ALIAS slpforge)
slpforge_source_target(slpforge)
slpforge_compile_by_folder(slpforge)
target_include_directories(slpforge PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_features(slpforge PUBLIC cxx_std_20)
target_link_libraries(slpforge PRIVATE
  slpforge_kernels slpforge_gpu slpforge_publish
  HDF5::HDF5 MPI::MPI_CXX Eigen3::Eigen FastFloat::fast_float Iconv::Iconv ZLIB::ZLIB
  nlohmann_json::nlohmann_json LibArchive::LibArchive pugixml::pugixml slpforge_cctz slpforge_xlsxwriter slpforge_xxhash)
set_source_files_properties(base/version.cpp PROPERTIES COMPILE_DEFINITIONS SLPFORGE_VERSION="${PROJECT_VERSION}")

file(GLOB program_sources CONFIGURE_DEPENDS cli/*.cpp)
add_executable(slpforge_program ${program_sources})
slpforge_source_target(slpforge_program)
slpforge_compile_by_folder(slpforge_program)
target_compile_options(slpforge_program PRIVATE $<$<CONFIG:Release>:-O1>)  # Nothing here is hot.
target_link_libraries(slpforge_program PRIVATE slpforge Boost::program_options nlohmann_json::nlohmann_json)
set_target_properties(slpforge_program PROPERTIES OUTPUT_NAME slpforge RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
