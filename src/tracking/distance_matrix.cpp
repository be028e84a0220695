#include "tracking/distance_matrix.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "base/fail.hpp"
#include "engine/day_reader.hpp"
#include "store/float_array.hpp"

namespace slpforge {
namespace {

/// A block of the matrix has this many rows and columns, and is one chunk of the file.
constexpr std::int64_t kSide = 512;

void require_room(std::int64_t rows, const std::filesystem::path& path) {
  const double needed = static_cast<double>(rows) * static_cast<double>(rows) * sizeof(float);
  const auto free = static_cast<double>(std::filesystem::space(absolute(path).parent_path()).available);
  if (needed <= free) return;
  refuse(
      "The distances between {} take {} GB, and the disk has {} GB free. Choose fewer days with `from` and "
      "`to`.",
      counted(rows, "customer-day"), with_commas(needed / 1e9, 1), with_commas(free / 1e9, 1));
}

/// All rows, on every rank. They are small beside their distances.
class AllRows {
 public:
  AllRows(const Source& source, const Engine& engine) : slots_(source.layout().clock.slots) {
    const DayReader reader(source, engine);
    std::vector<int> everybody(source.layout().customers.size());
    std::iota(everybody.begin(), everybody.end(), 0);
    reader.for_each_stretch("Reading the store", [&](const std::vector<DayRows>& days) {
      for (const DayRows& day : days) {
        Matrix<float> rows = reader.gather_rows(day.kwh, everybody);
        for (std::size_t row = 0; row < rows.rows(); ++row) {
          usable_.push_back(bridge_gaps(rows.row(row)));
          if (!usable_.back()) std::fill_n(&rows(row, 0), slots_, 0.0F);
        }
        values_.insert(values_.end(), rows.values().begin(), rows.values().end());
      }
    });
  }

  [[nodiscard]] std::int64_t unusable() const { return std::count(usable_.begin(), usable_.end(), false); }
  [[nodiscard]] std::int64_t side(std::int64_t first) const {
    return std::min(kSide, std::ssize(usable_) - first);
  }

  [[nodiscard]] Matrix<float> block(const Warp& warp, std::int64_t top, std::int64_t left) const {
    const auto rows_from = [&](std::int64_t first) {
      return std::span(values_).subspan(first * slots_, side(first) * slots_);
    };
    Matrix<float> distances = WarpedRows(warp, rows_from(left), slots_).to(rows_from(top));
    if (static_cast<std::int64_t>(distances.columns()) > side(left)) {
      Matrix<float> cut;
      for (std::size_t row = 0; row < distances.rows(); ++row)
        cut.append(distances.row(row).first(side(left)));
      distances = std::move(cut);
    }
    for (std::int64_t row = 0; row < side(top); ++row) {
      if (!usable_[top + row]) std::fill_n(&distances(row, 0), side(left), kMissing);
    }
    for (std::int64_t column = 0; column < side(left); ++column) {
      for (std::int64_t row = 0; !usable_[left + column] && row < side(top); ++row)
        distances(row, column) = kMissing;
    }
    return distances;
  }

 private:
  int slots_;
  std::vector<float> values_;
  std::vector<bool> usable_;
};

class MatrixFile {
 public:
  MatrixFile(const std::filesystem::path& path, const Layout& layout, const Warp& warp, std::int64_t rows)
      : file_(hdf5::File::create(path)),
        distances_(file_.create_floats("distances", {rows, rows}, {kSide, kSide})) {
    file_.set_attribute("format_version", 1);
    file_.set_attribute("metric", name_of(warp.metric));
    file_.set_attribute("band", warp.band);
    file_.set_attribute("first_date", format_date(layout.first_date));
    file_.put_texts("customers", layout.customers);
  }

  /// Writes a block of the upper half, and its mirror image.
  void write(std::int64_t top, std::int64_t left, const Matrix<float>& block) {
    const auto height = static_cast<std::int64_t>(block.rows());
    const auto width = static_cast<std::int64_t>(block.columns());
    distances_.write({top, left}, {height, width}, block.values());
    if (top == left) return;
    Matrix<float> mirror(width, height);
    constexpr std::int64_t kLine = 8;
    for (std::int64_t first = 0; first < height; first += kLine) {
      for (std::int64_t column = 0; column < width; ++column) {
        for (std::int64_t row = first; row < std::min(first + kLine, height); ++row)
          mirror(column, row) = block(row, column);
      }
    }
    distances_.write({left, top}, {width, height}, mirror.values());
  }

  void close() {
    distances_.close();
    file_.close();
  }

 private:
  hdf5::File file_;
  hdf5::FloatArray distances_;
};

}  // namespace

MatrixReport write_distance_matrix(const Source& source, const MatrixOptions& options, const Engine& engine,
                                   const std::filesystem::path& path) {
  const Layout& layout = source.layout();
  Communicator& ranks = engine.ranks;
  const std::int64_t count = std::int64_t{layout.days} * layout.customer_count();
  const Warp warp{engine.backend, options.metric,
                  std::min(options.band.value_or(kMinutesPerDay), layout.clock.slots - 1)};
  std::optional<MatrixFile> file;
  if (ranks.rank() == 0) {
    require_room(count, path);
    file.emplace(path, layout, warp, count);
  }
  const AllRows rows(source, engine);
  MatrixReport report{count, rows.unusable(), warp.band};
  for (std::int64_t top = 0; top < count; top += kSide) {
    engine.progress.advance("Comparing days",
                            1.0 - std::pow(1.0 - static_cast<double>(top) / static_cast<double>(count), 2));
    // In each round every rank takes one block.
    for (std::int64_t first = top; first < count; first += kSide * ranks.size()) {
      engine.safe_point();
      const auto start = std::chrono::steady_clock::now();
      const std::int64_t own_left = first + kSide * ranks.rank();
      Matrix<float> own = own_left < count ? rows.block(warp, top, own_left) : Matrix<float>();
      report.kernel_seconds +=
          std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
      for (std::int64_t left = first; left < std::min(count, first + kSide * ranks.size()); left += kSide) {
        Matrix<float> block =
            left == own_left ? std::exchange(own, {}) : Matrix<float>(rows.side(top), rows.side(left), 0.0F);
        ranks.gather(block.values());
        if (file) file->write(top, left, block);
      }
    }
  }
  if (file) file->close();
  return report;
}

}  // namespace slpforge
