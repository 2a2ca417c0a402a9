# All that ./run demo and ./run test need, without root. An nvcc on the PATH adds the CUDA back end.
#   micromamba create -f environment.yml && micromamba activate s3q
name: s3q
channels: [conda-forge, nodefaults]
dependencies:
  - c-compiler
  - cxx-compiler
  - fortran-compiler
  - cmake >=3.25
  - ninja
  - cli11
  - eigen
  - tomlplusplus
  - xsimd
  - gtest
  - make
  - python >=3.11
  - nanobind >=2.10
  - numpy
  - scipy
  - matplotlib-base
  - meshio
  - pytest
