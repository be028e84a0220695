#pragma once

#include <optional>
#include <span>
#include <vector>

#include "engine/day_reader.hpp"
#include "tracking/medians.hpp"
#include "tracking/track_state.hpp"
#include "tracking/warped_rows.hpp"

namespace slpforge {

/// One day's usable loads of this rank, without gaps and divided by their peaks. No result depends on the
/// order of the customers, or on the ranks.
class DayLoads {
 public:
  /// `places` are those of the reader's customers in the state. Running peaks in the state are raised. Some
  /// rank must have a usable load.
  DayLoads(DayRows day, const DayReader& reader, const std::vector<int>& places, TrackState& state);

  [[nodiscard]] Date date() const { return date_; }
  [[nodiscard]] const Warp& warp() const { return warp_; }
  [[nodiscard]] Communicator& ranks() const { return reader_.engine().ranks; }
  [[nodiscard]] std::size_t count() const { return own_.size(); }

  [[nodiscard]] std::span<const float> row(std::size_t index) const { return rows_.row(own_[index]); }
  /// A row's customer in the state.
  [[nodiscard]] int customer(std::size_t index) const {
    return places_[reader_.first_customer() + own_[index]];
  }
  /// [curve][row]
  [[nodiscard]] Matrix<float> distances(std::span<const float> curves) const { return warped_->to(curves); }

  /// A label of -1 is in no group.
  [[nodiscard]] GroupCurves means(std::span<const int> labels, std::size_t groups) const;

  /// The curves that distances are measured from: the means or, as the options say, the medians.
  [[nodiscard]] GroupCurves centres(std::span<const int> labels, std::size_t groups) const;

  /// Spreads a value for each row to all ranks, by customer in the state. Other customers get 0.
  template <class T>
  [[nodiscard]] std::vector<T> by_customer(const std::vector<T>& values) const {
    std::vector<T> all(customers_, T{});
    for (std::size_t index = 0; index < count(); ++index) all[customer(index)] = values[index];
    ranks().gather(std::span(all));
    return all;
  }

  /// Up to a few thousand loads of all ranks, on every rank.
  [[nodiscard]] const Matrix<float>& sample() const { return sample_; }
  [[nodiscard]] int sample_customer(std::size_t index) const { return places_[sampled_[index]]; }
  /// Their values, of those that by_customer() gave.
  [[nodiscard]] std::vector<float> of_sample(const std::vector<float>& all) const;
  /// The load of a customer in the state, who has one today, on every rank.
  [[nodiscard]] std::vector<float> load_of(int customer) const;

 private:
  Date date_;
  const DayReader& reader_;
  const std::vector<int>& places_;
  std::size_t customers_;
  bool by_medians_;
  Warp warp_;
  Matrix<float> rows_;
  std::vector<int> own_;
  std::optional<WarpedRows> warped_;
  std::vector<int> sampled_;
  Matrix<float> sample_;
};

}  // namespace slpforge
