# Finders that name the Debian package of whatever is missing. The installed package uses them too.
function(s3q_fail_missing what package)
  message(FATAL_ERROR "s3q needs ${what}, which was not found. On Debian and Ubuntu: apt-get install ${package}")
endfunction()

macro(s3q_find_package name package)
  find_package(${name} ${ARGN} QUIET)
  if(NOT ${name}_FOUND)
    s3q_fail_missing(${name} ${package})
  endif()
endmacro()

# `kind` is path for a header, or library.
function(s3q_find kind variable file package)
  cmake_language(CALL find_${kind} ${variable} ${file})
  if(NOT ${variable})
    s3q_fail_missing(${file} ${package})
  endif()
endfunction()

# Debian's FFTW has no CMake package. The threads library holds the thread-safe planner.
function(s3q_find_fftw)
  s3q_find(library S3Q_FFTW fftw3 libfftw3-dev)
  s3q_find(library S3Q_FFTW_THREADS fftw3_threads libfftw3-dev)
  if(NOT TARGET s3q::fftw)
    add_library(s3q::fftw INTERFACE IMPORTED GLOBAL)
    target_link_libraries(s3q::fftw INTERFACE ${S3Q_FFTW_THREADS} ${S3Q_FFTW})
  endif()
endfunction()
