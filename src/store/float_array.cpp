#include "store/float_array.hpp"

#include <omp.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <mutex>
#include <utility>
#include <vector>

#include "base/checksum.hpp"
#include "base/parallel.hpp"
#include "store/hdf5_shapes.hpp"

namespace slpforge::hdf5 {
namespace {

constexpr float kGap = std::numeric_limits<float>::quiet_NaN();
/// Of a chunk that is read whole for the sake of one block of customers.
constexpr std::int64_t kMostPlainRows = 64;
constexpr std::int64_t kWidestChunk = 128;

/// For a thread of read_slices() while it calls HDF5, which need not be safe for threads.
[[nodiscard]] std::unique_lock<std::mutex> enter_library() {
  static std::mutex library;
  std::unique_lock lock(library);
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);  // Each thread has its own setting.
  return lock;
}

Handle select(const Handle& dataset, const Shape& start, const Shape& count) {
  Handle space = dataset.adopt(H5Dget_space(dataset.id()), "read a shape");
  space.check(H5Sselect_hyperslab(space.id(), H5S_SELECT_SET, to_sizes(start).data(), nullptr,
                                  to_sizes(count).data(), nullptr),
              "select a part");
  return space;
}

/// 0 for a chunk that was never written. Some versions of HDF5 fail for that.
hsize_t stored_bytes(hid_t dataset, const Shape& corner) {
  hsize_t size = 0;
  return H5Dget_chunk_storage_size(dataset, to_sizes(corner).data(), &size) < 0 ? 0 : size;
}

/// Calls `visit(corner, from, end)` for each chunk along one axis that holds some of these indices.
template <class Visit>
void for_each_stretch(std::int64_t start, std::int64_t count, std::int64_t chunk, Visit visit) {
  for (std::int64_t corner = start / chunk * chunk; corner < start + count; corner += chunk)
    visit(corner, std::max(corner, start), std::min(corner + chunk, start + count));
}

}  // namespace

FloatArray::FloatArray(Handle handle, std::string name)
    : handle_(std::move(handle)), name_(std::move(name)), shape_(shape_of(handle_, name_)) {
  if (shape_.size() == 3) inspect_layout();
}

void FloatArray::inspect_layout() {
  const Handle creation = handle_.adopt(H5Dget_create_plist(handle_.id()), "read " + name_);
  const Handle type = handle_.adopt(H5Dget_type(handle_.id()), "read " + name_);
  std::vector<hsize_t> sizes = to_sizes(shape_);
  is_chunked_ =
      H5Pget_layout(creation.id()) == H5D_CHUNKED && H5Pget_chunk(creation.id(), 3, sizes.data()) == 3;
  chunk_.assign(sizes.begin(), sizes.end());
  float fill = 0.0F;
  H5D_fill_time_t fill_time = H5D_FILL_TIME_NEVER;
  fills_with_nan_ = H5Pget_fill_value(creation.id(), H5T_NATIVE_FLOAT, &fill) >= 0 && std::isnan(fill) &&
                    H5Pget_fill_time(creation.id(), &fill_time) >= 0 && fill_time != H5D_FILL_TIME_NEVER;
  const int filters = H5Pget_nfilters(creation.id());
  has_checksums_ = filters == 1 && H5Pget_filter2(creation.id(), 0, nullptr, nullptr, nullptr, 0, nullptr,
                                                  nullptr) == H5Z_FILTER_FLETCHER32;
  is_plain_ = is_chunked_ && H5Tequal(type.id(), H5T_NATIVE_FLOAT) > 0 && (filters == 0 || has_checksums_) &&
              chunk_[0] <= kMostPlainRows && chunk_[1] <= kWidestChunk && chunk_[2] == shape_[2];
  is_packed_ = is_chunked_ && filters > 0 && !is_plain_;
  if (is_packed_ && chunk_[1] > kWidestChunk) copy_ = std::make_unique<UnpackedCopy>(shape_, chunk_);
}

