#include "store/unpacked_copy.hpp"

#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <string>
#include <vector>

#include "slpforge/error.hpp"

namespace slpforge::hdf5 {

UnpackedCopy::UnpackedCopy(Shape shape, const Shape& chunk)
    : shape_(std::move(shape)),
      rows_(std::min(chunk[0], shape_[0])),
      columns_(std::min(chunk[1], shape_[1])) {
  // A piece is as tall as a chunk, unless chunks of few slots would make that far larger than a chunk.
  constexpr std::int64_t kSmallPiece = std::int64_t{1} << 24;
  const std::int64_t most = std::max(kSmallPiece, rows_ * columns_ * std::min(chunk[2], shape_[2]));
  rows_ = std::max<std::int64_t>(std::min(rows_, most / std::max<std::int64_t>(columns_ * shape_[2], 1)), 1);
}

void UnpackedCopy::add_piece(std::int64_t top, std::int64_t left, const Unpack& unpack) {
  if (!file_) {
    std::error_code unknown;
    std::string path = (std::filesystem::temp_directory_path(unknown) / "slpforge-XXXXXX").string();
    const int claimed = unknown ? -1 : mkstemp(path.data());
    if (claimed < 0) throw RunError("There is no temporary folder.");
    close(claimed);
    file_.emplace(path, slpforge::File::Mode::kCreate);
    std::filesystem::remove(path, unknown);  // It lasts while it is open, and no kill leaves it behind.
  }
  const Shape extent = {std::min(rows_, shape_[0] - top), std::min(columns_, shape_[1] - left), shape_[2]};
  const std::int64_t size = extent[1] * extent[2];
  std::vector<float> piece(extent[0] * size);
  unpack({top, left, 0}, extent, piece);
  for (std::int64_t row = 0; row < extent[0]; ++row)
    file_->write(offset_of(top + row, left), std::as_bytes(std::span(piece).subspan(row * size, size)));
}

bool UnpackedCopy::read(const Shape& start, const Shape& count, std::span<float> values,
                        const Unpack& unpack) {
  const std::lock_guard lock(mutex_);
  if (has_failed_) return false;
  try {
    for (std::int64_t top = start[0] / rows_ * rows_; top < start[0] + count[0]; top += rows_) {
      for (std::int64_t left = start[1] / columns_ * columns_; left < start[1] + count[1]; left += columns_) {
        if (!pieces_.contains({top, left})) add_piece(top, left, unpack);
        pieces_.emplace(top, left);
      }
    }
  } catch (const RunError&) {
    file_.reset();
    has_failed_ = true;
    return false;
  }
  const std::int64_t size = count[1] * count[2];
  for (std::int64_t row = 0; row < count[0]; ++row)
    file_.value().read(offset_of(start[0] + row, start[1]),
                       std::as_writable_bytes(values.subspan(row * size, size)));
  return true;
}

}  // namespace slpforge::hdf5
