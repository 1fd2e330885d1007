# Makes the current folder the library Menger::<name>; the arguments are what it links.
function(menger_library name)
  menger_folder_sources(sources)
  add_library(menger_${name} STATIC ${sources})
  add_library(Menger::${name} ALIAS menger_${name})
  set_target_properties(menger_${name} PROPERTIES EXPORT_NAME ${name})
  target_compile_features(menger_${name} PUBLIC cxx_std_20)
  target_include_directories(menger_${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/lib>)
  target_link_libraries(menger_${name} ${ARGN} PRIVATE fmt::fmt)
endfunction()

menger_add_folders()
