// What the state files of update and track have in common.
#pragma once

#include <cstdint>
#include <filesystem>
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

/// Creates the file, with its kind and its clock.
hdf5::File create_state(const std::filesystem::path& path, const StateKind& kind, const Clock& clock);

/// Opens a state file. Whatever is missing or does not fit is refused in the file's name.
class StateReader {
 public:
  StateReader(const std::filesystem::path& path, const StateKind& kind);

  [[nodiscard]] const Clock& clock() const { return clock_; }

  /// A list of `count` values or, by default, of any length.
  template <class T>
  [[nodiscard]] std::vector<T> list(const std::string& name,
                                    std::optional<std::size_t> count = std::nullopt) const {
    std::vector<T> values = file_.list<T>(name);
    require(values.size() == count.value_or(values.size()), name);
    return values;
  }
  template <class T>
  [[nodiscard]] Matrix<T> matrix(const std::string& name, std::size_t rows, std::size_t columns) const {
    return Matrix<T>(rows, columns, list<T>(name, rows * columns));
  }
  /// Dates that were written as days since 1970, in ascending order.
  [[nodiscard]] std::vector<Date> dates(const std::string& name) const;
  /// In ascending order.
  [[nodiscard]] std::vector<std::string> customers() const;

  /// `name` is the dataset that is wrong unless it `holds`.
  void require(bool holds, const std::string& name) const;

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

 private:
  const StateReader& state_;
  std::string name_;
  std::vector<T> values_;
  std::int64_t taken_ = 0;
};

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

/// The ids of both lists in ascending order, each once. `sorted` is so already.
std::vector<std::string> united_ids(const std::vector<std::string>& sorted, std::vector<std::string> more);

/// The place of each of `ids` in `sorted`, or -1.
std::vector<int> places_in(const std::vector<std::string>& sorted, const std::vector<std::string>& ids);

/// The values at `places`, and `absent` for a place of -1.
template <class T>
std::vector<T> pick(const std::vector<T>& values, const std::vector<int>& places, T absent) {
  std::vector<T> picked;
  picked.reserve(places.size());
  for (const int place : places) picked.push_back(place < 0 ? absent : values[place]);
  return picked;
}

/// The state's clock with the stores' holidays added. Refuses another resolution, zone or region.
Clock continued_clock(const Clock& state, const Clock& stores);

}  // namespace slpforge
