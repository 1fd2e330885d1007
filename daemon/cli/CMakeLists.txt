menger_folder_sources(sources)
add_executable(menger ${sources})
target_link_libraries(menger PRIVATE
  Menger::api
  menger_common
  menger_lab
  Menger::formats
)
