# Instrumented, the force-inlined stages take the compiler far too long. Without that inlining the instruction sets
# cannot share a program, so only this machine's widest is built.
add_compile_options(-O1 -g1 -fsanitize=${S3Q_SANITIZE} -fno-sanitize-recover=all)
add_link_options(-fsanitize=${S3Q_SANITIZE})

file(READ /proc/cpuinfo processor)
if(NOT CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set(S3Q_ONLY_ISA neon)
elseif(processor MATCHES " avx512f ")
  set(S3Q_ONLY_ISA avx512)
elseif(processor MATCHES " avx2 ")
  set(S3Q_ONLY_ISA avx2)
else()
  set(S3Q_ONLY_ISA sse2)
endif()
add_compile_definitions(S3Q_ONLY_ISA=${S3Q_ONLY_ISA})
