include(${CMAKE_CURRENT_LIST_DIR}/require.cmake)

# Asked for 3.4, Eigen 5 would call itself incompatible.
s3q_find_package(Eigen3 libeigen3-dev NO_MODULE)
if(Eigen3_VERSION VERSION_LESS 3.4)
  s3q_fail_missing("Eigen 3.4 or later" libeigen3-dev)
endif()
find_package(Threads REQUIRED)
if(S3Q_OPENMP)
  s3q_find_package(OpenMP libomp-dev COMPONENTS CXX)
endif()

# xsimd's own CMake target links xtl, which is not needed.
s3q_find_header(S3Q_XSIMD_INCLUDE xsimd/xsimd.hpp libxsimd-dev)
