#include "sample/flags.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <map>
#include <nlohmann/json.hpp>
#include <utility>
#include <vector>

#include "base/csv_writer.hpp"
#include "base/text.hpp"

namespace slpforge {
namespace {

std::vector<PlantFinding> undeclared(std::span<const PlantFinding> findings) {
  std::vector<PlantFinding> flagged(findings.begin(), findings.end());
  std::erase_if(flagged, [](const PlantFinding& one) { return one.is_declared; });
  return flagged;
}

}  // namespace

Json list_flags(std::span<const PlantFinding> findings, const Layout& layout) {
  Json flags = Json::array();
  for (const PlantFinding& one : undeclared(findings))
    flags.push_back({{"customer", layout.customers[one.customer]},
                     {"shows", name_of(one.plant)},
                     {"since", format_date(layout.date_of(one.since))},
                     {"new", one.is_new}});
  return flags;
}

Json count_flags(std::span<const PlantFinding> findings, const Layout& layout) {
  std::map<std::pair<Plant, std::string>, int> counts;
  for (const PlantFinding& one : undeclared(findings))
    ++counts[{one.plant, one.is_new ? format_date(layout.date_of(one.since)).substr(0, 7) : ""}];
  Json flags = Json::array();
  for (const auto& [key, count] : counts)
    flags.push_back({{"shows", name_of(key.first)},
                     {"since", key.second.empty() ? Json() : Json(key.second)},
                     {"customers", count}});
  return flags;
}

std::string flags_in_words(std::span<const PlantFinding> findings, const Layout& layout) {
  constexpr std::size_t kShown = 5;
  std::string text;
  for (const Plant plant : {Plant::kSolar, Plant::kHeating}) {
    std::vector<PlantFinding> flagged = undeclared(findings);
    std::erase_if(flagged, [&](const PlantFinding& one) { return one.plant != plant; });
    if (flagged.empty()) continue;
    std::stable_partition(flagged.begin(), flagged.end(), [](const PlantFinding& one) { return one.is_new; });
    text +=
        fmt::format("The offtake of {} shows {}, and no attribute says so:\n",
                    counted(std::ssize(flagged), "customer"), plant == Plant::kSolar ? "PV" : name_of(plant));
    for (const PlantFinding& one : std::span(flagged).first(std::min(flagged.size(), kShown)))
      text += fmt::format("  {}: since {}{}\n", quote(layout.customers[one.customer]),
                          format_date(layout.date_of(one.since)), one.is_new ? "" : " or before");
    if (flagged.size() > kShown) text += fmt::format("  and {} more.\n", flagged.size() - kShown);
  }
  return text;
}

void write_flags(const std::filesystem::path& path, std::span<const PlantFinding> findings,
                 const Layout& layout) {
  CsvWriter file(path, {"customer", "shows", "since", "new"});
  for (const PlantFinding& one : undeclared(findings))
    file.text(layout.customers[one.customer])
        .text(name_of(one.plant))
        .text(format_date(layout.date_of(one.since)))
        .text(one.is_new ? "yes" : "no")
        .end_row();
  file.finish();
}

}  // namespace slpforge
