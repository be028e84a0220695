// An option is declared once: its name, its help, its field in the public settings, and the inner value that
// it sets. Help, config files, the man page, completion, parts and the checkpoint's fingerprint all read
// that.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "api/option_values.hpp"
#include "slpforge/commands.hpp"

namespace slpforge {

struct Option {
  OptionInfo info;
  /// Sets the field from text.
  std::function<void(const OptionText&)> read;
  /// The field as text. Empty if the caller has left it.
  std::function<std::optional<std::string>()> given;
  /// Refuses in the field what `read` would refuse in text, and then sets the inner value.
  std::function<void(const std::string& field)> apply;
  /// The inner value as text or, where there is none, the field.
  std::function<std::string()> in_effect;
  /// Those that the field names.
  std::function<std::vector<std::filesystem::path>()> files;
  /// Then its help must read well after "Give".
  bool is_required = false;

  /// As messages name it.
  [[nodiscard]] std::string field() const;
};
using Options = std::vector<Option>;

/// A command's operands and options, tied to one object of its settings.
struct Declaration {
  /// The first operand, and all others. Either may be null.
  std::filesystem::path* first = nullptr;
  std::vector<std::filesystem::path>* rest = nullptr;
  Options options;
  /// Whether an option can take the place of the others. The command then checks for itself.
  bool may_lack_rest = false;
};

namespace binding {

template <class T>
bool is_given(const T& field) {
  if constexpr (requires { field.empty(); }) return !field.empty();
  if constexpr (requires { field.has_value(); }) return field.has_value();
  if constexpr (std::is_same_v<T, bool>) return field;
  return true;
}

template <class T>
void check(const std::string& name, T& field) {
  parse_value({name, format_value(field)}, field);
}
/// A name may hold a comma.
inline void check(const std::string& /*name*/, std::vector<std::string>& /*field*/) {}
template <class Enum>
void check(const std::string& name, std::optional<WordOrFile<Enum>>& field) {
  const auto* path = field ? std::get_if<std::filesystem::path>(&*field) : nullptr;
  if (path != nullptr ? !exists(*path) : field == WordOrFile<Enum>(Enum::kFile))
    refuse("{} is {}, which is neither a file nor one of {}.", name, quote(format_value(field)),
           join(words_beside_file<Enum>()));
}

inline void check(const std::string& name, std::optional<NumberOrFile>& field) {
  const auto* path = field ? std::get_if<std::filesystem::path>(&*field) : nullptr;
  if (path != nullptr && !exists(*path))
    refuse("{} is {}, which is neither a file nor a number with a decimal point.", name,
           quote(path->string()));
}

/// Fills in the type of an option whose field is a T.
template <class T>
void describe_type(OptionInfo& info) {
  using enum OptionType;
  if constexpr (std::is_same_v<T, std::filesystem::path> ||
                requires(T either) { either.template emplace<1>() / "file"; }) {
    info.type = kFile;
  } else if constexpr (std::is_same_v<T, Location>) {
    info.type = kNumber;
    info.is_list = true;
  } else if constexpr (requires { std::variant_size<T>::value; }) {
    describe_type<std::variant_alternative_t<1, T>>(info);
  } else if constexpr (!std::is_same_v<T, std::string> && requires { typename T::value_type; }) {
    if constexpr (requires(T list) { list.size(); }) info.is_list = true;
    describe_type<typename T::value_type>(info);
  } else {
    info.type = std::is_same_v<T, bool>       ? kYesOrNo
                : std::is_integral_v<T>       ? kInteger
                : std::is_floating_point_v<T> ? kNumber
                : std::is_same_v<T, Date>     ? kDate
                                              : kText;
  }
}

template <class T>
const std::filesystem::path* file_in(const T& /*field*/) {
  return nullptr;
}
inline const std::filesystem::path* file_in(const std::filesystem::path& field) {
  return field.empty() ? nullptr : &field;
}
template <class Enum>
const std::filesystem::path* file_in(const std::optional<WordOrFile<Enum>>& field) {
  return field ? std::get_if<std::filesystem::path>(&*field) : nullptr;
}

inline const std::filesystem::path* file_in(const std::optional<NumberOrFile>& field) {
  return field ? std::get_if<std::filesystem::path>(&*field) : nullptr;
}

template <class T>
std::vector<std::filesystem::path> files_in(const T& field) {
  if constexpr (std::is_same_v<T, std::vector<std::filesystem::path>>) return field;
  const std::filesystem::path* path = file_in(field);
  return path != nullptr ? std::vector{*path} : std::vector<std::filesystem::path>();
}

template <class Inner, class T>
void assign(Inner& inner, const T& value) {
  inner = static_cast<Inner>(value);
}
inline void assign(int& inner, std::chrono::days value) { inner = static_cast<int>(value.count()); }
inline void assign(bool& inner, PartYearRule value) { inner = value == PartYearRule::kSeason; }
template <class T>
void assign(std::optional<T>& inner, const AutoOr<T>& value) {
  inner = std::holds_alternative<T>(value) ? std::optional(std::get<T>(value)) : std::nullopt;
}
template <class Enum>
void assign(Enum& inner, const WordOrFile<Enum>& value) {
  inner = std::holds_alternative<Enum>(value) ? std::get<Enum>(value) : Enum::kFile;
}
template <class Inner, class T>
void assign(Inner& inner, const std::optional<T>& value) {
  if (value) assign(inner, *value);
}

}  // namespace binding

/// For an option whose field the command reads itself. The field must outlive the result.
template <class Field>
Option option(OptionInfo info, Field& field) {
  binding::describe_type<Field>(info);
  return {std::move(info),
          [&field](const OptionText& text) { parse_value(text, field); },
          [&field] { return binding::is_given(field) ? std::optional(format_value(field)) : std::nullopt; },
          [&field](const std::string& name) { binding::check(name, field); },
          [&field] { return format_value(field); },
          [&field] { return binding::files_in(field); }};
}

/// The help with `value` in place of any {}.
OptionInfo with_default(OptionInfo info, const std::string& value);

/// For an option that sets `inner`, whose present value is its default.
template <class Field, class Inner>
Option option(OptionInfo info, Field& field, Inner& inner) {
  Option result = option(with_default(std::move(info), format_value(inner)), field);
  result.apply = [&field, &inner](const std::string& name) {
    binding::check(name, field);
    binding::assign(inner, field);
  };
  result.in_effect = [&inner] { return format_value(inner); };
  return result;
}

Option required(Option option);
/// -o, whose value help calls `value`.
Option output_option(std::string value, std::string help, std::filesystem::path& field);
Options operator+(Options some, const Options& more);

/// Sets the field of each option that has a value. Other values are passed over.
void read_options(const Options& options, const OptionValues& values);
/// Refuses a bad value, and a required one that is missing. Then sets the inner values.
void apply_options(const Options& options);

/// Those options of all commands that can change a result, as far as these settings have them.
template <class Settings>
Options common_shaping_options(Settings& settings) {
  Options options;
  if constexpr (requires { settings.seed; })
    options.push_back(option({"seed", "N", "of all random choices (default 1)"}, settings.seed));
  if constexpr (requires { settings.decimal; })
    options.push_back(
        option({"decimal", "MARK", "point or comma, where an input leaves it open"}, settings.decimal));
  if constexpr (requires { settings.date_order; })
    options.push_back(
        option({"date-order", "ORDER", "dmy or mdy, where an input leaves it open"}, settings.date_order));
  return options;
}

/// The same, and `force`.
template <class Settings>
Options common_options_in(Settings& settings) {
  Options options = common_shaping_options(settings);
  if constexpr (requires { settings.force; })
    options.push_back(option({"force", "", "replace an earlier result", 'f'}, settings.force));
  return options;
}

}  // namespace slpforge
