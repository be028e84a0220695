# The fuzzer, for the preset fuzz. It is built from the parsers' own sources, and needs one kernel.
set(src ${PROJECT_SOURCE_DIR}/src)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${src}/base/*.cpp ${src}/calendar/*.cpp ${src}/store/*.cpp ${src}/tables/*.cpp
  ${src}/ingest/*.cpp)
list(FILTER sources EXCLUDE REGEX "/(census|census_report|import_report|json|linear_algebra|missingness|series_report|version)\\.cpp$")
add_executable(slpforge_fuzz entry.cpp targets.cpp plain/transpose.cpp ${sources} ${src}/engine/communicator.cpp
  ${src}/model/calendar_file.cpp
  ${src}/weather/services.cpp ${src}/weather/sun.cpp ${src}/weather/weather.cpp ${src}/weather/weather_columns.cpp ${src}/weather/weather_file.cpp)
slpforge_compile_by_folder(slpforge_fuzz)
target_link_libraries(slpforge_fuzz PRIVATE nlohmann_json::nlohmann_json slpforge_internal HDF5::HDF5 FastFloat::fast_float Iconv::Iconv
  LibArchive::LibArchive pugixml::pugixml ZLIB::ZLIB absl::time slpforge_freexl slpforge_utf8proc slpforge_xxhash)
target_compile_definitions(slpforge_fuzz PRIVATE SLPFORGE_ZONEINFO="${SLPFORGE_ZONEINFO}")
# Tracing comparisons takes a third of the time, and the dictionary has the words that it would find.
target_compile_options(slpforge_fuzz PRIVATE -fsanitize=fuzzer -fno-sanitize-coverage=trace-cmp -O2)
target_link_options(slpforge_fuzz PRIVATE -fsanitize=fuzzer)
