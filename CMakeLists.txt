cmake_minimum_required(VERSION 3.25)
project(s3q VERSION 0.1.0 LANGUAGES CXX)

option(S3Q_CUDA "Build the CUDA back end, if nvcc is found" ON)
option(S3Q_OPENMP "Use threads" ON)
option(S3Q_CLI "Build the s3q command" ${PROJECT_IS_TOP_LEVEL})
option(S3Q_TESTS "Build the tests, if GoogleTest is found" ${PROJECT_IS_TOP_LEVEL})
option(S3Q_INSTALL "Install the CMake package" ${PROJECT_IS_TOP_LEVEL})
option(S3Q_PYTHON "Build the Python module" OFF)
option(S3Q_BENCH "Build the benchmarks" OFF)
option(S3Q_WERROR "Treat compiler warnings as errors" OFF)
set(S3Q_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined. Such a build serves this machine alone")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
string(REPLACE -O3 -O2 CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")  # -O3 only builds more slowly
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(cmake/dependencies.cmake)
if(S3Q_SANITIZE)
  include(cmake/sanitizers.cmake)
endif()

# What every target of the project is compiled with.
add_library(s3q_options INTERFACE)
target_include_directories(s3q_options INTERFACE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
# GCC 12 sees overlaps in plain string concatenation (its bug 105329).
set(flags -Wall -Wextra -Wshadow $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict> -fno-math-errno $<$<BOOL:${S3Q_WERROR}>:-Werror>)
target_compile_options(s3q_options INTERFACE "$<$<COMPILE_LANGUAGE:CXX>:${flags}>")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

add_library(s3q
  host/support/arrays.cpp
  host/accuracy/azimuthal_predictors.cpp
  host/geometry/boxes.cpp
  host/integrals/circle_swap.cpp
  host/operators/circulant.cpp
  host/integrals/closed_curve.cpp
  host/operators/correction.cpp
  host/numerics/cosine_series.cpp
  host/backend/cpu/block.cpp
  host/backend/cpu/evaluator.cpp
  host/backend/cpu/near.cpp
  host/backend/cpu/mode_integrals.cpp
  host/integrals/curve_integral.cpp
  host/rules/density_series.cpp
  host/rules/density_derivatives.cpp
  host/backend/target_evaluator.cpp
  host/accuracy/error_budget.cpp
  host/near/fallback.cpp
  host/accuracy/far_rule.cpp
  host/far/far_sources.cpp
  host/numerics/gauss.cpp
  host/spec/kernel.cpp
  host/operators/many_densities.cpp
  host/numerics/matrix.cpp
  host/operators/near_correction.cpp
  host/near/near_pair.cpp
  host/near/node_weights.cpp
  host/near/panel_tree.cpp
  host/far/plain_terms.cpp
  host/api/plan.cpp
  host/accuracy/polar_predictors.cpp
  host/integrals/power_targets.cpp
  host/api/predictors.cpp
  host/rules/quadrature_rules.cpp
  host/geometry/profile.cpp
  host/support/progress.cpp
  host/numerics/ring_modes.cpp
  host/geometry/scene.cpp
  host/integrals/scene_integral.cpp
  host/spec/plan_spec.cpp
  host/geometry/shape.cpp
  host/geometry/surface.cpp
  host/operators/surface_operator.cpp
  host/support/system.cpp
  host/numerics/fft.cpp
  kernels/cpu/dispatch.cpp)
add_library(s3q::s3q ALIAS s3q)
target_include_directories(s3q PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_features(s3q INTERFACE cxx_std_20)
# Eigen's own threads would make a result depend on their number.
target_compile_definitions(s3q PRIVATE S3Q_VERSION="${PROJECT_VERSION}" EIGEN_DONT_PARALLELIZE)
target_link_libraries(s3q PRIVATE $<BUILD_INTERFACE:s3q_options> $<BUILD_INTERFACE:Eigen3::Eigen> Threads::Threads)
# Parsing these is most of the time that a file takes to compile.
target_precompile_headers(s3q PRIVATE <algorithm> <complex> <functional> <map> <memory> <span> <sstream> <Eigen/Core>)
if(S3Q_OPENMP)
  target_link_libraries(s3q PRIVATE OpenMP::OpenMP_CXX)
endif()

include(cmake/instruction_sets.cmake)
include(cmake/cuda.cmake)

if(S3Q_CLI OR S3Q_PYTHON)
  add_subdirectory(cli)
endif()
if(S3Q_PYTHON)
  s3q_find_package(Python python3-dev 3.11 COMPONENTS Interpreter Development.Module)
  add_subdirectory(python)
endif()
if(S3Q_INSTALL)
  include(cmake/install.cmake)
endif()
if(S3Q_TESTS OR S3Q_BENCH)
  enable_testing()
  add_subdirectory(tests)
endif()
if(S3Q_TESTS)
  add_subdirectory(examples)
endif()
if(S3Q_BENCH)
  add_subdirectory(bench)
endif()
