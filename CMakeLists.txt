cmake_minimum_required(VERSION 3.25)
project(s3q VERSION 0.1.0 LANGUAGES CXX)

option(S3Q_CUDA "Build the CUDA back end, if nvcc is found" ON)
option(S3Q_OPENMP "Use threads" ON)
option(S3Q_CLI "Build the s3q command" ${PROJECT_IS_TOP_LEVEL})
option(S3Q_TESTS "Build the tests, if GoogleTest is found" ${PROJECT_IS_TOP_LEVEL})
option(S3Q_BENCH "Build the benchmarks" OFF)
option(S3Q_WERROR "Treat compiler warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
string(REPLACE -O3 -O2 CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")  # -O3 only builds more slowly
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(cmake/dependencies.cmake)

# What every target of the project is compiled with.
add_library(s3q_options INTERFACE)
target_include_directories(s3q_options INTERFACE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
# GCC 12 sees overlaps in plain string concatenation (its bug 105329).
set(flags -Wall -Wextra -Wshadow $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict> -fno-math-errno $<$<BOOL:${S3Q_WERROR}>:-Werror>)
target_compile_options(s3q_options INTERFACE "$<$<COMPILE_LANGUAGE:CXX>:${flags}>")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

add_library(s3q
  host/azimuthal_predictors.cpp
  host/boxes.cpp
  host/cpu_block.cpp
  host/cpu_engine.cpp
  host/cpu_near.cpp
  host/density.cpp
  host/engine.cpp
  host/error_model.cpp
  host/fallback.cpp
  host/far_rule.cpp
  host/gauss.cpp
  host/kernel.cpp
  host/near_pair.cpp
  host/panel_tree.cpp
  host/plan.cpp
  host/polar_predictors.cpp
  host/problem.cpp
  host/profile.cpp
  host/scene.cpp
  host/setup.cpp
  host/shape.cpp
  host/surface.cpp
  host/system.cpp
  kernels/cpu/dispatch.cpp
  kernels/cpu/fft.cpp)
add_library(s3q::s3q ALIAS s3q)
target_include_directories(s3q PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_features(s3q INTERFACE cxx_std_20)
# Eigen's own threads would make a result depend on their number.
target_compile_definitions(s3q PRIVATE S3Q_VERSION="${PROJECT_VERSION}" EIGEN_DONT_PARALLELIZE)
target_link_libraries(s3q PRIVATE $<BUILD_INTERFACE:s3q_options> $<BUILD_INTERFACE:Eigen3::Eigen> s3q::fftw Threads::Threads)
if(S3Q_OPENMP)
  target_link_libraries(s3q PRIVATE OpenMP::OpenMP_CXX)
endif()

include(cmake/instruction_sets.cmake)
include(cmake/cuda.cmake)

if(S3Q_CLI)
  add_subdirectory(cli)
endif()
if(S3Q_TESTS OR S3Q_BENCH)
  enable_testing()
  add_subdirectory(tests)
endif()
if(S3Q_BENCH)
  add_subdirectory(bench)
endif()
