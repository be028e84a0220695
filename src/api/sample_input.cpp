#include "api/sample_input.hpp"

#include <algorithm>

#include <nlohmann/json.hpp>
#include "base/text.hpp"

namespace slpforge {

Attributes attributes_in(const std::filesystem::path& path, const Layout& layout, TableStyle style,
                         std::vector<std::string>& warnings) {
  if (path.empty()) return {};
  Attributes attributes = read_attributes(path, style);
  const int listed = attributes.count_listed(layout.customers);
  if (listed == 0) {
    refuse(
        "{}: none of its ids matches a customer of the readings. It has {}, and they have {}. Check the ids.",
        attributes.file, quote(attributes.customers[0]), quote(layout.customers[0]));
  }
  if (listed < layout.customer_count()) {
    const auto others = std::ssize(attributes.customers) - listed;
    warnings.push_back(fmt::format(
        "`attributes` does not list {} of the readings, so their values are missing.{}",
        counted(layout.customer_count() - listed, "customer"),
        others > 0 ? fmt::format(" It has {} that match no customer.", counted(others, "id")) : ""));
  }
  return attributes;
}

Json report_choice(Progress& progress, const AssignedModel& assigned, const ProfileChoice& choice,
                   std::string_view source) {
  if (assigned.has_edited_classes)
    progress.warn(
        "classes.csv has been edited. Its rules are used as they stand, and the profiles are as they were.");
  std::vector<std::string> names = choice.absent_attributes;
  for (std::string& name : names) name = quote(name);
  if (!names.empty())
    progress.warn(fmt::format("The model's classes go by {}, which {} does not give.", join(names), source));
  if (choice.fallen > 0)
    progress.warn(fmt::format("For a missing or unknown value, {} fell to the nearest class above.",
                              counted(choice.fallen, "customer")));
  // A model that assigns nobody, such as the baseline, is meant for all.
  if (assigned.model.classes.empty() && choice.unknown > 0 && !assigned.assignments.empty())
    progress.warn("The profile of all goes to " + counted(choice.unknown, "customer") +
                  " that the model does not know.");
  return {{"unknown_customers", choice.unknown},
          {"classified_customers", choice.by_rules},
          {"fallen_customers", choice.fallen}};
}

Json fill_in_profiles(Progress& progress, const AssignedModel& assigned, const std::filesystem::path& list,
                      TableStyle style, std::vector<CustomerEntry>& customers) {
  std::vector<std::string> ids;
  std::vector<double> annual_kwh;
  std::vector<bool> is_open;
  for (const CustomerEntry& entry : customers) {
    ids.push_back(entry.customer);
    annual_kwh.push_back(entry.annual_kwh);
    is_open.push_back(entry.profile.empty());
  }
  const std::vector<std::string> wanted = attributes_in(assigned.model.classes);
  const bool needs_more = std::any_of(wanted.begin(), wanted.end(),
                                      [](const std::string& name) { return name != kAnnualAttribute; });
  Attributes attributes = (needs_more ? read_attributes(list, style, true) : Attributes()).for_customers(ids);
  attributes.add_annual_kwh(annual_kwh);
  const ProfileChoice choice = choose_profiles(assigned, attributes, is_open);
  for (std::size_t at = 0; at < customers.size(); ++at) {
    if (is_open[at]) customers[at].profile = assigned.model.profiles[choice.profile_of[at]].name;
  }
  return report_choice(progress, assigned, choice, "`customers`");
}

}  // namespace slpforge
