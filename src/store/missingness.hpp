#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "base/matrix.hpp"
#include "store/layout.hpp"

namespace slpforge {

/// Little's test (1988) of whether values are missing completely at random. A small p-value says that they
/// are not.
struct LittleTest {
  double chi_squared = 0.0;
  std::int64_t degrees_of_freedom = 0;
  double p_value = 1.0;
  std::int64_t rows = 0;
  std::int64_t patterns = 0;
};

/// On rows with NaN for a gap. Empty if no row has a gap, or there are too few rows to estimate a covariance.
/// `meanwhile` is called now and then.
std::optional<LittleTest> little_test(const Matrix<float>& rows, const std::function<void()>& meanwhile = {});

/// Customer-days for the test, each divided by its customer's mean reading. Wholly missing days tell the test
/// nothing, and the gap of a clock change is no loss, so both are left out. Complete and incomplete days are
/// thinned separately, which does not bias a test that compares them.
class MissingnessSample {
 public:
  explicit MissingnessSample(const Layout& layout);
  void add_block(int block, std::span<const float> tiles);
  [[nodiscard]] Matrix<float> rows() const;

 private:
  /// An even sample of a stream of rows.
  struct Reservoir {
    std::size_t capacity;
    std::size_t seen = 0;
    Matrix<float> rows = {};
  };

  const Layout& layout_;
  std::vector<int> ordinary_days_;
  Reservoir complete_{20'000};
  Reservoir incomplete_{2'000};
};

}  // namespace slpforge
