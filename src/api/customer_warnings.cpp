#include "api/customer_warnings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <vector>

#include "base/text.hpp"
#include "sample/spikes.hpp"

namespace slpforge {

void warn_of_spikes(const Panel& panel) {
  const std::vector<std::uint8_t> spikes = find_spikes(panel);
  const auto first = std::find(spikes.begin(), spikes.end(), 1);
  if (first == spikes.end()) return;
  panel.engine().progress.warn(fmt::format(
      "An absurd spike is taken as read for {}, such as {}. Correct it before you trust the result.",
      counted(std::count(first, spikes.end(), 1), "customer"),
      quote(panel.layout().customers[first - spikes.begin()])));
}

}  // namespace slpforge