std::size_t FloatArray::unpacking_bytes() const {
  // HDF5 holds a chunk packed and unpacked.
  return (is_packed_ ? 2 * chunk_size() * sizeof(float) : 0) + (copy_ ? copy_->buffer_bytes() : 0);
}

void FloatArray::read(const Shape& start, const Shape& count, std::span<float> values, bool verify) const {
  const auto lock = enter_library();
  const Handle transfer = handle_.adopt(H5Pcreate(H5P_DATASET_XFER), "read " + name_);
  if (!verify) H5Pset_edc_check(transfer.id(), H5Z_DISABLE_EDC);
  if (!is_chunked_ && H5Dget_storage_size(handle_.id()) == 0)
    return std::fill(values.begin(), values.end(), kGap);
  handle_.check(H5Dread(handle_.id(), H5T_NATIVE_FLOAT, make_space(handle_, count).id(),
                        select(handle_, start, count).id(), transfer.id(), values.data()),
                "read " + name_);
  // Only now, as reading has shown that the index of the chunks is sound.
  if (is_chunked_ && !fills_with_nan_) blank_unwritten(start, count, values);
}

void FloatArray::blank_unwritten(const Shape& start, const Shape& count, std::span<float> values) const {
  for_each_stretch(start[0], count[0], chunk_[0], [&](auto top, auto first_row, auto end_row) {
    for_each_stretch(start[1], count[1], chunk_[1], [&](auto left, auto first_column, auto end_column) {
      for_each_stretch(start[2], count[2], chunk_[2], [&](auto front, auto from, auto end) {
        if (stored_bytes(handle_.id(), {top, left, front}) > 0) return;
        for (std::int64_t row = first_row - start[0]; row < end_row - start[0]; ++row) {
          for (std::int64_t column = first_column - start[1]; column < end_column - start[1]; ++column)
            std::fill_n(&values[(row * count[1] + column) * count[2] + from - start[2]], end - from, kGap);
        }
      });
    });
  });
}

/// `values` has room for a checksum. If anything is unusual, HDF5's own reading judges it.
void FloatArray::read_chunk(std::int64_t first, std::int64_t column, std::span<float> values,
                            bool verify) const {
  const std::span<const float> payload = values.first(chunk_size());
  const Shape corner = {first, column, 0};
  const auto fetch = [&] {
    const auto lock = enter_library();
    std::uint32_t skipped_filters = 0;
    return stored_bytes(handle_.id(), corner) ==
               payload.size_bytes() + (has_checksums_ ? sizeof(float) : 0) &&
           H5Dread_chunk(handle_.id(), H5P_DEFAULT, to_sizes(corner).data(), &skipped_filters,
                         values.data()) >= 0 &&
           skipped_filters == 0;
  };
  if (fetch() && (!verify || !has_checksums_ ||
                  fletcher32(payload) == std::bit_cast<std::array<std::byte, 4>>(values[payload.size()])))
    return;
  const Shape count = {std::min(chunk_[0], shape_[0] - first), std::min(chunk_[1], shape_[1] - column),
                       shape_[2]};
  std::vector<float> judged(count[0] * count[1] * count[2]);
  read(corner, count, judged, verify);
  for (std::int64_t row = 0; row < count[0]; ++row)
    std::copy_n(&judged[row * count[1] * count[2]], count[1] * count[2], &values[row * chunk_[1] * count[2]]);
}

