# Which architectures to compile for: those that the user names, or else the machine's GPUs, or else a default.
# PTX for any later GPU is always added.
#   WANTED   as in CMAKE_CUDA_ARCHITECTURES
#   NATIVE   as in CMAKE_CUDA_ARCHITECTURES_NATIVE, which holds a sentence if there is no GPU
#   KNOWN    the numbers that this nvcc takes, rising
function(s3q_choose_architectures result)
  cmake_parse_arguments(PARSE_ARGV 1 given "" "" "WANTED;NATIVE;DEFAULT;KNOWN")
  set(wanted ${given_WANTED})
  if(NOT wanted OR wanted STREQUAL "native")
    string(REGEX MATCHALL "[0-9]+-real" wanted "${given_NATIVE}")
    if(NOT wanted)
      set(wanted ${given_DEFAULT})
    endif()
  elseif(wanted MATCHES "^all(-major)?$")
    list(GET given_KNOWN 0 oldest)
    set(numbers ${given_KNOWN})
    if(wanted STREQUAL "all-major")
      list(FILTER numbers INCLUDE REGEX "0$|^${oldest}$")
    endif()
    list(TRANSFORM numbers APPEND -real OUTPUT_VARIABLE wanted)
  endif()

  set(chosen)
  foreach(architecture IN LISTS wanted)
    string(REGEX MATCH "^[0-9]+" number "${architecture}")
    if(number IN_LIST given_KNOWN)
      list(APPEND chosen ${architecture})
    else()
      message(WARNING "s3q: this nvcc does not know the CUDA architecture ${architecture}, so it is left out. "
        "A newer GPU will compile the PTX. An older one needs an older toolkit, and until then s3q uses the CPU.")
    endif()
  endforeach()
  s3q_ptx_architecture(ptx ${given_KNOWN})
  list(APPEND chosen ${ptx})
  list(REMOVE_DUPLICATES chosen)
  set(${result} ${chosen} PARENT_SCOPE)
endfunction()

# The oldest that CUDA 13 takes, or whatever a later toolkit starts at.
function(s3q_ptx_architecture result)
  foreach(number IN LISTS ARGN)
    if(number GREATER_EQUAL 75)
      set(${result} ${number}-virtual PARENT_SCOPE)
      return()
    endif()
  endforeach()
endfunction()
