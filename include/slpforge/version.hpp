// The library's version.
#pragma once

#include <string_view>

namespace slpforge {

/// Such as "1.2.0".
std::string_view version();

}  // namespace slpforge
