# Menger::menger is the installed library: every folder but those that only the programs need.
add_library(menger_library INTERFACE)
add_library(Menger::menger ALIAS menger_library)
set_target_properties(menger_library PROPERTIES EXPORT_NAME menger)
install(TARGETS menger_library EXPORT Menger COMPONENT library)
set(not_installed api forwarding kernel net node)

# Makes the current folder the library Menger::<name>; the arguments are what it links.
function(menger_library name)
  menger_folder_sources(sources)
  add_library(menger_${name} STATIC ${sources})
  add_library(Menger::${name} ALIAS menger_${name})
  set_target_properties(menger_${name} PROPERTIES EXPORT_NAME ${name})
  target_compile_features(menger_${name} PUBLIC cxx_std_20)
  target_include_directories(menger_${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/lib>)
  target_link_libraries(menger_${name} ${ARGN} PRIVATE fmt::fmt)
  if(NOT name IN_LIST not_installed)
    # So that it can be part of a shared object, such as the Python module, and be no slower for it.
    set_target_properties(menger_${name} PROPERTIES POSITION_INDEPENDENT_CODE ON)
    target_compile_options(menger_${name} PRIVATE -fno-semantic-interposition)
    target_link_libraries(menger_library INTERFACE menger_${name})
    install(TARGETS menger_${name} EXPORT Menger ARCHIVE COMPONENT library
            INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  endif()
endfunction()

if(MENGER_PROGRAMS)
  menger_add_folders()
else()
  menger_add_folders(EXCEPT ${not_installed})
endif()

install(CODE "set(headers_from [[${PROJECT_SOURCE_DIR}/lib]])
              set(headers_to [[${CMAKE_INSTALL_INCLUDEDIR}]])" COMPONENT library)
install(SCRIPT install_headers.cmake COMPONENT library)

include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/Menger)
write_basic_package_version_file(MengerConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT Menger NAMESPACE Menger:: FILE MengerTargets.cmake DESTINATION ${package_dir}
        COMPONENT library)
install(FILES MengerConfig.cmake ${CMAKE_CURRENT_BINARY_DIR}/MengerConfigVersion.cmake
        DESTINATION ${package_dir} COMPONENT library)
