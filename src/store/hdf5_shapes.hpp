// Shapes as HDF5's C library takes them, for the two files that call it.
#pragma once

#include <hdf5.h>

#include <string>
#include <vector>

#include "store/hdf5.hpp"

namespace slpforge::hdf5 {

inline std::vector<hsize_t> to_sizes(const Shape& shape) { return {shape.begin(), shape.end()}; }

inline Handle make_space(const Handle& owner, const Shape& shape) {
  return owner.adopt(H5Screate_simple(static_cast<int>(shape.size()), to_sizes(shape).data(), nullptr),
                     "make a shape");
}

inline Shape shape_of(const Handle& dataset, const std::string& name) {
  const Handle space = dataset.adopt(H5Dget_space(dataset.id()), "read the shape of " + name);
  std::vector<hsize_t> sizes(H5S_MAX_RANK);
  const int rank = H5Sget_simple_extent_dims(space.id(), sizes.data(), nullptr);
  space.check(rank, "read the shape of " + name);
  return {sizes.begin(), sizes.begin() + rank};
}

}  // namespace slpforge::hdf5
