execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir OUTPUT_VARIABLE nanobind_ROOT
  OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(_core NB_SUPPRESS_WARNINGS
  bindings/device.cpp bindings/geometry.cpp bindings/module.cpp bindings/plan.cpp bindings/quadrature.cpp)
target_link_libraries(_core PRIVATE s3q_commands ${CMAKE_DL_LIBS})
target_compile_definitions(_core PRIVATE S3Q_VERSION="${PROJECT_VERSION}")
if(S3Q_OPENMP)
  target_link_libraries(_core PRIVATE OpenMP::OpenMP_CXX)
endif()
if(S3Q_HAS_CUDA)
  target_link_libraries(_core PRIVATE CUDA::cudart)
  target_compile_definitions(_core PRIVATE S3Q_HAS_CUDA)
endif()
set_target_properties(_core PROPERTIES LIBRARY_OUTPUT_DIRECTORY s3q INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS _core LIBRARY DESTINATION s3q COMPONENT python EXCLUDE_FROM_ALL)

# With these links, this folder of the build can go on PYTHONPATH.
file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} s3q/*.py)
file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/s3q)
foreach(source IN LISTS sources)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${source} ${CMAKE_CURRENT_BINARY_DIR}/${source} SYMBOLIC)
endforeach()
