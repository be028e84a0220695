include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/slpforge)
install(TARGETS slpforge EXPORT slpforge INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT slpforge NAMESPACE slpforge:: FILE slpforgeConfig.cmake DESTINATION ${package_folder})
write_basic_package_version_file(slpforgeConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/slpforgeConfigVersion.cmake DESTINATION ${package_folder})
install(DIRECTORY include/slpforge TYPE INCLUDE)

install(TARGETS slpforge_program)
# Libraries from modules stay where the build found them.
set_target_properties(slpforge slpforge_program PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
add_custom_command(OUTPUT slpforge.1 slpforge.bash DEPENDS slpforge_program VERBATIM
  COMMAND slpforge_program help --man > slpforge.1
  COMMAND slpforge_program help --bash > slpforge.bash)
add_custom_target(slpforge_manual ALL DEPENDS slpforge.1 slpforge.bash)
install(FILES ${PROJECT_BINARY_DIR}/slpforge.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${PROJECT_BINARY_DIR}/slpforge.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME slpforge)
install(DIRECTORY jobs DESTINATION ${CMAKE_INSTALL_DATADIR}/slpforge USE_SOURCE_PERMISSIONS)
install(DIRECTORY docs example jobs TYPE DOC)
# The table of holidays carries its source's notice.
install(FILES README.md src/calendar/holiday_table.txt TYPE DOC)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The slpforge project" CACHE STRING "The maintainer of the .deb")
set(CPACK_PACKAGE_DESCRIPTION "slpforge derives standard load profiles for electricity markets, and scores them.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS tzdata)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS openmpi-bin)
include(CPack)
