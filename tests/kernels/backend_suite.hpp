// One suite for every back end. Each test program instantiates it with those that it has.
#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <limits>
#include <memory>
#include <string>
#include <vector>

#include "kernels/backend.hpp"

namespace slpforge::kernels::testing {

struct BackendCase {
  std::string name;
  /// Null, with the reason, if this machine cannot run it.
  std::function<std::unique_ptr<Backend>(std::string& reason)> make;
};

inline void PrintTo(const BackendCase& one, std::ostream* out) { *out << one.name; }

class EveryBackend : public ::testing::TestWithParam<BackendCase> {
 protected:
  void SetUp() override {
    std::string reason;
    backend_ = GetParam().make(reason);
    if (!backend_) GTEST_SKIP() << reason;
  }
  Backend& backend() { return *backend_; }

 private:
  std::unique_ptr<Backend> backend_;
};

/// The reference is checked by hand alone, and the others against it too.
class ByHand : public EveryBackend {};
class LikeTheReference : public EveryBackend {};
class WholeDerive : public EveryBackend {};

inline std::string case_name(const ::testing::TestParamInfo<BackendCase>& info) { return info.param.name; }

inline constexpr float kGap = std::numeric_limits<float>::quiet_NaN();
inline constexpr double kScale = 0x1p36;
inline constexpr double kNotFinite = -999.0;

/// Tiles with their row list, and problems to run on them.
struct Case {
  int slots = 0;
  std::vector<float> tiles;
  RowList list;
  Distance distance;
  float fuzzifier = 2.0F;
  bool weighted = true;
  int clusters = 0;
  std::vector<float> prototypes;
  std::vector<std::int32_t> first = {0, 1};

  /// Up to 64 rows, as the customers of one day, all of weight 1.
  static Case of_rows(const std::vector<std::vector<float>>& rows,
                      const std::vector<std::vector<float>>& prototypes, Metric metric);
  /// Two sets of `days` days, with two problems and one, for `customers` of unequal scale and weight. The
  /// first day of each has no gaps.
  static Case random(int customers, int days, int slots, int clusters, Metric metric, double gap_share);

  [[nodiscard]] Problems problems() const {
    return {distance, fuzzifier, weighted, clusters, slots, prototypes, first};
  }
};

/// A case on a back end, with results as doubles.
class Runner {
 public:
  Runner(Backend& backend, const Case& one)
      : case_(one), readings_(backend.hold({one.tiles, one.slots})), rows_(readings_->select(one.list)) {}

  Rows& rows() { return *rows_; }
  std::vector<std::int64_t> raw_fuzzy_sums();
  /// For each problem: the weighted rows, their weights, and the objective.
  std::vector<double> fuzzy_sums();
  std::vector<std::int32_t> votes();
  std::vector<std::int64_t> tickets(std::uint64_t key);
  /// What is not finite becomes kNotFinite.
  std::vector<double> scan(Scan scan, const std::vector<float>& table = {});
  std::vector<double> customer_costs(const Centres& centres);
  std::vector<double> partition_sums();
  std::vector<double> covariance_sums();
  /// With W = factor * identity for every cluster, plus `mixing` just above the diagonal.
  std::vector<double> central_mass(float factor, float mixing = 0.0F);

 private:
  const Case& case_;
  std::unique_ptr<Readings> readings_;
  std::unique_ptr<Rows> rows_;
};

/// One customer of a table of [value][lane].
std::vector<double> lane_of(const std::vector<double>& table, std::size_t lane);

/// Equal but for float32 rounding: within `relative` of each value, plus a millionth.
::testing::AssertionResult agree(const std::vector<double>& found, const std::vector<double>& expected,
                                 double relative = 1e-5);

}  // namespace slpforge::kernels::testing
