#include "customers/summary_head.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "base/text.hpp"
#include "slpforge/version.hpp"

namespace slpforge {

Json summary_head(const Layout& layout, std::vector<std::string> findings, std::int64_t left_out) {
  if (left_out > 0)
    findings.push_back(
        fmt::format("Left out, and listed in left_out.csv: {}.", counted(left_out, "customer")));
  return {{"format_version", 1},
          {"version", version()},
          {"findings", findings},
          {"from", format_date(layout.first_date)},
          {"to", format_date(layout.last_date())},
          {"customers", {{"used", layout.customer_count() - left_out}, {"left_out", left_out}}}};
}

}  // namespace slpforge
