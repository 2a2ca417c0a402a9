find_package(CLI11 2.1 REQUIRED)
find_package(tomlplusplus 3.3 REQUIRED)

# Apart from main, so that the tests can call the readers.
add_library(s3q_commands STATIC
  array.cpp commands.cpp demo.cpp files.cpp npy.cpp scene_file.cpp table.cpp table_layout.cpp text.cpp)
target_link_libraries(s3q_commands PUBLIC s3q::s3q s3q_options PRIVATE tomlplusplus::tomlplusplus)

add_executable(s3q_cli main.cpp)
target_link_libraries(s3q_cli PRIVATE s3q_commands CLI11::CLI11)
set_target_properties(s3q_cli PROPERTIES OUTPUT_NAME s3q RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
