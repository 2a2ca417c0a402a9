include(CheckLanguage)
if(S3Q_CUDA)
  check_language(CUDA)
endif()

if(NOT S3Q_CUDA OR NOT CMAKE_CUDA_COMPILER)
  message(STATUS "s3q: building without CUDA")
  set(S3Q_HAS_CUDA OFF)
  target_sources(s3q PRIVATE host/backend/cuda/absent.cpp)
  return()
endif()

set(S3Q_HAS_CUDA ON)
set(architectures ${CMAKE_CUDA_ARCHITECTURES})  # the user's choice, before CMake supplies a default
set(CMAKE_CUDA_RUNTIME_LIBRARY Shared)
enable_language(CUDA)
find_package(CUDAToolkit 12 REQUIRED)

# Machine code for the GPU that is present, and always PTX that any later one can compile.
if(NOT architectures OR architectures STREQUAL "native")
  string(REGEX MATCHALL "[0-9]+-real" architectures "${CMAKE_CUDA_ARCHITECTURES_NATIVE}")
endif()
set(S3Q_CUDA_ARCHITECTURES "${architectures}" CACHE STRING "Architectures to compile for, beside compute_75 PTX")
set(architectures ${S3Q_CUDA_ARCHITECTURES} 75-virtual)

add_library(s3q_cuda OBJECT
  kernels/cuda/classify.cu
  kernels/cuda/far.cu
  kernels/cuda/prepare.cu
  kernels/cuda/probe.cu
  kernels/cuda/mode_integrals.cu
  kernels/cuda/rings.cu
  kernels/cuda/sort.cu
  kernels/cuda/sums.cu)
# The Makefile generator asks for these also on the library that only takes the objects.
set_target_properties(s3q_cuda s3q PROPERTIES CUDA_STANDARD 17 CUDA_ARCHITECTURES "${architectures}")
target_link_libraries(s3q_cuda PRIVATE s3q_options)
target_compile_options(s3q_cuda PRIVATE -Xcompiler=-Wall,-Wextra $<$<BOOL:${S3Q_WERROR}>:-Werror=all-warnings>)

target_sources(s3q PRIVATE
  $<TARGET_OBJECTS:s3q_cuda>
  host/backend/cuda/batch.cpp
  host/backend/cuda/capacities.cpp
  host/backend/cuda/evaluator.cpp
  host/backend/cuda/near.cpp
  host/backend/cuda/mode_integrals.cpp
  host/backend/cuda/workspace.cpp
  kernels/cuda/devices.cpp
  kernels/cuda/fft.cpp
  kernels/cuda/runtime.cpp)
string(REPLACE ";" "," architecture_list "${architectures}")
set_source_files_properties(kernels/cuda/devices.cpp PROPERTIES COMPILE_DEFINITIONS S3Q_CUDA_ARCHITECTURES="${architecture_list}")
set_source_files_properties(kernels/cuda/devices.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
target_link_libraries(s3q PRIVATE CUDA::cudart CUDA::cufft)
