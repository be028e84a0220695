#pragma once

#include <cstring>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace slpforge {

/// Without white space at either end, no-break spaces included.
std::string_view trim(std::string_view text);

std::string lower(std::string_view text);

/// Lower case, letters and digits only: "Annual (kWh)" and "annual_kwh" are the same name.
std::string fold_name(std::string_view text);

/// The parts between any of `separators`, trimmed, without the empty ones.
std::vector<std::string_view> split(std::string_view text, std::string_view separators);

/// As ==, but without a call, which would cost more than comparing an id or the end of a timestamp.
inline bool same_short_text(std::string_view a, std::string_view b) {
  if (a.size() != b.size()) return false;
  const auto same_four = [&](std::size_t at) { return std::memcmp(a.data() + at, b.data() + at, 4) == 0; };
  if (a.size() < 4)
    return a.empty() || (a[0] == b[0] && a[a.size() / 2] == b[a.size() / 2] && a.back() == b.back());
  for (std::size_t at = 0; at + 4 < a.size(); at += 4) {
    if (!same_four(at)) return false;
  }
  return same_four(a.size() - 4);
}

std::string join(std::span<const std::string> parts, std::string_view separator = ", ");

/// Bytes that are not valid UTF-8 are taken as Windows-1252.
std::string to_utf8(std::string_view text);

/// A user's text for a message: in quotes, shortened, and with control characters spelled out.
std::string quote(std::string_view text);

/// The whole text as a finite number.
std::optional<double> parse_double(std::string_view text, char decimal_mark = '.');
std::optional<long long> parse_integer(std::string_view text);
/// Also true, on and 1, and their opposites.
std::optional<bool> parse_yes_or_no(std::string_view text);

/// 1234567 as "1,234,567".
std::string with_commas(double value, int decimals = 0);

/// "1 day", "2 days".
std::string counted(long long count, std::string_view noun);

/// Such as "45 s", "12 min" or "3.5 h".
std::string format_duration(double seconds);

/// The candidate that `word` is most likely a slip for, if any is near.
std::optional<std::string> nearest_word(std::string_view word, std::span<const std::string> candidates);

}  // namespace slpforge
