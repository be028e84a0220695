// The values of options, from text and to text. Reading what was written gives the same value.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <type_traits>
#include <vector>

#include "base/names.hpp"
#include "slpforge/derive.hpp"
#include "weather/weather_columns.hpp"

namespace slpforge {

/// What a caller wrote for an option.
struct OptionText {
  /// As messages name the option.
  std::string field;
  std::string text;

  [[noreturn]] void refuse_for(std::string_view wanted) const;
  /// The words between commas, each once.
  [[nodiscard]] std::vector<OptionText> words() const;
};

void parse_value(const OptionText& given, bool& value);
void parse_value(const OptionText& given, int& value);
void parse_value(const OptionText& given, std::uint64_t& value);
void parse_value(const OptionText& given, double& value);
void parse_value(const OptionText& given, std::string& value);
void parse_value(const OptionText& given, std::filesystem::path& value);
void parse_value(const OptionText& given, Date& value);
/// Such as 512M or 2G, in powers of 1024. A bare number is megabytes, as in SLURM.
void parse_value(const OptionText& given, Bytes& value);
/// 90, 45m, 2h, MM:SS or [D-]HH:MM:SS.
void parse_value(const OptionText& given, std::chrono::duration<double>& value);
void parse_value(const OptionText& given, NumberOrFile& value);
/// 730, 730d, 24m or 2y.
void parse_value(const OptionText& given, std::chrono::days& value);
/// LAT,LON in degrees.
void parse_value(const OptionText& given, Location& value);
/// One a line.
void parse_value(const OptionText& given, std::vector<std::filesystem::path>& value);
/// I/N.
void parse_value(const OptionText& given, GridPart& value);
/// Counts such as 8, 2:25 or 2,4,8, put in ascending order.
void parse_value(const OptionText& given, std::vector<int>& value);
/// In their order, and with repeats.
void parse_value(const OptionText& given, std::vector<double>& value);
/// Takes the thesis's abbreviations too.
void parse_value(const OptionText& given, Index& value);
/// "objective" stands for none.
void parse_value(const OptionText& given, std::optional<Index>& value);
/// Also "all" and "none".
void parse_value(const OptionText& given, std::vector<Index>& value);

template <class Enum, class = std::enable_if_t<std::is_enum_v<Enum>>>
void parse_value(const OptionText& given, Enum& value) {
  value = parse_name<Enum>(given.text, given.field);
}

template <class T>
void parse_value(const OptionText& given, AutoOr<T>& value) {
  value = Auto();
  if (given.text != "auto") parse_value(given, value.template emplace<T>());
}

/// The words of an option that takes a file too. The enum's last value stands for the file.
template <class Enum>
std::vector<std::string> words_beside_file() {
  return {NamesOf<Enum>::kNames.begin(), NamesOf<Enum>::kNames.end() - 1};
}

template <class Enum>
void parse_value(const OptionText& given, WordOrFile<Enum>& value) {
  const std::vector<std::string> words = words_beside_file<Enum>();
  const auto found = std::find(words.begin(), words.end(), given.text);
  value = found == words.end() ? WordOrFile<Enum>(given.text) : static_cast<Enum>(found - words.begin());
}

template <class T>
void parse_value(const OptionText& given, std::vector<T>& values) {
  values.clear();
  for (const OptionText& word : given.words()) parse_value(word, values.emplace_back());
}

template <class T>
void parse_value(const OptionText& given, std::optional<T>& value) {
  parse_value(given, value.emplace());
}

std::string format_value(Auto value);
std::string format_value(Date value);
std::string format_value(Bytes value);
std::string format_value(std::chrono::duration<double> value);
std::string format_value(std::chrono::days value);
std::string format_value(GridPart value);
std::string format_value(Location value);
std::string format_value(const std::vector<std::filesystem::path>& value);
inline std::string format_value(const std::string& value) { return value; }
inline std::string format_value(const std::filesystem::path& value) { return value.string(); }
inline std::string format_value(bool value) { return value ? "yes" : "no"; }

template <class T, class = std::enable_if_t<std::is_scalar_v<T>>>
std::string format_value(T value) {
  if constexpr (std::is_enum_v<T>) {
    return name_of(value);
  } else {
    return fmt::format("{}", value);
  }
}

template <class... Kinds>
std::string format_value(const std::variant<Kinds...>& value) {
  return std::visit([](const auto& one) { return format_value(one); }, value);
}

template <class T>
std::string format_value(const std::vector<T>& values) {
  std::vector<std::string> words;
  for (const T& value : values) words.push_back(format_value(value));
  return words.empty() ? "none" : join(words, ",");
}

template <class T>
std::string format_value(const std::optional<T>& value) {
  return value ? format_value(*value) : "";
}

}  // namespace slpforge
