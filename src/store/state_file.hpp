// What the state files of update and track have in common.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "base/matrix.hpp"
#include "store/hdf5.hpp"
#include "store/layout.hpp"

namespace slpforge {

/// Which command a state file is of.
struct StateKind {
  const char* command;
  int format_version = 1;
};

/// Creates the file, with its kind and its clock. Its version is the least that the clock allows, from
/// `least_version` up.
hdf5::File create_state(const std::filesystem::path& path, const StateKind& kind, const Clock& clock,
                        int least_version);

/// Opens a state file. Whatever is missing or does not fit is refused in the file's name.
class StateReader {
 public:
  StateReader(const std::filesystem::path& path, const StateKind& kind);

  [[nodiscard]] const Clock& clock() const { return clock_; }

  [[nodiscard]] std::int64_t version() const { return file_.integer_attribute("format_version"); }

  /// A list of `count` values or, by default, of any length.
  template <class T>
  [[nodiscard]] std::vector<T> list(const std::string& name,
                                    std::optional<std::size_t> count = std::nullopt) const {
    std::vector<T> values = file_.list<T>(name);
    require(values.size() == count.value_or(values.size()), name);
    require(std::none_of(values.begin(), values.end(), [](T value) { return std::isinf(value); }), name);
    return values;
  }
  /// Dates that were written as days since 1970, in ascending order.
  [[nodiscard]] std::vector<Date> dates(const std::string& name) const;
  [[nodiscard]] Date date(std::int32_t number, const std::string& name) const;
  /// In ascending order.
  [[nodiscard]] std::vector<std::string> customers() const;

  /// `name` is the dataset that is wrong unless it `holds`.
  void require(bool holds, const std::string& name) const;
  /// Passes on, in the file's name, what `check` refuses.
  void require_passes(const std::function<void()>& check) const;

 private:
  std::string name_;
  hdf5::File file_;
  Clock clock_;
};

inline std::int32_t day_number(Date date) {
  return static_cast<std::int32_t>(date.time_since_epoch().count());
}

/// Hands out a list piece by piece: a state stores a field of all its days as one list.
template <class T>
class Pieces {
 public:
  Pieces(const StateReader& state, std::string name)
      : state_(state), name_(std::move(name)), values_(state.list<T>(name_)) {}

  std::vector<T> take(std::int64_t count) {
    state_.require(count >= 0 && count <= std::ssize(values_) - taken_, name_);
    taken_ += count;
    return {values_.begin() + taken_ - count, values_.begin() + taken_};
  }
  T take_one() { return take(1)[0]; }
  Matrix<T> take(std::int64_t rows, std::int64_t columns) {
    return Matrix<T>(rows, columns, take(rows * columns));
  }

  void require_used_up() const { state_.require(taken_ == std::ssize(values_), name_); }

 private:
  const StateReader& state_;
  std::string name_;
  std::vector<T> values_;
  std::int64_t taken_ = 0;
};

template <class... Lists>
void require_used_up(const Lists&... lists) {
  (lists.require_used_up(), ...);
}

/// Writes what `field` gives for each item, a value or a range of them, as one list.
template <class T, class Items, class Field>
void put_pieces(hdf5::File& file, const std::string& name, const Items& items, Field field) {
  std::vector<T> values;
  for (const auto& item : items) {
    const auto& piece = std::invoke(field, item);
    if constexpr (requires { piece.begin(); }) {
      values.insert(values.end(), piece.begin(), piece.end());
    } else if constexpr (requires { piece.values(); }) {
      values.insert(values.end(), piece.values().begin(), piece.values().end());
    } else if constexpr (requires { day_number(piece); }) {
      values.push_back(day_number(piece));
    } else {
      values.push_back(static_cast<T>(piece));
    }
  }
  file.put_list(name, values);
}

/// The clock of a state that ends on `last_date`, with the stores' holidays added. Refuses another
/// resolution, zone or region, and stores that start years later: a mistyped year would push all real days
/// out of the state.
Clock continued_clock(const Clock& state, Date last_date, const Layout& stores);

}  // namespace slpforge
