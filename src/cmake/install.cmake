include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/deform)
install(TARGETS deform EXPORT deform)
install(DIRECTORY include/deform TYPE INCLUDE)
include(${CMAKE_CURRENT_LIST_DIR}/manual.cmake)
install(EXPORT deform NAMESPACE deform:: FILE deform-config.cmake DESTINATION ${package_dir})

# Every release runs the programs written for earlier ones.
write_basic_package_version_file(deform-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/deform-config-version.cmake DESTINATION ${package_dir})

# Paths relative to the .pc file let an unpacked archive work from any folder.
file(RELATIVE_PATH pc_to_include ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(${CMAKE_CURRENT_LIST_DIR}/deform.pc.in deform.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/deform.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(TARGET deform_tool)
    file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
    set(origin $<IF:$<PLATFORM_ID:Darwin>,@loader_path,$ORIGIN>)
    set_target_properties(deform_tool PROPERTIES INSTALL_RPATH "${origin}/${bin_to_lib}")
    install(TARGETS deform_tool)
endif()

if(PROJECT_IS_TOP_LEVEL)
    set(CPACK_PACKAGE_NAME libdeform)
    set(CPACK_GENERATOR TGZ)
    set(CPACK_SOURCE_GENERATOR TGZ)
    set(CPACK_SOURCE_IGNORE_FILES "/\\\\.git/;^${PROJECT_SOURCE_DIR}/build/")
    include(CPack)
endif()
