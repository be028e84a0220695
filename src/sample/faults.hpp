// What screening finds.
#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "base/names.hpp"
#include "engine/panel.hpp"

namespace slpforge {

enum class FaultKind {
  kStuck,
  kZero,
  kStep,
  kLevel,
  kClockChange,
  kClock,
  kCollection,
  kManyClocks,
  kNewPanels
};

template <>
struct NamesOf<FaultKind> {
  static constexpr std::array kNames = {"a stuck value",
                                        "zero readings",
                                        "a step in level",
                                        "a level unlike all others",
                                        "a clock that changed",
                                        "a clock that is off",
                                        "a day without load on most meters",
                                        "many clocks that change",
                                        "new solar panels"};
};

struct Fault {
  /// -1 for all.
  int customer = 0;
  FaultKind kind = FaultKind::kStuck;
  /// The stuck value in kWh, the factor, the hours by which the load comes late, or the count of clocks. For
  /// new panels, 1 if these are the days with them.
  float size = 0.0F;
  /// The first and the last day, counted from the layout's first.
  int from = 0;
  int to = 0;

  /// Whether its days are left out, or its whole meter. With many clocks, nothing is.
  [[nodiscard]] bool spoils_days() const { return !spoils_meter() && kind != FaultKind::kManyClocks; }
  [[nodiscard]] bool spoils_meter() const {
    return kind == FaultKind::kLevel || kind == FaultKind::kClock || kind == FaultKind::kClockChange;
  }
  [[nodiscard]] std::string in_words(const Layout& layout) const;
};

/// How many customers have any.
int count_faulty(std::span<const Fault> faults);

/// Such as "3 with a stuck value, 1 with zero readings".
std::string count_by_kind(std::span<const Fault> faults);

/// The days of those that spoil no whole meter, as far as they are among `layers`, which are in order.
std::vector<Blank> blanks_of(std::span<const Fault> faults, const Layout& layout,
                             std::span<const int> layers);

/// For a person: the counts, and the first few.
std::string describe_faults(std::span<const Fault> faults, const Layout& layout);

void write_faults(const std::filesystem::path& path, const Layout& layout, std::span<const Fault> faults);

}  // namespace slpforge
