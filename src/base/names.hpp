#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "base/fail.hpp"
#include "base/text.hpp"

namespace slpforge {

/// The words for an enum's values, in their order: one table serves options, files and messages.
/// Specialise it with `static constexpr std::array kNames`.
template <class Enum>
struct NamesOf;

template <class Enum>
std::string name_of(Enum value) {
  return NamesOf<Enum>::kNames.at(static_cast<std::size_t>(value));
}

template <class Enum>
std::vector<std::string> all_names() {
  return {NamesOf<Enum>::kNames.begin(), NamesOf<Enum>::kNames.end()};
}

/// `place` says where the word came from, for the message.
template <class Enum>
Enum parse_name(std::string_view word, std::string_view place) {
  const std::vector<std::string> names = all_names<Enum>();
  for (std::size_t index = 0; index < names.size(); ++index) {
    if (lower(names[index]) == lower(word)) return static_cast<Enum>(index);
  }
  refuse("{}: {} is not one of {}.", place, quote(word), join(names));
}

}  // namespace slpforge
