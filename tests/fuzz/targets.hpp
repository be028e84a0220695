// Our own parsers, each behind one function. libFuzzer feeds them, and the suite replays the inputs that are
// kept.
#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <string>
#include <string_view>

namespace slpforge::testing {

/// A target returns if its parser refuses the bytes as bad input, or gives a sound result. Otherwise it
/// throws.
using FuzzTarget = std::function<void(std::string_view bytes, const std::filesystem::path& scratch)>;

/// By the name of the folder in inputs/.
const std::map<std::string, FuzzTarget>& fuzz_targets();

}  // namespace slpforge::testing
