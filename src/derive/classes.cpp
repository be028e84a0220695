#include "derive/classes.hpp"

#include <map>
#include <unordered_map>

namespace slpforge {

Classes match_classes(const Layout& layout, const Population& population, std::span<const GroupEntry> entries,
                      int min_customers) {
  std::unordered_map<std::string_view, std::string_view> group_of;
  for (const GroupEntry& entry : entries) group_of[entry.customer] = entry.group;
  std::map<std::string_view, std::vector<int>> members;
  int unlisted = 0;
  for (int customer = 0; customer < layout.customer_count(); ++customer) {
    if (latest_annual_kwh(population.training_kwh, customer) == 0.0) continue;
    const auto found = group_of.find(layout.customers[customer]);
    if (found == group_of.end()) {
      ++unlisted;
    } else {
      members[found->second].push_back(customer);
    }
  }
  Classes classes{{}, std::vector<int>(layout.customers.size(), -1), {}};
  std::vector<std::string> too_small;
  for (const auto& [name, customers] : members) {
    if (name == kAllProfile)
      refuse("`groups` has a group named \"{}\", which is the profile of all customers. Rename it.", name);
    if (std::ssize(customers) < min_customers) {
      too_small.push_back(quote(name));
      continue;
    }
    for (const int customer : customers) classes.labels[customer] = static_cast<int>(classes.names.size());
    classes.names.emplace_back(name);
  }
  if (classes.names.empty()) {
    refuse("No group in `groups` has {} of the store's customers. Check the ids, or lower `min_customers`.",
           min_customers);
  }
  if (unlisted > 0)
    classes.warnings.push_back(fmt::format("The profile of all goes to {} that `groups` does not list.",
                                           counted(unlisted, "customer")));
  if (!too_small.empty()) {
    classes.warnings.push_back(fmt::format("Groups with fewer than {} customers get the profile of all: {}.",
                                           min_customers, join(too_small)));
  }
  return classes;
}

}  // namespace slpforge
