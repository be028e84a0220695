#include "tables/arrow_cells.hpp"

#include <fmt/compile.h>

#include <array>
#include <chrono>
#include <cmath>
#include <cstring>
#include <optional>
#include <type_traits>
#include <unordered_map>
#include <vector>

#include "base/csv_writer.hpp"
#include "base/fail.hpp"
#include "base/text.hpp"
#include "calendar/time_zone.hpp"

namespace slpforge {
namespace {

/// A buffer need not be aligned.
template <class T>
T value_in(const void* buffer, std::int64_t index) {
  T value;
  std::memcpy(&value, static_cast<const char*>(buffer) + index * sizeof(T), sizeof(T));
  return value;
}

bool bit_in(const void* buffer, std::int64_t index) {
  return (value_in<std::uint8_t>(buffer, index / 8) >> (index % 8) & 1) != 0;
}

/// With the fewest digits that give the same number back.
template <class T>
void append_number_cell(const ArrowArray& array, std::int64_t index, std::string& line) {
  const T value = value_in<T>(array.buffers[1], index);
  if (std::isnan(value)) return;
  std::array<char, 32> digits{};
  line.append(digits.data(), fmt::format_to(digits.data(), FMT_COMPILE("{}"), +value));
}

/// Calls `use` with a 0 of the integer type that a format names. Empty for any other format.
template <class Use>
CellWriter with_integer_type(std::string_view format, Use use) {
  if (format == "c") return use(std::int8_t{});
  if (format == "C") return use(std::uint8_t{});
  if (format == "s") return use(std::int16_t{});
  if (format == "S") return use(std::uint16_t{});
  if (format == "i") return use(std::int32_t{});
  if (format == "I") return use(std::uint32_t{});
  if (format == "l") return use(std::int64_t{});
  if (format == "L") return use(std::uint64_t{});
  return {};
}

template <class Offset>
void append_string_cell(const ArrowArray& array, std::int64_t index, std::string& line) {
  const auto start = value_in<Offset>(array.buffers[1], index);
  const auto size = static_cast<std::size_t>(value_in<Offset>(array.buffers[1], index + 1) - start);
  if (size > 0) append_text_cell({static_cast<const char*>(array.buffers[2]) + start, size}, line);
}

/// A view is four integers: the size and then either the text itself, or its start, its buffer and its
/// offset.
void append_view_cell(const ArrowArray& array, std::int64_t index, std::string& line) {
  constexpr std::int32_t kLongestInline = 12;
  const auto view = value_in<std::array<std::int32_t, 4>>(array.buffers[1], index);
  const char* text = view[0] <= kLongestInline
                         ? static_cast<const char*>(array.buffers[1]) + index * sizeof(view) + sizeof(view[0])
                         : static_cast<const char*>(array.buffers[2 + view[2]]) + view[3];
  append_text_cell({text, static_cast<std::size_t>(view[0])}, line);
}

/// The format is d:PRECISION,SCALE, with a third number unless the values have 128 bits.
CellWriter decimal_writer(std::string_view format) {
  const std::vector<std::string_view> parts = split(format, ":,");
  if (parts.size() < 3 || (parts.size() > 3 && parts[3] != "128")) return {};
  const long long scale = parse_integer(parts[2]).value_or(0);
  return [scale](const ArrowArray& array, std::int64_t index, std::string& line) {
    line += fmt::format("{}", value_in<__int128_t>(array.buffers[1], index));
    if (scale != 0) line += fmt::format("e{}", -scale);
  };
}

/// Rounded down. `unit` is the letter of seconds, or of milli-, micro- or nanoseconds.
std::chrono::seconds whole_seconds(std::int64_t ticks, char unit) {
  const std::int64_t per_second = unit == 's'   ? 1
                                  : unit == 'm' ? 1'000
                                  : unit == 'u' ? 1'000'000
                                                : 1'000'000'000;
  return std::chrono::seconds(ticks / per_second - (ticks % per_second < 0 ? 1 : 0));
}

Instant checked_instant(std::chrono::seconds since_1970, const std::string& place) {
  const Instant instant(since_1970);
  if (instant < make_date(1000, 1, 1) || instant > make_date(9999, 1, 1))
    refuse("{} has a time {} seconds from 1970. Check its unit.", place, since_1970.count());
  return instant;
}

/// A time with a zone is written on that zone's clock, as its date there may be what is meant. An offset in
/// place of a zone is such as +05:30.
CellWriter timestamp_writer(char unit, const std::string& zone_name, const std::string& place) {
  constexpr std::size_t kMostRemembered = 1 << 18;
  const bool is_offset = zone_name.size() == 6 && (zone_name[0] == '+' || zone_name[0] == '-');
  std::optional<TimeZone> zone;
  if (!zone_name.empty() && !is_offset) zone.emplace(zone_name);
  std::chrono::minutes offset{};
  if (is_offset)
    offset = std::chrono::minutes((zone_name[0] == '-' ? -1 : 1) *
                                  (60 * parse_integer(zone_name.substr(1, 2)).value_or(0) +
                                   parse_integer(zone_name.substr(4)).value_or(0)));
  // A long frame has each time once for every customer.
  return [=, texts = std::unordered_map<std::int64_t, std::string>()](
             const ArrowArray& array, std::int64_t index, std::string& line) mutable {
    if (texts.size() > kMostRemembered) texts.clear();
    const auto ticks = value_in<std::int64_t>(array.buffers[1], index);
    std::string& text = texts[ticks];
    if (text.empty()) {
      const Instant instant = checked_instant(whole_seconds(ticks, unit), place);
      text = zone ? zone->format(instant) : format_utc(instant + offset);
      if (!zone) text.replace(text.size() - 1, 1, zone_name);
    }
    line += text;
  };
}

template <class Ticks>
CellWriter date_writer(bool counts_days, const std::string& place) {
  return [=](const ArrowArray& array, std::int64_t index, std::string& line) {
    const std::int64_t ticks = value_in<Ticks>(array.buffers[1], index);
    const std::chrono::seconds time =
        counts_days ? std::chrono::seconds(ticks * 86'400) : whole_seconds(ticks, 'm');
    line += format_date(std::chrono::floor<Days>(checked_instant(time, place)));
  };
}

template <class Ticks>
CellWriter time_of_day_writer(char unit) {
  return [unit](const ArrowArray& array, std::int64_t index, std::string& line) {
    const std::int64_t seconds = whole_seconds(value_in<Ticks>(array.buffers[1], index), unit).count();
    line += fmt::format("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
  };
}

CellWriter dictionary_writer(const ArrowSchema& type, const std::string& place) {
  return with_integer_type(type.format, [&](auto zero) -> CellWriter {
    return [place, write = cell_writer_for(*type.dictionary, place)](const ArrowArray& array,
                                                                     std::int64_t index, std::string& line) {
      const auto code = static_cast<std::int64_t>(+value_in<decltype(zero)>(array.buffers[1], index));
      if (code < 0 || code >= array.dictionary->length)
        refuse("{} has a code that is none of its categories.", place);
      write(*array.dictionary, array.dictionary->offset + code, line);
    };
  });
}

/// Such as a period of pandas, which is stored as a count of its own kind. Metadata are a count of pairs, and
/// then each key and value after its size.
bool is_extension(const ArrowSchema& type) {
  if (type.metadata == nullptr) return false;
  const char* at = type.metadata + sizeof(std::int32_t);
  for (int item = 0; item < 2 * value_in<std::int32_t>(type.metadata, 0); ++item) {
    const std::string_view text(at + sizeof(std::int32_t), value_in<std::int32_t>(at, 0));
    if (item % 2 == 0 && text == "ARROW:extension:name") return true;
    at = text.data() + text.size();
  }
  return false;
}

/// Empty for a type that has no text.
CellWriter value_writer_for(const ArrowSchema& type, const std::string& place) {
  const std::string format = type.format;
  if (is_extension(type)) return {};
  if (type.dictionary != nullptr) return dictionary_writer(type, place);
  if (format == "g") return append_number_cell<double>;
  if (format == "f") return append_number_cell<float>;
  if (format == "u") return append_string_cell<std::int32_t>;
  if (format == "U") return append_string_cell<std::int64_t>;
  if (format == "vu") return append_view_cell;
  if (format == "b")
    return [](const ArrowArray& array, std::int64_t index, std::string& line) {
      line += bit_in(array.buffers[1], index) ? "yes" : "no";
    };
  if (format.starts_with("d:")) return decimal_writer(format);
  if (format.starts_with("ts") && format.size() >= 4)
    return timestamp_writer(format[2], format.substr(4), place);
  if (format == "tdD") return date_writer<std::int32_t>(true, place);
  if (format == "tdm") return date_writer<std::int64_t>(false, place);
  if (format == "tts" || format == "ttm") return time_of_day_writer<std::int32_t>(format[2]);
  if (format.size() == 3 && (format.starts_with("tt") || format.starts_with("tD")))
    return time_of_day_writer<std::int64_t>(format[2]);
  return with_integer_type(format,
                           [](auto zero) -> CellWriter { return append_number_cell<decltype(zero)>; });
}

}  // namespace

CellWriter cell_writer_for(const ArrowSchema& type, const std::string& place) {
  if (std::string_view(type.format) == "n") return [](const ArrowArray&, std::int64_t, std::string&) {};
  CellWriter write = value_writer_for(type, place);
  if (!write) refuse("{} holds neither plain numbers, text, dates nor times. Convert it, or drop it.", place);
  return [write = std::move(write)](const ArrowArray& array, std::int64_t index, std::string& line) {
    if (array.null_count == 0 || array.buffers[0] == nullptr || bit_in(array.buffers[0], index))
      write(array, index, line);
  };
}

void append_text_cell(std::string_view text, std::string& line) {
  const bool is_quoted = text.find_first_of(",\"\r\n") != std::string_view::npos;
  if (is_quoted) line += '"';
  if (unguard_text(text) != text) line += '\'';
  for (const char c : text) line.append(c == '"' ? 2 : 1, c);
  if (is_quoted) line += '"';
}

}  // namespace slpforge
