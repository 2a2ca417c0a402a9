find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(Threads REQUIRED)
if(S3Q_OPENMP)
  find_package(OpenMP REQUIRED COMPONENTS CXX)
endif()

# xsimd's own CMake target links xtl, which is not needed.
find_path(S3Q_XSIMD_INCLUDE xsimd/xsimd.hpp REQUIRED)

# Debian's FFTW has no CMake package. The threads library holds the thread-safe planner.
find_path(S3Q_FFTW_INCLUDE fftw3.h REQUIRED)
find_library(S3Q_FFTW fftw3 REQUIRED)
find_library(S3Q_FFTW_THREADS fftw3_threads REQUIRED)
add_library(s3q::fftw INTERFACE IMPORTED GLOBAL)
target_include_directories(s3q::fftw INTERFACE ${S3Q_FFTW_INCLUDE})
target_link_libraries(s3q::fftw INTERFACE ${S3Q_FFTW_THREADS} ${S3Q_FFTW})
