include(${CMAKE_CURRENT_LIST_DIR}/require.cmake)

s3q_find_package(Eigen3 libeigen3-dev 3.4 NO_MODULE)
find_package(Threads REQUIRED)
if(S3Q_OPENMP)
  s3q_find_package(OpenMP libomp-dev COMPONENTS CXX)
endif()

# xsimd's own CMake target links xtl, which is not needed.
s3q_find(path S3Q_XSIMD_INCLUDE xsimd/xsimd.hpp libxsimd-dev)

s3q_find_fftw()
s3q_find(path S3Q_FFTW_INCLUDE fftw3.h libfftw3-dev)
target_include_directories(s3q::fftw INTERFACE ${S3Q_FFTW_INCLUDE})
