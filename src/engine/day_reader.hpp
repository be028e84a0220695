// Readings date by date, for the methods that follow time.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "base/matrix.hpp"
#include "engine/engine.hpp"
#include "store/layout.hpp"

namespace slpforge {

/// The readings of this rank's customers on one date. A repeated hour's second pass is left out.
struct DayRows {
  Date date;
  Matrix<float> kwh;  ///< [own customer][slot]
};

class DayReader {
 public:
  /// Source and engine must outlive the reader.
  DayReader(const Source& source, const Engine& engine);

  [[nodiscard]] const Layout& layout() const { return source_.layout(); }
  [[nodiscard]] const Engine& engine() const { return engine_; }
  [[nodiscard]] int first_customer() const { return first_; }
  [[nodiscard]] int own_customers() const { return end_ - first_; }

  /// Hands over all dates in order, as many at a time as memory allows, up to a month.
  void for_each_stretch(std::string_view stage,
                        const std::function<void(std::vector<DayRows>&)>& visit) const;

  /// Up to `most` of the customers on all ranks whose `flags` are set. The choice and its order depend on
  /// their ids alone, and not on who else is in the store, or where.
  [[nodiscard]] std::vector<int> choose(std::span<const std::uint8_t> flags, std::size_t most) const;

  /// The rows of these customers, on every rank, from each rank's own.
  [[nodiscard]] Matrix<float> gather_rows(const Matrix<float>& own, std::span<const int> customers) const;

 private:
  const Source& source_;
  const Engine& engine_;
  int first_;
  int end_;
  std::vector<int> shuffled_;
};

/// The slots that have a reading.
int count_readings(std::span<const float> row);

/// The mean magnitude of the readings. Unlike their mean, it is not near 0 for a home that feeds in.
float level_of(std::span<const float> row);

/// Tells a row from one with another reading. Never 0.
std::uint32_t fingerprint(std::span<const float> row);

}  // namespace slpforge
