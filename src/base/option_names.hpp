// How text names an option. A message has the name of its field in backticks, such as `min_customers`, which
// is what a caller in C++ or Python writes. The program turns that into --min-customers. Results always have
// the flag, so that they are the same bytes for every caller.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace slpforge {

/// "min_customers" for "min-customers". A word that C++ reserves gets an underscore: "register_".
std::string field_name(std::string_view option);

/// The message with flags for its fields. Where it may hold a user's text, `is_field` tells the two apart.
std::string with_flags(std::string_view message, const std::function<bool(std::string_view)>& is_field = {});
std::vector<std::string> with_flags(std::vector<std::string> messages);

}  // namespace slpforge
