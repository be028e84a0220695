// An array of float32 in an HDF5 file.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>

#include "store/hdf5.hpp"
#include "store/unpacked_copy.hpp"

namespace slpforge::hdf5 {

/// Chunks that were never written read as NaN, whatever the file's fill value is.
class FloatArray {
 public:
  using SliceVisitor = std::function<void(std::int64_t, std::span<const float>)>;

  FloatArray(Handle handle, std::string name);

  [[nodiscard]] const Shape& shape() const { return shape_; }
  /// Checksums are verified only if `verify`.
  void read(const Shape& start, const Shape& count, std::span<float> values, bool verify) const;
  /// For an array of three axes, of which the last is read whole. Calls `visit(index, values)` for each index
  /// of the first, counted from `start`, on all threads. Several threads may call it at once.
  void read_slices(const Shape& start, const Shape& count, bool verify, const SliceVisitor& visit) const;
  /// Whether its chunks hold the floats as they are in memory, and are at most `width` wide. They are read
  /// fastest, and through a buffer of their own size.
  [[nodiscard]] bool has_plain_chunks(std::int64_t width) const { return is_plain_ && chunk_[1] <= width; }
  /// The memory that unpacking its chunks takes.
  [[nodiscard]] std::size_t unpacking_bytes() const;

  void write(const Shape& start, const Shape& count, std::span<const float> values);
  void close() { handle_.close(); }

 private:
  void inspect_layout();
  void blank_unwritten(const Shape& start, const Shape& count, std::span<float> values) const;
  void read_chunk(std::int64_t first, std::int64_t column, std::span<float> values, bool verify) const;
  void read_plain(const Shape& start, const Shape& count, bool verify, const SliceVisitor& visit) const;
  void write_chunks(std::int64_t column, std::int64_t width, std::span<const float> values);
  [[nodiscard]] std::int64_t chunk_size() const { return chunk_[0] * chunk_[1] * chunk_[2]; }

  Handle handle_;
  std::string name_;
  Shape shape_;
  /// For an array of three axes. One that has no chunks counts as a single one.
  Shape chunk_;
  bool is_chunked_ = false;
  bool is_plain_ = false;
  bool has_checksums_ = false;
  bool is_packed_ = false;
  bool fills_with_nan_ = false;
  std::unique_ptr<UnpackedCopy> copy_;
};

}  // namespace slpforge::hdf5
