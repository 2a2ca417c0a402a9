# Each example fails if it misses its known answer, so each is a test too.
add_library(s3q_gmres STATIC gmres.cpp)
target_link_libraries(s3q_gmres PUBLIC s3q::s3q s3q_options PRIVATE Eigen3::Eigen)
target_compile_options(s3q_gmres PRIVATE -O1)  # the time goes to the operators

add_custom_target(s3q_examples)
foreach(name capacitance drag two_spheres scattering torus)
  add_executable(${name} ${name}.cpp)
  target_link_libraries(${name} PRIVATE s3q_gmres)
  add_dependencies(s3q_examples ${name})
  add_test(NAME example_${name} COMMAND ${name})
endforeach()

# tests/programs runs these.
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI COMPONENTS CXX QUIET)
if(MPI_FOUND)
  foreach(name mpi_targets mpi_operator)
    add_executable(${name} ${name}.cpp)
    target_link_libraries(${name} PRIVATE s3q::s3q s3q_options MPI::MPI_CXX)
    add_dependencies(s3q_examples ${name})
    if(S3Q_HAS_CUDA)
      target_link_libraries(${name} PRIVATE CUDA::cudart)
      target_compile_definitions(${name} PRIVATE WITH_CUDA)
    endif()
  endforeach()
endif()
