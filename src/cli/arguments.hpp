#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "base/names.hpp"
#include "calendar/date.hpp"

namespace slpforge::cli {

struct Option {
  /// Such as "output,o".
  std::string name;
  /// What the help calls its value. Empty for a flag.
  std::string value;
  std::string help;
};

/// A command's arguments. Each reader refuses a bad value, and names its option.
class Arguments {
 public:
  /// With --config FILE, that file's lines of `option = value` fill in what the command line leaves open.
  Arguments(const std::vector<std::string>& words, const std::vector<Option>& options);

  [[nodiscard]] const std::vector<std::string>& operands() const { return operands_; }
  /// The operands from `first` on.
  [[nodiscard]] std::vector<std::filesystem::path> paths(std::size_t first = 0) const;

  [[nodiscard]] bool has(const std::string& name) const { return values_.contains(name); }
  /// A flag, or an option of yes or no.
  [[nodiscard]] bool flag(const std::string& name, bool otherwise = false) const;
  /// Refuses an option that is not given.
  [[nodiscard]] const std::string& text(const std::string& name) const;
  [[nodiscard]] std::string text(const std::string& name, const std::string& otherwise) const {
    return has(name) ? text(name) : otherwise;
  }
  [[nodiscard]] std::optional<int> integer(const std::string& name) const;
  [[nodiscard]] std::optional<double> number(const std::string& name) const;
  [[nodiscard]] std::optional<Date> date(const std::string& name) const;
  /// 8, 2:25 or 2,4,8, in ascending order.
  [[nodiscard]] std::optional<std::vector<int>> range(const std::string& name) const;
  /// Such as 512M or 2G, in powers of 1024. A bare number is megabytes, as in SLURM.
  [[nodiscard]] std::optional<std::size_t> bytes(const std::string& name) const;
  /// 90, 45m, 2h, MM:SS or [D-]HH:MM:SS.
  [[nodiscard]] std::optional<double> seconds(const std::string& name) const;
  /// The words between commas, each once. Empty if the option is not given.
  [[nodiscard]] std::vector<std::string> list(const std::string& name) const;

  template <class Enum>
  [[nodiscard]] Enum choice(const std::string& name, Enum otherwise) const {
    return has(name) ? parse_name<Enum>(text(name), "--" + name) : otherwise;
  }
  template <class Enum>
  [[nodiscard]] std::vector<Enum> choices(const std::string& name, std::vector<Enum> otherwise) const {
    if (has(name)) otherwise.clear();
    for (const std::string& word : list(name)) otherwise.push_back(parse_name<Enum>(word, "--" + name));
    return otherwise;
  }

  /// For an option that takes a word or a file. The enum's last value stands for a file.
  template <class Enum>
  [[nodiscard]] Enum word_or_file(const std::string& name, Enum otherwise) const {
    return has(name) ? static_cast<Enum>(index_of_word_or_file(name, all_names<Enum>())) : otherwise;
  }

 private:
  [[nodiscard]] std::size_t index_of_word_or_file(const std::string& name,
                                                  std::span<const std::string> words) const;
  [[noreturn]] void refuse_value(const std::string& name, std::string_view wanted) const;

  std::vector<std::string> operands_;
  std::map<std::string, std::string> values_;
};

/// The options as --help shows them.
std::string format_options(const std::string& title, const std::vector<Option>& options);

}  // namespace slpforge::cli
