#include "api/option_values.hpp"

#include <charconv>
#include <climits>
#include <cmath>
#include <set>

#include "cluster/options.hpp"
#include "store/layout.hpp"

namespace slpforge {

void OptionText::refuse_for(std::string_view wanted) const {
  refuse("{} is {}. Give {}.", field, quote(text), wanted);
}

std::vector<OptionText> OptionText::words() const {
  std::vector<OptionText> words;
  std::set<std::string_view> seen;
  for (const std::string_view word : split(text, ",")) {
    if (seen.insert(word).second) words.push_back({field, std::string(word)});
  }
  if (words.empty()) refuse_for("at least one value");
  return words;
}

void parse_value(const OptionText& given, bool& value) {
  const std::optional<bool> answer = parse_yes_or_no(given.text);
  if (!answer) given.refuse_for("yes or no");
  value = *answer;
}

void parse_value(const OptionText& given, int& value) {
  const long long number = parse_integer(given.text).value_or(-1);
  if (number < 0 || number > INT_MAX) given.refuse_for("a whole number from 0 to 2147483647");
  value = static_cast<int>(number);
}

void parse_value(const OptionText& given, std::uint64_t& value) {
  const char* const last = given.text.data() + given.text.size();
  const auto [end, error] = std::from_chars(given.text.data(), last, value);
  if (error != std::errc() || end != last) given.refuse_for("a whole number from 0 up");
}

void parse_value(const OptionText& given, double& value) {
  const std::optional<double> number = parse_double(given.text);
  if (!number) given.refuse_for("a number, with a decimal point");
  value = *number;
}

void parse_value(const OptionText& given, NumberOrFile& value) {
  const std::optional<double> number = parse_double(given.text);
  value = number ? NumberOrFile(*number) : NumberOrFile(given.text);
}

void parse_value(const OptionText& given, std::string& value) { value = given.text; }

void parse_value(const OptionText& given, std::filesystem::path& value) {
  if (given.text.empty()) refuse("{} is empty. Give a name.", given.field);
  value = given.text;
}

void parse_value(const OptionText& given, Date& value) { value = parse_iso_date(given.text, given.field); }

void parse_value(const OptionText& given, Bytes& value) {
  const std::string word = lower(given.text);
  const std::size_t unit = std::min(word.find_first_not_of("0123456789. "), word.size());
  const std::string suffix = unit == word.size() ? "m" : word.substr(unit);
  const std::size_t power = std::string_view("kmgt").find(suffix[0]);
  const double size = parse_double(trim(word.substr(0, unit))).value_or(0.0);
  if (size <= 0.0 || size > 1e6 || power == std::string_view::npos ||
      !(suffix.size() == 1 || suffix.substr(1) == "b" || suffix.substr(1) == "ib")) {
    given.refuse_for("a size such as 512M or 2G");
  }
  value.count = static_cast<std::size_t>(std::ldexp(size, 10 * static_cast<int>(power + 1)));
}

void parse_value(const OptionText& given, std::chrono::duration<double>& value) {
  std::string word = given.text;
  double factor = 1.0;
  if (const std::size_t unit = word.empty() ? std::string::npos : std::string_view("smh").find(word.back());
      unit != std::string::npos) {
    factor = std::pow(60.0, static_cast<double>(unit));
    word.pop_back();
  }
  const std::vector<std::string_view> parts = split(word, "-:");
  const bool has_days = word.find('-') != std::string::npos;
  double total = 0.0;
  for (std::size_t part = 0; part < parts.size(); ++part) {
    total = total * (has_days && part == 1 ? 24.0 : 60.0) + parse_double(parts[part]).value_or(-1e18);
  }
  if (total <= 0.0 || (has_days ? parts.size() != 4 : parts.size() > 3))
    given.refuse_for("a time such as 90s, 45m, 2h or 1-12:00:00");
  value = std::chrono::duration<double>(total * factor);
}

void parse_value(const OptionText& given, std::chrono::days& value) {
  const std::string& text = given.text;
  const std::size_t unit = text.empty() ? std::string::npos : std::string_view("dmy").find(text.back());
  const long long count =
      parse_integer(unit == std::string::npos ? text : text.substr(0, text.size() - 1)).value_or(-1);
  if (count < 0 || count > kMostDays) given.refuse_for("days, or a time such as 18m or 2y");
  value = Days(unit == 1 ? count * 365 / 12 : unit == 2 ? count * 365 : count);
}

void parse_value(const OptionText& given, Location& value) {
  const std::vector<std::string_view> parts = split(given.text, ",");
  const auto degrees = [&](std::size_t part) {
    return parts.size() == 2 ? parse_double(parts[part]).value_or(1e3) : 1e3;
  };
  value = {degrees(0), degrees(1)};
  if (std::abs(value.latitude) > 90.0 || std::abs(value.longitude) > 180.0)
    given.refuse_for("latitude and longitude in degrees north and east, such as 52.5,13.4 or -33.9,151");
}

void parse_value(const OptionText& given, std::vector<std::filesystem::path>& value) {
  value.clear();
  for (const std::string_view line : split(given.text, "\n")) value.emplace_back(line);
  if (value.empty()) refuse("{} is empty. Give a name.", given.field);
}

void parse_value(const OptionText& given, GridPart& value) {
  const std::size_t slash = given.text.find('/');
  const long long number = parse_integer(given.text.substr(0, slash)).value_or(0);
  const long long count =
      slash == std::string::npos ? 0 : parse_integer(given.text.substr(slash + 1)).value_or(0);
  if (number < 1 || number > count || count > 100'000)
    given.refuse_for("I/N with I from 1 to N, such as 3/8");
  value = {static_cast<int>(number), static_cast<int>(count)};
}

void parse_value(const OptionText& given, std::vector<int>& value) {
  std::set<int> values;
  for (const OptionText& one : given.words()) {
    const std::string& word = one.text;
    const std::size_t colon = word.find(':');
    const long long from = parse_integer(word.substr(0, colon)).value_or(0);
    const long long to =
        colon == std::string::npos ? from : parse_integer(word.substr(colon + 1)).value_or(0);
    if (from < 1 || to < from || to > 1000) given.refuse_for("counts from 1 up, such as 8, 2:25 or 2,4,8");
    for (auto count = static_cast<int>(from); count <= to; ++count) values.insert(count);
  }
  value.assign(values.begin(), values.end());
}

void parse_value(const OptionText& given, Index& value) {
  static const std::vector<std::string> kShort = {"pc", "npc", "xb", "bws", "fh", "pd", "sc", "acu"};
  const auto found = std::find(kShort.begin(), kShort.end(), lower(given.text));
  value = found != kShort.end() ? static_cast<Index>(found - kShort.begin())
                                : parse_name<Index>(given.text, given.field);
}

void parse_value(const OptionText& given, std::optional<Index>& value) {
  value.reset();
  if (given.text != "objective") parse_value(given, value.emplace());
}

void parse_value(const OptionText& given, std::vector<Index>& value) {
  value.clear();
  if (given.text == "none") return;
  const OptionText list{given.field, given.text == "all" ? join(all_names<Index>(), ",") : given.text};
  for (const OptionText& word : list.words()) parse_value(word, value.emplace_back());
  std::sort(value.begin(), value.end());
  value.erase(std::unique(value.begin(), value.end()), value.end());
}

std::string format_value(Auto /*value*/) { return "auto"; }
std::string format_value(Date value) { return format_date(value); }
std::string format_value(Bytes value) {
  return fmt::format("{}M", static_cast<double>(value.count) / (1U << 20U));
}
std::string format_value(std::chrono::duration<double> value) { return fmt::format("{:f}", value.count()); }
std::string format_value(std::chrono::days value) { return std::to_string(value.count()); }
std::string format_value(GridPart value) { return fmt::format("{}/{}", value.number, value.count); }

std::string format_value(Location value) { return fmt::format("{},{}", value.latitude, value.longitude); }

std::string format_value(const std::vector<std::filesystem::path>& value) {
  return join(std::vector<std::string>(value.begin(), value.end()), "\n");
}

void parse_value(const OptionText& given, std::vector<double>& value) {
  value.clear();
  for (const std::string_view word : split(given.text, ", "))
    parse_value({given.field, std::string(word)}, value.emplace_back());
}

}  // namespace slpforge
