#pragma once

#include <array>
#include <cstdint>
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

/// Nearly every reading is a few digits with one decimal mark. Those digits and their power of ten are exact
/// in a double, so their quotient is rounded correctly. -1 for any other cell.
inline double short_decimal(std::string_view cell, char mark) {
  static constexpr std::array kPowers = {1e0, 1e1, 1e2, 1e3,  1e4,  1e5,  1e6,
                                         1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13};
  if (cell.empty() || cell.size() > kPowers.size()) return -1.0;
  std::int64_t digits = 0;
  std::size_t decimals = 0;
  for (std::size_t at = 0; at < cell.size(); ++at) {
    if (const auto digit = static_cast<unsigned>(cell[at] - '0'); digit < 10) {
      digits = 10 * digits + digit;
    } else {
      if (cell[at] != mark || decimals > 0 || at + 1 == cell.size()) return -1.0;
      decimals = cell.size() - 1 - at;
    }
  }
  return static_cast<double>(digits) / kPowers[decimals];
}

/// Reads the numbers of one file. A file has one decimal mark, so 1.234 is settled by the 0,5 beside it.
class NumberReader {
 public:
  NumberReader(DecimalMark mark, char separator) : mark_(mark), separator_(separator) {}

  /// Looks for evidence of the decimal mark. Show it a good many cells before reading any.
  void observe(std::string_view cell);

  [[nodiscard]] DecimalMark mark() const { return mark_; }

  /// Empty for a cell that is not a finite number in this file's style, or that could be two.
  std::optional<double> read(std::string_view cell) {
    const double plain =
        mark_ == DecimalMark::kAuto ? -1.0 : short_decimal(cell, mark_ == DecimalMark::kComma ? ',' : '.');
    return plain >= 0.0 ? std::optional(plain) : read_any(cell);
  }

  /// Why read() gave nothing, as the end of a message.
  [[nodiscard]] std::string complaint(std::string_view cell) const;

 private:
  std::optional<double> read_any(std::string_view cell);

  DecimalMark mark_;
  char separator_;
};

}  // namespace slpforge
