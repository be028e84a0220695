# Looks for every library before it gives up, so that one message names all that are missing.
# scripts/install-deps and environment.yml list the same packages.

macro(slpforge_note_missing what debian conda)
  list(APPEND slpforge_missing "${what}")
  string(APPEND slpforge_missing_debian " ${debian}")
  string(APPEND slpforge_missing_conda " ${conda}")
endmacro()

# After the names of its packages on Debian and conda-forge come the arguments of find_package.
macro(slpforge_need debian conda name)
  find_package(${name} ${ARGN} QUIET)
  if(NOT ${name}_FOUND)
    slpforge_note_missing(${name} ${debian} ${conda})
  endif()
endmacro()

# For a library that installs no CMake package. It defines the target slpforge_<name>.
macro(slpforge_need_files debian conda name header)
  find_path(${name}_INCLUDE_DIR ${header})
  add_library(slpforge_${name} INTERFACE IMPORTED GLOBAL)
  target_include_directories(slpforge_${name} INTERFACE ${${name}_INCLUDE_DIR})
  if(${ARGC} GREATER 4)
    find_library(${name}_LIBRARY ${ARGN})
    target_link_libraries(slpforge_${name} INTERFACE ${${name}_LIBRARY})
  endif()
  if(NOT ${name}_INCLUDE_DIR OR (${ARGC} GREATER 4 AND NOT ${name}_LIBRARY))
    slpforge_note_missing(${name} ${debian} ${conda})
  endif()
endmacro()

slpforge_need(g++ gxx OpenMP COMPONENTS CXX)
if(SLPFORGE_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  slpforge_need(libopenmpi-dev mpich MPI COMPONENTS CXX)
endif()
if(SLPFORGE_PYTHON)
  slpforge_need(python3-dev python Python 3.11 COMPONENTS Interpreter Development.Module)
endif()
slpforge_need(libhwy-dev libhwy hwy 1.0)
slpforge_need(libhdf5-dev hdf5 HDF5 1.10.7 COMPONENTS C)
slpforge_need(libboost-program-options-dev libboost-devel Boost 1.74 CONFIG COMPONENTS program_options)
slpforge_need(libfmt-dev fmt fmt 9)
slpforge_need(libfast-float-dev fast_float FastFloat)
slpforge_need(nlohmann-json3-dev nlohmann_json nlohmann_json 3.11)
slpforge_need(libeigen3-dev eigen Eigen3 NO_MODULE)
slpforge_need(libabsl-dev libabseil absl)
slpforge_need(zlib1g-dev zlib ZLIB)
slpforge_need(libc6-dev libiconv Iconv)
slpforge_need(libarchive-dev libarchive LibArchive 3.4)
slpforge_need(libpugixml-dev pugixml pugixml 1.11)
slpforge_need_files(libxxhash-dev xxhash xxhash xxhash.h)
slpforge_need_files(libutf8proc-dev libutf8proc utf8proc utf8proc.h utf8proc)
slpforge_need_files(libfreexl-dev freexl freexl freexl.h freexl)
if(slpforge_missing)
  list(JOIN slpforge_missing ", " slpforge_missing)
  message(FATAL_ERROR "These libraries are missing or too old: ${slpforge_missing}. Install them with one of:\n"
    "  sudo apt-get install${slpforge_missing_debian}\n"
    "  conda install --channel conda-forge${slpforge_missing_conda}\n")
endif()

# HDF5 2 has given this function another argument.
set_property(TARGET HDF5::HDF5 APPEND PROPERTY INTERFACE_COMPILE_DEFINITIONS H5Dread_chunk_vers=1)
# Eigen 5 does not answer a request for 3.4, and Eigen 3.4 none for a range that ends above 4.
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "slpforge needs Eigen 3.4 or later, and found ${Eigen3_VERSION}.")
endif()
find_path(SLPFORGE_ZONEINFO Europe/Berlin PATH_SUFFIXES share/zoneinfo DOC "The tz database, for a system without one")
