#pragma once

#include <cstdint>
#include <functional>
#include <mutex>
#include <optional>
#include <set>
#include <span>
#include <utility>

#include "base/file.hpp"
#include "store/hdf5.hpp"

namespace slpforge::hdf5 {

/// A temporary copy of a compressed array of [day][customer][slot], whose chunks span many blocks of
/// customers. Without it, each block would unpack those chunks again. Only what is asked for is unpacked.
class UnpackedCopy {
 public:
  /// Reads the values at a corner, with an extent, from the array itself.
  using Unpack = std::function<void(const Shape&, const Shape&, std::span<float>)>;

  UnpackedCopy(Shape shape, const Shape& chunk);

  [[nodiscard]] std::size_t buffer_bytes() const { return rows_ * columns_ * shape_[2] * sizeof(float); }
  /// Reads whole slots. False if the temporary folder cannot take the copy.
  bool read(const Shape& start, const Shape& count, std::span<float> values, const Unpack& unpack);

 private:
  void add_piece(std::int64_t top, std::int64_t left, const Unpack& unpack);
  [[nodiscard]] std::int64_t offset_of(std::int64_t row, std::int64_t column) const {
    return (row * shape_[1] + column) * shape_[2] * static_cast<std::int64_t>(sizeof(float));
  }

  Shape shape_;
  /// Of a piece, which is unpacked at once.
  std::int64_t rows_;
  std::int64_t columns_;
  std::mutex mutex_;
  /// The corners of those in the file.
  std::set<std::pair<std::int64_t, std::int64_t>> pieces_;
  std::optional<slpforge::File> file_;
  bool has_failed_ = false;
};

}  // namespace slpforge::hdf5
