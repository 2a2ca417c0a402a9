# Finders that name the Debian package of whatever is missing.
function(s3q_fail_missing what package)
  message(FATAL_ERROR "s3q needs ${what}, which was not found. On Debian and Ubuntu: apt-get install ${package}")
endfunction()

macro(s3q_find_package name package)
  find_package(${name} ${ARGN} QUIET)
  if(NOT ${name}_FOUND)
    s3q_fail_missing(${name} ${package})
  endif()
endmacro()

function(s3q_find_header variable file package)
  find_path(${variable} ${file})
  if(NOT ${variable})
    s3q_fail_missing(${file} ${package})
  endif()
endfunction()
