# The tools of ./run wheel: a compiler for glibc 2.28, and the first Python with a stable ABI that nanobind can use.
channels: [conda-forge, nodefaults]
dependencies:
  - gxx_linux-64 =13
  - sysroot_linux-64 =2.28
  - cmake >=3.26
  - ninja
  - patchelf
  - cli11
  - eigen
  - tomlplusplus
  - xsimd
  - python =3.12
  - pip