void FloatArray::read_plain(const Shape& start, const Shape& count, bool verify,
                            const SliceVisitor& visit) const {
  const std::int64_t depth = shape_[2];
  const std::int64_t size = count[1] * depth;
  const bool is_in_one_chunk = start[1] % chunk_[1] + count[1] <= chunk_[1];
  const auto read_rows = [&](std::int64_t top, std::int64_t first_row, std::int64_t end_row) {
    thread_local std::vector<float> chunk;
    thread_local std::vector<float> joined;
    chunk.resize(chunk_size() + 1);
    joined.resize(is_in_one_chunk ? 0 : chunk_[0] * size);
    for_each_stretch(start[1], count[1], chunk_[1], [&](auto left, auto from, auto end) {
      read_chunk(top, left, chunk, verify);
      for (std::int64_t row = first_row; row < end_row; ++row) {
        const auto part =
            std::span(chunk).subspan(((row - top) * chunk_[1] + from - left) * depth, (end - from) * depth);
        if (!is_in_one_chunk)
          std::copy(part.begin(), part.end(), &joined[(row - top) * size + (from - start[1]) * depth]);
        if (end == start[1] + count[1])
          visit(row - start[0], is_in_one_chunk ? part : std::span(joined).subspan((row - top) * size, size));
      }
    });
  };
  const std::int64_t first_chunk = start[0] / chunk_[0];
  const std::int64_t chunks = (start[0] + count[0] - 1) / chunk_[0] + 1 - first_chunk;
  // Each thread takes a stretch, as two that first touch the same huge page would both clear it.
  const std::int64_t tasks = std::min<std::int64_t>(chunks, omp_get_max_threads());
  const auto boundary = [&](std::size_t task) {
    return std::clamp((first_chunk + chunks * static_cast<std::int64_t>(task) / tasks) * chunk_[0], start[0],
                      start[0] + count[0]);
  };
  for_each_in_parallel(tasks, [&](std::size_t task) {
    for_each_stretch(boundary(task), boundary(task + 1) - boundary(task), chunk_[0], read_rows);
  });
}

void FloatArray::read_slices(const Shape& start, const Shape& count, bool verify,
                             const SliceVisitor& visit) const {
  if (count[0] == 0) return;
  if (is_plain_) return read_plain(start, count, verify, visit);
  const auto size = static_cast<std::size_t>(count[1] * count[2]);
  const auto memory = std::make_unique_for_overwrite<float[]>(count[0] * size);
  const std::span<float> values(memory.get(), count[0] * size);
  const auto unpack = [&](const Shape& corner, const Shape& extent, std::span<float> part) {
    read(corner, extent, part, true);
  };
  if (!copy_ || !copy_->read(start, count, values, unpack)) read(start, count, values, verify);
  for_each_in_parallel(count[0], [&](std::size_t index) {
    visit(static_cast<std::int64_t>(index), values.subspan(index * size, size));
  });
}

/// A whole column of chunks. This spares HDF5's copy and its slow checksum.
void FloatArray::write_chunks(std::int64_t column, std::int64_t width, std::span<const float> values) {
  const std::int64_t size = width * shape_[2];
  std::vector<float> chunk(chunk_size() + 1);
  for_each_stretch(0, shape_[0], chunk_[0], [&](auto top, auto /*from*/, auto end) {
    if (end - top < chunk_[0] || width < chunk_[1]) std::fill(chunk.begin(), chunk.end(), kGap);
    for (std::int64_t row = top; row < end; ++row)
      std::copy_n(&values[row * size], size, &chunk[(row - top) * chunk_[1] * shape_[2]]);
    const std::array<std::byte, 4> checksum = fletcher32(std::span(chunk).first(chunk_size()));
    std::copy(checksum.begin(), checksum.end(), std::as_writable_bytes(std::span(chunk).last(1)).begin());
    handle_.check(H5Dwrite_chunk(handle_.id(), H5P_DEFAULT, 0, to_sizes({top, column, 0}).data(),
                                 chunk.size() * sizeof(float), chunk.data()),
                  "write " + name_);
  });
}

void FloatArray::write(const Shape& start, const Shape& count, std::span<const float> values) {
  if (is_plain_ && has_checksums_ && count[0] == shape_[0] && count[2] == shape_[2] &&
      start[1] % chunk_[1] == 0 && count[1] == std::min(chunk_[1], shape_[1] - start[1]))
    return write_chunks(start[1], count[1], values);
  handle_.check(H5Dwrite(handle_.id(), H5T_NATIVE_FLOAT, make_space(handle_, count).id(),
                         select(handle_, start, count).id(), H5P_DEFAULT, values.data()),
                "write " + name_);
}

}  // namespace slpforge::hdf5
