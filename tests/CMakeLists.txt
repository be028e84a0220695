find_package(GTest REQUIRED)

add_library(test_settings INTERFACE)
target_link_libraries(test_settings INTERFACE slpforge_internal GTest::gmock nlohmann_json::nlohmann_json)
# Unoptimised, tests build three times as fast, and the library does the work. The warning is only about unity builds.
target_compile_options(test_settings INTERFACE -O0 $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)

function(add_test_objects name)
  file(GLOB sources CONFIGURE_DEPENDS ${ARGN})
  add_library(${name} OBJECT ${sources})
  target_link_libraries(${name} PUBLIC slpforge_internal slpforge_core PRIVATE test_settings hwy::hwy ZLIB::ZLIB HDF5::HDF5
    LibArchive::LibArchive slpforge_xlsxwriter)
  set_target_properties(${name} PROPERTIES UNITY_BUILD ${SLPFORGE_UNITY} UNITY_BUILD_BATCH_SIZE 0)
endfunction()

add_test_objects(test_support support/*.cpp)
add_test_objects(backend_suite kernels/*.cpp)
add_test_objects(input_tests base/*.cpp calendar/*.cpp store/*.cpp tables/*.cpp ingest/*.cpp weather/*.cpp)
add_test_objects(method_tests engine/*.cpp cluster/*.cpp model/*.cpp sample/*.cpp scoring/*.cpp derive/*.cpp)
add_test_objects(analysis_tests customers/*.cpp tracking/*.cpp updates/*.cpp)
add_test_objects(program_tests cli/*.cpp)
add_test_objects(api_tests api/*.cpp)
add_test_objects(robustness_tests robustness/*.cpp fuzz/*.cpp)

add_executable(slpforge_tests backends_test.cpp)
target_link_libraries(slpforge_tests PRIVATE test_settings test_support backend_suite input_tests method_tests
  analysis_tests program_tests api_tests robustness_tests slpforge hwy::hwy GTest::gmock_main)
add_dependencies(slpforge_tests slpforge_program)

# CTest reads this before it runs any test. Tests run side by side, so waiting threads must not spin.
file(CONFIGURE OUTPUT environment.cmake @ONLY CONTENT [[
set(ENV{OMP_WAIT_POLICY} passive)
set(ENV{LSAN_OPTIONS} "suppressions='@CMAKE_CURRENT_SOURCE_DIR@/leak_suppressions.txt':print_suppressions=0")
set(ENV{SLPFORGE_PROGRAM} "@PROJECT_BINARY_DIR@/slpforge")
set(ENV{SLPFORGE_SHARED} "@PROJECT_SOURCE_DIR@/../shared")
set(ENV{SLPFORGE_TESTS_FOLDER} "@CMAKE_CURRENT_SOURCE_DIR@")
set(ENV{SLPFORGE_MPIRUN} "@MPIEXEC_EXECUTABLE@")
]])
set_property(DIRECTORY APPEND PROPERTY TEST_INCLUDE_FILES ${CMAKE_CURRENT_BINARY_DIR}/environment.cmake)
set(test_seconds 600)
set(script_seconds 900)
if(SLPFORGE_SANITIZED)
  set(test_seconds 3600)
  set(script_seconds 3600)
endif()
include(GoogleTest)
gtest_discover_tests(slpforge_tests NO_PRETTY_VALUES DISCOVERY_TIMEOUT 60 PROPERTIES TIMEOUT ${test_seconds})

add_test(NAME layers COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/layers/run)
add_test(NAME gpu_pretended COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/gpu/pretended $<TARGET_FILE:slpforge_program> ${CMAKE_COMMAND})
if(SLPFORGE_CUDA)
  add_test(NAME gpu_in_use COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/gpu/in-use $<TARGET_FILE:slpforge_program>)
  set_tests_properties(gpu_in_use PROPERTIES SKIP_RETURN_CODE 77)
endif()
add_test(NAME manual COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/manual/run $<TARGET_FILE:slpforge_program>)
add_test(NAME recompute COMMAND python3 ${CMAKE_CURRENT_SOURCE_DIR}/recompute/check.py $<TARGET_FILE:slpforge_program>)
add_test(NAME family COMMAND python3 ${CMAKE_CURRENT_SOURCE_DIR}/family/check.py $<TARGET_FILE:slpforge_program>)
set_tests_properties(family PROPERTIES SKIP_RETURN_CODE 77)
find_program(SLPFORGE_CHROMIUM NAMES chromium chromium-browser google-chrome)
add_test(NAME reports COMMAND python3 ${CMAKE_CURRENT_SOURCE_DIR}/reports/check.py $<TARGET_FILE:slpforge_program> ${SLPFORGE_CHROMIUM})
set_tests_properties(manual recompute reports PROPERTIES TIMEOUT ${script_seconds} COST 50)
if(NOT SLPFORGE_CHROMIUM)
  set_tests_properties(reports PROPERTIES DISABLED ON)
endif()

# These bring sanitizers of their own, and ThreadSanitizer cannot be mixed with another.
if(NOT SLPFORGE_SANITIZED)
  add_subdirectory(cuda_on_host)
endif()
