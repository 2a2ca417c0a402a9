name: CI

on: [push, pull_request]

permissions:
  contents: read

jobs:
  run:
    runs-on: ubuntu-latest
    # ./run installs Debian's packages, and the format is that of this release's clang-format.
    container: debian:12
    timeout-minutes: 40
    strategy:
      fail-fast: false
      matrix:
        task: [lint, test, octave, docs, asan, libcxx]
    env:
      S3Q_CMAKE_FLAGS: -DS3Q_WERROR=ON
    steps:
      - uses: actions/checkout@v4
      - run: ./run "$TASK"
        env:
          TASK: ${{ matrix.task }}
