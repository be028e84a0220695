# What slpforge needs to build and to run its tests, for users without root. scripts/install-deps makes this environment.
name: slpforge
channels:
  - conda-forge
  - nodefaults
dependencies:
  # The newest that CUDA 12 accepts.
  - gcc=14
  - gxx=14
  - cmake>=3.25
  - ninja
  - mpich
  - hdf5>=2
  - eigen
  - fast_float
  - fmt
  - freexl
  - libabseil
  - libarchive
  - libboost-devel
  - libhwy
  - libiconv
  - libutf8proc
  - nlohmann_json
  - pugixml
  - tzdata
  - xxhash
  - zlib
  # For the tests.
  - cccl
  - gmock
  - gtest
  # The newest for which python/test-requirements.txt has wheels. A NumPy that pip compiles links the system's libraries.
  - python=3.14
