#include "derive/warnings.hpp"

#include <algorithm>
#include <map>

namespace slpforge {

std::string left_out_in_words(const Population& population) {
  std::map<Exclusion, int> counts;
  for (const LeftOut& one : population.left_out) ++counts[one.reason];
  std::vector<std::string> reasons;
  reasons.reserve(counts.size());
  for (const auto& [reason, count] : counts)
    reasons.push_back(fmt::format("{} with {}", count, name_of(reason)));
  return fmt::format("{} ({})", counted(std::ssize(population.left_out), "customer"), join(reasons));
}

std::vector<std::string> data_warnings(const Layout& layout, const Split& split, const Population& population,
                                       std::size_t cells) {
  std::vector<std::string> warnings;
  if (const std::vector<std::string> months = unseen_months(layout, split.training); !months.empty()) {
    warnings.push_back(fmt::format(
        "Training covers less than a year. It has no day in {}, so forecasts for those months are guesses.",
        join(months)));
  }
  if (layout.clock.holidays.empty()) {
    warnings.emplace_back(
        "No holidays are known, so they count as ordinary days. Import with `region`, or pass `holidays`.");
  }
  if (split.held_out.empty() && cells > 1) {
    warnings.emplace_back(
        "Training covers a single week, so none can be held out. The simplest cell is taken.");
  }
  if (!population.left_out.empty())
    warnings.push_back(
        fmt::format("Left out, and listed in left_out.csv: {}.", left_out_in_words(population)));
  if (!population.faults.empty()) {
    warnings.push_back(
        fmt::format("Screening found faults: {}. Their meters or days are left out, and left_out.csv has the "
                    "dates. `screen` no keeps them.",
                    count_by_kind(population.faults)));
  }
  return warnings;
}

std::vector<ProfileSize> profile_sizes(const Profiles& profiles, const Population& population) {
  std::vector<ProfileSize> sizes(profiles.model.profiles.size());
  const int all = profiles.model.all_profile();
  for (int customer = 0; customer < std::ssize(profiles.profile_of); ++customer) {
    const double kwh = population.weight_of(customer) * latest_annual_kwh(population.training_kwh, customer);
    for (const int profile : {profiles.profile_of[customer], all}) {
      if (profile >= 0 && kwh > 0.0) sizes[profile].add(kwh);
    }
  }
  return sizes;
}

std::vector<ProfileSize> sizes_behind(const Profiles& profiles, const Population& population) {
  std::vector<ProfileSize> sizes = profile_sizes(profiles, population);
  for (std::size_t at = 0; at < profiles.members.size(); ++at) {
    ProfileSize& size = sizes[profiles.first_class() + at] = {};
    for (const int customer : profiles.members[at])
      size.add(population.weight_of(customer) * latest_annual_kwh(population.training_kwh, customer));
  }
  return sizes;
}

std::vector<std::string> result_warnings(const Derivation& result, const Recipe& recipe) {
  std::vector<std::string> warnings;
  const Cell& cell = result.grid[result.chosen].cell;
  const auto collapsed = std::count_if(result.grid.begin(), result.grid.end(), [](const CellResult& one) {
    return 4 * one.diagnostics.distinct_patterns < 3 * one.cell.profiles;
  });
  if (result.diagnostics.distinct_patterns < cell.profiles) {
    warnings.push_back(fmt::format(
        "Prototypes coincide: in one day type only {} of {} patterns are distinct at a fuzzifier of {}. "
        "Lower `fuzzifier`, or ask for fewer profiles.",
        result.diagnostics.distinct_patterns, cell.profiles, cell.fuzzifier));
  } else if (collapsed > 0) {
    warnings.push_back(fmt::format(
        "Many prototypes coincide in {} of the grid, though not in the chosen one. grid.csv counts "
        "the distinct ones.",
        counted(collapsed, "cell")));
  }
  if (const Model& model = result.profiles.model; model.weather) {
    const std::span<const double> first = model.weather->coefficients[model.all_profile()][0].row(0);
    if (std::all_of(first.begin(), first.end(), [](double coefficient) { return coefficient == 0.0; }))
      warnings.emplace_back(
          "The weather foretells nothing of the load, so the model does not respond to it. Check its place "
          "and its dates.");
  }
  if (recipe.assignment == Assignment::kVote) {
    warnings.emplace_back(
        "As in the thesis, the profiles of the plain vote are not scaled, so a year can sum to more or less "
        "than 1,000,000 kWh. They are scaled if you run derive with `assignment` merge.");
  }

  const std::vector<ProfileSize> sizes = sizes_behind(result.profiles, result.population);
  const auto count = [&](auto is) { return std::count_if(sizes.begin(), sizes.end(), is); };
  const auto small = count([](const ProfileSize& size) { return size.customers < 5; });
  const auto dominated = count([](const ProfileSize& size) {
    return size.customers >= 5 && size.largest_kwh > 0.5 * size.annual_kwh;
  });
  if (small > 0 && recipe.min_customers < 5) {
    warnings.push_back(fmt::format(
        "{} with fewer than 5 customers could show single households. Do not publish them as they are.",
        counted(small, "profile")));
  }
  if (dominated > 0) {
    warnings.push_back(
        fmt::format("In {}, one customer has over half of the energy, and so shows through. Add meters or "
                    "leave it out before publishing.",
                    counted(dominated, "profile")));
  }
  return warnings;
}

}  // namespace slpforge
