#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <cmath>
#include <filesystem>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "report/model_sections.hpp"
#include "report/reports.hpp"

namespace slpforge {
namespace {

void add_error_table(Page& page) {
  std::vector<TableRow> rows;
  for (const auto& [key, name] :
       {std::pair("unseen/errors", "This model, for customers that the fit has not seen"),
        std::pair("unseen/normal_weather", "The same, at normal weather"),
        std::pair("unseen/baseline", "Baseline, for those customers"),
        std::pair("unseen/legacy", "Today's table, for those customers"),
        std::pair("errors", "This model, for the sample's own customers"),
        std::pair("normal_weather", "The same, at normal weather"), std::pair("baseline", "Baseline"),
        std::pair("market/errors", "This model, by the year before's consumption"),
        std::pair("market/normal_weather", "The same, at normal weather"),
        std::pair("market/baseline", "Baseline, by the year before's consumption"),
        std::pair("legacy", "Today's table"), std::pair("groups", "Given groups"),
        std::pair("backtest/updated", "Backtest, updated"), std::pair("backtest/frozen", "Backtest, frozen"),
        std::pair("backtest/rederived", "Backtest, derived anew")}) {
    if (!page.has(fmt::format("/{}", key))) continue;
    TableRow& row = rows.emplace_back(TableRow{name});
    for (const ErrorKind kind : kErrorKinds)
      row.push_back(page.figure(fmt::format("/{}/{}_error_percent", key, name_of(kind)), 2));
  }
  if (rows.empty()) return;
  page.table({"Error, as a share of consumption", "Total (%)", "Portfolio (%)", "Customer (%)"}, rows);
  page.paragraph(
      fmt::format("The total error is that of all customers together, the portfolio error that of a "
                  "supplier's random share of them, and the customer error that of each alone.{}",
                  page.has("/baseline")
                      ? " The baseline is one profile with nine fixed day types, fitted to the same readings."
                      : ""));
}

void add_changes(Page& page) {
  if (!page.has("/changes")) return;
  std::vector<TableRow> rows;
  for (const Json& profile : page.summary()["changes"]["profiles"]) {
    const std::string at = fmt::format("/changes/profiles/{}/", rows.size());
    rows.push_back({profile["name"].get<std::string>(), page.figure(at + "customers_before"),
                    page.figure(at + "customers"), page.figure(at + "stayed"),
                    page.figure(at + "shape_change_percent", 1)});
  }
  page.section("What moved since " + page.summary()["changes"]["since"].get<std::string>());
  page.table({"Profile", "Customers then", "Now", "In both", "Change of the mean day (%)"}, rows);
}

void add_coverage(Page& page, const Layout& layout, const Derivation& result) {
  Chart chart(Chart::Width::kWhole, 200, Axis::dates(layout.first_date, layout.last_date()),
              Axis::around("Readings present (%)", 0.0, 100.0, 4),
              "The share of readings that are present, by date");
  const std::vector<LegendEntry> legend = {{"Training", {kSky}, true},
                                           {"Held out to choose the cell, then training", {kBlue}, true},
                                           {"Test", {kOrange}, true},
                                           {"Not used", {kGrey}, true}};
  std::vector<std::size_t> uses(layout.days, 3);
  for (const int day : result.split.training) uses[day] = 0;
  for (const int day : result.grid[0].held_out ? result.split.held_out : std::vector<int>()) uses[day] = 1;
  for (const int day : result.split.test) uses[day] = 2;
  std::vector<LegendEntry> used;
  for (std::size_t use = 0; use < legend.size(); ++use) {
    std::vector<Point> outline = {{0.0, 0.0}};
    for (int day = 0; day < layout.days; ++day) {
      const double height = uses[day] == use ? std::round(100.0 * result.coverage[day]) : 0.0;
      if (height != outline.back().y)
        outline.insert(outline.end(), {{1.0 * day, outline.back().y}, {1.0 * day, height}});
    }
    if (outline.size() == 1) continue;
    outline.insert(outline.end(), {{1.0 * layout.days, outline.back().y}, {1.0 * layout.days, 0.0}});
    chart.area(outline, legend[use].stroke.colour);
    used.push_back(legend[use]);
  }
  page.section("The data");
  page.charts({chart},
              fmt::format("Of {}, in slots of {} minutes on the clock of {}.",
                          counted(layout.customer_count(), "customer"), layout.clock.slot_minutes(),
                          layout.clock.timezone),
              used);

  std::map<Exclusion, int> reasons;
  for (const LeftOut& one : result.population.left_out) ++reasons[one.reason];
  std::vector<TableRow> rows = {{"Used", page.figure("/customers/used")},
                                {"Left out", page.figure("/customers/left_out")}};
  for (const auto& [reason, count] : reasons)
    rows.push_back({"of those, for " + name_of(reason), with_commas(count)});
  if (page.has("/screening"))
    rows.push_back(
        {"With a fault, and left out wholly or on some days", page.figure("/screening/customers")});
  page.table({"Customers", "Number"}, rows);
}

void finish_model_page(Page& page, const std::filesystem::path& folder) {
  page.section("Warnings");
  page.summary().value("warnings", Json::array()).empty() ? page.paragraph("There are none.")
                                                          : page.list("warnings");
  page.write(folder);
}

}  // namespace

void write_model_report(const std::filesystem::path& folder, const Layout& layout, const Derivation& result,
                        const Json& summary) {
  Page page("Standard load profiles", summary);
  add_answers(page, result);
  page.section("The results in detail");
  page.list("findings");
  add_error_table(page);
  add_changes(page);
  add_grid(page, result);
  add_calendar(page, result.profiles.model);
  add_profiles(page, result.profiles.model, result.precision);
  add_weather_response(page, result.profiles.model);
  add_family(page, result.profiles.model);
  add_other_series(page, result.others);
  add_flags(page);
  if (result.review) add_review(page, *result.review);
  add_coverage(page, layout, result);
  add_method(page);
  finish_model_page(page, folder);
}

void write_feed_in_report(const std::filesystem::path& folder, const SeriesModel& series,
                          const Json& summary) {
  Page page("A standard profile of feed-in", summary);
  page.list("findings");
  add_other_series(page, {&series, 1});
  finish_model_page(page, folder);
}

}  // namespace slpforge
