#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

#include "base/names.hpp"
#include "slpforge/settings.hpp"

namespace slpforge {

template <>
struct NamesOf<DecimalMark> {
  static constexpr std::array kNames = {"auto", "point", "comma"};
};

/// An empty cell, or a word for one such as NA, null or a dash.
bool means_no_value(std::string_view cell);

/// Whether a cell is written like a number, in any style.
bool looks_like_number(std::string_view cell);

struct NumberAndUnit {
  std::string_view number;
  std::string_view unit = {};
};

/// "0,5 kWh" in its parts. A cell that is not a number and then a word is all `number`.
NumberAndUnit split_unit(std::string_view cell);

/// Stands in a workbook's cell whose formula was saved without its result.
inline constexpr std::string_view kUncalculated = "#FORMULA";

/// For text that has no thousands marks, so that a comma can only be the decimal mark.
std::optional<double> parse_with_either_mark(std::string_view text);

/// Reads the numbers of one file. A file has one decimal mark, so 1.234 is settled by the 0,5 beside it.
class NumberReader {
 public:
  NumberReader(DecimalMark mark, char separator) : mark_(mark), separator_(separator) {}

  /// Looks for evidence of the decimal mark. Show it a good many cells before reading any.
  void observe(std::string_view cell);

  [[nodiscard]] DecimalMark mark() const { return mark_; }

  /// Empty for a cell that is not a finite number in this file's style, or that could be two.
  std::optional<double> read(std::string_view cell);

  /// Why read() gave nothing, as the end of a message.
  [[nodiscard]] std::string complaint(std::string_view cell) const;

 private:
  DecimalMark mark_;
  char separator_;
};

}  // namespace slpforge
