#include "store/census_report.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <numeric>

#include "base/csv_writer.hpp"
#include "calendar/time_zone.hpp"

namespace slpforge {
namespace {

constexpr std::size_t kWorstShown = 5;

double missing(std::int64_t readings, std::int64_t possible) {
  return possible > 0
             ? std::max(0.0, static_cast<double>(possible - readings) / static_cast<double>(possible))
             : 0.0;
}

/// The missing share of each customer or date.
struct Gaps {
  std::vector<std::string> names;
  std::vector<double> shares;

  [[nodiscard]] std::ptrdiff_t count(double from, double to) const {
    return std::count_if(shares.begin(), shares.end(),
                         [&](double share) { return share >= from && share <= to; });
  }
  [[nodiscard]] double median() const {
    std::vector<double> sorted = shares;
    std::sort(sorted.begin(), sorted.end());
    return (sorted[(sorted.size() - 1) / 2] + sorted[sorted.size() / 2]) / 2.0;
  }
  [[nodiscard]] std::vector<std::size_t> worst() const {
    std::vector<std::size_t> order(shares.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](std::size_t a, std::size_t b) { return shares[a] > shares[b]; });
    order.resize(std::min(kWorstShown, shares.size() - count(0.0, 0.0)));
    return order;
  }
};

Gaps by_customer(const Census& census, const Layout& layout) {
  std::int64_t possible = 0;
  for (const DateCensus& date : census.dates) possible += date.possible;
  Gaps gaps{layout.customers, {}};
  for (const CustomerCensus& customer : census.customers)
    gaps.shares.push_back(missing(customer.readings, possible / layout.customer_count()));
  return gaps;
}

Gaps by_date(const Census& census, const Layout& layout) {
  Gaps gaps;
  for (int day = 0; day < layout.days; ++day) {
    gaps.names.push_back(format_date(layout.date_of(day)));
    gaps.shares.push_back(missing(census.dates[day].readings, census.dates[day].possible));
  }
  return gaps;
}

Json describe(const Gaps& gaps, const char* key) {
  Json worst = Json::array();
  for (const std::size_t index : gaps.worst())
    worst.push_back({{key, gaps.names[index]}, {"missing_share", gaps.shares[index]}});
  return {{"complete", gaps.count(0.0, 0.0)},
          {"empty", gaps.count(1.0, 1.0)},
          {"median_missing_share", gaps.median()},
          {"worst", worst}};
}

std::string in_words(const Gaps& gaps, std::string_view noun, bool is_users_text) {
  std::vector<std::string> worst;
  for (const std::size_t index : gaps.worst()) {
    worst.push_back(fmt::format("{} {:.1f} %", is_users_text ? quote(gaps.names[index]) : gaps.names[index],
                                100.0 * gaps.shares[index]));
  }
  return fmt::format("Gaps by {}: {} complete, {} empty, median {:.2f} % missing.\n{}", noun,
                     gaps.count(0.0, 0.0), gaps.count(1.0, 1.0), 100.0 * gaps.median(),
                     worst.empty() ? "" : "  Worst: " + join(worst) + "\n");
}

std::string utc_or_empty(const std::optional<Instant>& instant) {
  return instant ? format_utc(*instant) : "";
}

}  // namespace

Json summarise(const Census& census, const Layout& layout) {
  Json summary = {{"customers", layout.customers.size()},
                  {"days", layout.days},
                  {"slot_minutes", layout.clock.slot_minutes()},
                  {"readings", census.readings},
                  {"missing_share", census.missing_share},
                  {"first_start", census.first_start ? Json(format_utc(*census.first_start)) : Json()},
                  {"total_kwh", census.total_kwh},
                  {"first_date", format_date(layout.first_date)},
                  {"last_date", format_date(layout.last_date())},
                  {"timezone", layout.clock.timezone},
                  {"region", layout.clock.holidays.region()},
                  {"negative_readings", census.negative_readings},
                  {"gaps_by_customer", describe(by_customer(census, layout), "customer")},
                  {"gaps_by_date", describe(by_date(census, layout), "date")},
                  {"little_test", nullptr}};
  if (const std::optional<LittleTest>& test = census.little) {
    summary["little_test"] = {{"chi_squared", test->chi_squared},
                              {"degrees_of_freedom", test->degrees_of_freedom},
                              {"p_value", test->p_value},
                              {"rows", test->rows},
                              {"patterns", test->patterns}};
  }
  return summary;
}

std::string describe_totals(const Census& census, const Layout& layout) {
  const std::string& region = layout.clock.holidays.region();
  const std::string size = fmt::format(
      "{}, {} from {} to {}, slots of {} minutes, {}, {}.\n", counted(layout.customer_count(), "customer"),
      counted(layout.days, "day"), format_date(layout.first_date), format_date(layout.last_date()),
      layout.clock.slot_minutes(), layout.clock.timezone,
      region.empty() ? "no holiday region" : "holidays of " + region);
  if (!layout.has({})) return size + "It has no offtake.\n";
  return size + fmt::format("{} with {} kWh; {:.2f} % missing{}.\n", counted(census.readings, "reading"),
                            with_commas(census.total_kwh, census.total_kwh < 1e4 ? 3 : 1),
                            100.0 * census.missing_share,
                            census.negative_readings > 0
                                ? "; " + counted(census.negative_readings, "negative reading")
                                : "");
}

std::string describe_gaps(const Census& census, const Layout& layout) {
  const std::string text = in_words(by_customer(census, layout), "customer", true) +
                           in_words(by_date(census, layout), "date", false);
  if (!census.little) return text + "Little's test: there are too few days, or none is partly missing.\n";
  const LittleTest& test = *census.little;
  return text + fmt::format("Little's test: chi-squared {:.1f} on {} degrees of freedom, p = {:.3g}. {}\n",
                            test.chi_squared, test.degrees_of_freedom, test.p_value,
                            test.p_value < 0.05
                                ? "Gaps within days do not look completely random."
                                : "Nothing speaks against gaps within days being completely random.");
}

void write_gap_tables(const std::filesystem::path& folder, const Census& census, const Layout& layout) {
  const Gaps of_customers = by_customer(census, layout);
  CsvWriter customers(folder / "gaps_by_customer.csv",
                      {"customer", "readings", "missing_share", "kwh", "first_start", "last_start", "gaps",
                       "longest_gap_hours"});
  for (std::size_t index = 0; index < census.customers.size(); ++index) {
    const CustomerCensus& one = census.customers[index];
    customers.text(layout.customers[index])
        .integer(one.readings)
        .number(of_customers.shares[index])
        .number(one.kwh);
    customers.text(utc_or_empty(one.first_start)).text(utc_or_empty(one.last_start)).integer(one.gaps);
    customers.number(static_cast<double>(one.longest_gap) * layout.clock.slot_minutes() / 60.0).end_row();
  }
  customers.finish();
  const Gaps of_dates = by_date(census, layout);
  CsvWriter dates(folder / "gaps_by_date.csv", {"date", "readings", "missing_share"});
  for (int day = 0; day < layout.days; ++day)
    dates.text(of_dates.names[day])
        .integer(census.dates[day].readings)
        .number(of_dates.shares[day])
        .end_row();
  dates.finish();
}

}  // namespace slpforge
