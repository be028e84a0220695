#pragma once

#include <fmt/format.h>

#include <utility>

#include "slpforge/error.hpp"

namespace slpforge {

/// Throws an InputError with a formatted message.
template <class... Values>
[[noreturn]] void refuse(fmt::format_string<Values...> format, Values&&... values) {
  throw InputError(fmt::format(format, std::forward<Values>(values)...));
}

}  // namespace slpforge
