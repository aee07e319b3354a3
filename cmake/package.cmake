# What `cmake --install` installs, and the .deb that CPack makes of it.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

# Sets `out` to the static libraries that are defined in and below `folder`.
function(sureflow_libraries_in folder out)
  get_directory_property(targets DIRECTORY ${folder} BUILDSYSTEM_TARGETS)
  get_directory_property(folders DIRECTORY ${folder} SUBDIRECTORIES)
  set(found)
  foreach(target IN LISTS targets)
    get_target_property(type ${target} TYPE)
    if(type STREQUAL STATIC_LIBRARY)
      list(APPEND found ${target})
    endif()
  endforeach()
  foreach(nested IN LISTS folders)
    sureflow_libraries_in(${nested} below)
    list(APPEND found ${below})
  endforeach()
  set(${out} ${found} PARENT_SCOPE)
endfunction()

sureflow_libraries_in(${PROJECT_SOURCE_DIR}/core libraries)
list(REMOVE_ITEM libraries sureflow_testing)
install(TARGETS sureflow_core ${libraries} EXPORT sureflow-targets
        ARCHIVE DESTINATION ${CMAKE_INSTALL_LIBDIR}/sureflow)
install(DIRECTORY core DESTINATION include/sureflow FILES_MATCHING PATTERN *.h
        REGEX "/(forwarding|testing|testdata|fuzz|test_support\\.h)$" EXCLUDE)
# Released headers that have moved keep their old paths in the installed package.
install(DIRECTORY core/forwarding/ DESTINATION include/sureflow/core)

set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/sureflow)
write_basic_package_version_file(sureflow-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT sureflow-targets DESTINATION ${config_folder})
install(FILES cmake/sureflow-config.cmake ${PROJECT_BINARY_DIR}/sureflow-config-version.cmake
        DESTINATION ${config_folder})

install(DIRECTORY proto/sureflow DESTINATION include)
install(DIRECTORY examples DESTINATION ${CMAKE_INSTALL_DATADIR}/sureflow)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md TYPE DOC OPTIONAL)

# Everything that is installed.
add_custom_target(installed)
add_dependencies(installed ${libraries})

if(SUREFLOW_SERVICE)
  if(NOT TARGET sureflow_report)
    add_subdirectory(client/report)
  endif()
  add_dependencies(installed sureflow sureflow-server)
  install(TARGETS sureflow sureflow-server)
  foreach(program sureflow sureflow-server)
    install(FILES client/completion/sureflow.bash RENAME ${program}
            DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
  endforeach()
  install(FILES client/completion/_sureflow DESTINATION ${CMAKE_INSTALL_DATADIR}/zsh/vendor-completions)
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The sureflow project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "reliable flows in networks whose parts can fail")
set(CPACK_PACKAGE_DESCRIPTION
    "The gRPC server, the command line, the API's protos and the C++ core library.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# Graphviz lays out reports. The others are needed only to link the core library.
string(JOIN ", " CPACK_DEBIAN_PACKAGE_RECOMMENDS
       graphviz pkgconf libabsl-dev nlohmann-json3-dev libpugixml-dev libuchardet-dev
       coinor-libclp-dev libsuitesparse-dev libzip-dev zlib1g-dev libexpat1-dev)
include(CPack)
