#include "tests/support/planted.hpp"

#include <cmath>
#include <numbers>

#include "base/random.hpp"
#include "calendar/time_zone.hpp"

namespace slpforge::testing {

Layout plain_layout(int customers, int days, Date first, int slots) {
  Layout layout{{"UTC", slots, Holidays("DE")}, {}, first, days, {}};
  for (int customer = 0; customer < customers; ++customer)
    layout.customers.push_back("c" + std::to_string(customer));
  return layout;
}

std::vector<float> readings_from(const Layout& layout, const std::function<double(int, Date, int)>& kwh) {
  const TimeZone zone(layout.clock.timezone);
  std::vector<float> values(layout.customers.size() * layout.layers() * layout.clock.slots, kMissing);
  for (Date date = layout.first_date; date <= layout.last_date(); date += Days(1)) {
    for (const Interval& interval : zone.intervals(date, layout.clock.slots)) {
      for (int customer = 0; customer < layout.customer_count(); ++customer) {
        const std::size_t row =
            layout.layer_of(date, interval.second_pass) * layout.customers.size() + customer;
        values[row * layout.clock.slots + interval.slot] =
            static_cast<float>(kwh(customer, date, interval.slot));
      }
    }
  }
  return values;
}

bool is_planted_workday(Date date) {
  static const Holidays kHolidays("DE");
  return weekday_of(date) < 5 && !kHolidays.contains(date);
}

double planted_kwh(int customer, Date date, int slot) {
  const double away = slot - (7 + 6 * (customer % 3) + (is_planted_workday(date) ? 0 : 3));
  const double season = 1.0 + 0.2 * std::cos(2.0 * std::numbers::pi * day_of_year(date) / 365.0);
  const double noise =
      Random(7, Purpose::kSynthetic, {(date.time_since_epoch().count() * 100'000 + customer) * 100 + slot})
          .uniform(0.8, 1.2);
  return (1 + customer % 4) * season * (0.2 + std::exp(-away * away / 4.0)) * noise;
}

Score score_of(const std::vector<double>& weekly) {
  Score score;
  for (const double error : weekly) score.weeks.push_back({0, {error, error, error}});
  return score;
}

Loads year_of_loads(const std::function<double(Date)>& level, const std::function<int(Date)>& type) {
  Loads loads{1};
  for (Date date = make_date(2023, 1, 1); year_of(date) == 2023; date += Days(1)) {
    loads.dates.push_back(date);
    loads.types.push_back(type(date));
    loads.read_kwh.append(std::array{level(date), 3 * level(date)});
    loads.expected_kwh.append(std::array{1.0, 1.0});
  }
  return loads;
}

DeriveOptions one_cell(int day_types, int profiles, RecipeName recipe) {
  DeriveOptions options;
  options.recipe = Recipe::preset(recipe);
  options.recipe.day_types = {day_types};
  options.recipe.profiles = {profiles};
  return options;
}

Derivation derive_here(const Source& source, const DeriveOptions& options) {
  return derive(source, options, Engine::local()).value();
}

}  // namespace slpforge::testing
