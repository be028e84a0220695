# Data tables stay plain text in the repository. For src/FOLDER/NAME.txt this writes embedded/NAME.inc, a string literal.
function(slpforge_embed file)
  cmake_path(GET file STEM name)
  file(READ ${PROJECT_SOURCE_DIR}/${file} text)
  file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/generated/embedded/${name}.inc CONTENT "R\"table(@text@)table\"\n" @ONLY)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${file})
endfunction()

slpforge_embed(src/calendar/holiday_table.txt)
slpforge_embed(src/tables/words.txt)
target_include_directories(slpforge_internal INTERFACE ${PROJECT_BINARY_DIR}/generated)
