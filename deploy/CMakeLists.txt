# What is installed besides the library, and the two Debian packages that `cpack` makes.

set(doc_dir ${CMAKE_INSTALL_DATAROOTDIR}/doc/menger)

set(manuals)
foreach(program menger mengerd menger-controller)
  add_custom_command(
    OUTPUT ${program}.1.gz ${program}.bash
    COMMAND ${program} --help-man > ${program}.1
    COMMAND gzip --best --no-name --force ${program}.1
    COMMAND ${program} --help-bash > ${program}.bash
    DEPENDS ${program}
    COMMENT "Writing the manual page and completion of ${program}")
  list(APPEND manuals ${program}.1.gz ${program}.bash)
  install(TARGETS ${program} COMPONENT programs)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${program}.1.gz
          DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 COMPONENT programs)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${program}.bash RENAME ${program}
          DESTINATION ${CMAKE_INSTALL_DATAROOTDIR}/bash-completion/completions COMPONENT programs)
endforeach()
add_custom_target(manuals ALL DEPENDS ${manuals})

install(FILES systemd/mengerd.service systemd/menger-controller.service
        DESTINATION lib/systemd/system COMPONENT programs)
install(FILES systemd/networkd.conf RENAME 50-menger.conf
        DESTINATION lib/systemd/networkd.conf.d COMPONENT programs)
install(FILES systemd/sysctl.conf RENAME 30-menger.conf DESTINATION lib/sysctl.d COMPONENT programs)
install(FILES ../config/alerts.yaml DESTINATION ${CMAKE_INSTALL_DATAROOTDIR}/menger
        COMPONENT programs)
install(DIRECTORY ../config/ DESTINATION ${doc_dir}/examples COMPONENT programs)
install(DIRECTORY ../docs DESTINATION ${doc_dir} COMPONENT programs)
install(FILES ../README.md ../CHANGELOG.md ../CONTRIBUTING.md DESTINATION ${doc_dir} COMPONENT programs)

set(CPACK_GENERATOR DEB)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The Menger maintainers")
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_COMPRESSION_TYPE gzip)

set(CPACK_DEBIAN_PROGRAMS_PACKAGE_NAME menger)
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_SECTION net)
set(CPACK_DEBIAN_PROGRAMS_DESCRIPTION "The daemon, the controller and the command-line tool.")
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_SHLIBDEPS ON)
# For useradd in postinst, and kill in the units.
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_DEPENDS "passwd, procps")
# Only for pictures of nodes without coordinates, which a router can do without.
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_RECOMMENDS graphviz)
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_SUGGESTS "iproute2, libmenger-dev")
file(GLOB CPACK_DEBIAN_PROGRAMS_PACKAGE_CONTROL_EXTRA debian/*)
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_CONTROL_STRICT_PERMISSION ON)

set(CPACK_DEBIAN_LIBRARY_PACKAGE_NAME libmenger-dev)
set(CPACK_DEBIAN_LIBRARY_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_LIBRARY_DESCRIPTION "The static C++ library, its headers and its CMake package.")
set(CPACK_DEBIAN_LIBRARY_PACKAGE_DEPENDS
    "libfmt-dev, libpugixml-dev, libutf8proc-dev, libyaml-cpp-dev, nlohmann-json3-dev")
include(CPack)
