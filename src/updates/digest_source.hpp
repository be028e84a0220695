#pragma once

#include <span>
#include <vector>

#include "updates/update_state.hpp"

namespace slpforge {

/// Some days of a state, as the readings that they stand for. It has the customers that occur on those days.
class DigestSource final : public Source {
 public:
  /// There must be a day. The state must outlive the source.
  DigestSource(const UpdateState& state, std::span<const DayDigest> days);

  [[nodiscard]] const Layout& layout() const override { return layout_; }
  void read_block(int block, std::span<float> tiles) const override;

  [[nodiscard]] std::span<const DayDigest> days() const { return days_; }
  /// Each customer's place in the state.
  [[nodiscard]] const std::vector<int>& places() const { return places_; }
  /// The days on which each occurs.
  [[nodiscard]] const std::vector<int>& days_seen() const { return days_seen_; }

 private:
  std::span<const DayDigest> days_;
  Layout layout_;
  std::vector<int> places_;
  std::vector<int> days_seen_;
  std::vector<const DayDigest*> day_of_layer_;  ///< Null where the state has no such day.
};

}  // namespace slpforge
