#include "sample/calibration.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/linear_algebra.hpp"

namespace slpforge {
namespace {

double sum_of(std::span<const double> values) { return std::accumulate(values.begin(), values.end(), 0.0); }
bool is_nan(double value) { return std::isnan(value); }

int stand_in_type(int type, const Loads& total, const Calendar& calendar, const Holidays& holidays) {
  Date example = make_date(year_of(total.dates[0]), 1, 1);
  const Date last = example + Days(40 * 365);
  while (example < last && calendar.match(example, holidays) != type) example += Days(1);
  int best = 0;
  int least = std::numeric_limits<int>::max();
  for (int day = 0; day < total.days(); ++day) {
    const int distance = days_apart_in_year(total.dates[day], example) +
                         365 * unlikeness(holidays.kind_of(total.dates[day]), holidays.kind_of(example));
    if (distance >= least || sum_of(total.expected(day, 0)) <= 0.0) continue;
    least = distance;
    best = total.types[day];
  }
  return best;
}

Matrix<double> shapes_by(const Loads& loads, int group, int types, const Dynamization& dynamization,
                         bool one_type) {
  Matrix<double> read(types, loads.read_kwh.columns(), 0.0);
  Matrix<double> expected = read;
  for (int day = 0; day < loads.days(); ++day) {
    const int type = one_type ? 0 : loads.types[day];
    const double factor = dynamization.at(loads.dates[day]);
    for (std::size_t slot = 0; slot < read.columns(); ++slot) {
      read(type, slot) += loads.read(day, group)[slot];
      expected(type, slot) += loads.expected(day, group)[slot] * factor;
    }
  }
  for (std::size_t at = 0; at < read.values().size(); ++at) {
    read.values()[at] = expected.values()[at] > 0.0 ? read.values()[at] / expected.values()[at] : kMissing;
  }
  return read;
}

}  // namespace

Matrix<double> mean_shapes(const Loads& loads, int group, int types, const Dynamization& dynamization) {
  return shapes_by(loads, group, types, dynamization, false);
}

Dynamization fit_season(const Loads& loads, int group, int harmonics, const Matrix<double>* shapes) {
  Matrix<double> used = shapes != nullptr ? *shapes : shapes_by(loads, group, 1, {}, true);
  std::replace_if(used.values().begin(), used.values().end(), is_nan, 0.0);
  std::vector<double> levels;
  std::vector<double> weights;
  for (int day = 0; day < loads.days(); ++day) {
    const double expected =
        dot(loads.expected(day, group), used.row(shapes != nullptr ? loads.types[day] : 0));
    levels.push_back(expected > 0.0 ? sum_of(loads.read(day, group)) / expected : 0.0);
    weights.push_back(expected);
  }
  return fit_fourier(loads.dates, levels, weights, harmonics);
}

int supported_harmonics(const Loads& loads, int group, int wanted) {
  std::vector<Date> seen;
  for (int day = 0; day < loads.days(); ++day) {
    if (sum_of(loads.expected(day, group)) > 0.0) seen.push_back(loads.dates[day]);
  }
  return supported_harmonics(seen, wanted);
}

void fill_from(Matrix<double>& shapes, const Matrix<double>& fallback) {
  for (std::size_t at = 0; at < shapes.values().size(); ++at) {
    if (std::isnan(shapes.values()[at])) shapes.values()[at] = fallback.values()[at];
  }
}

Matrix<double> complete_shapes(const Loads& total, const Calendar& calendar, const Holidays& holidays,
                               const Dynamization& dynamization) {
  const Matrix<double> seen = mean_shapes(total, 0, calendar.size(), dynamization);
  Matrix<double> shapes;
  for (int type = 0; type < calendar.size(); ++type) {
    const bool unseen = std::all_of(seen.row(type).begin(), seen.row(type).end(), is_nan);
    shapes.append(seen.row(unseen ? stand_in_type(type, total, calendar, holidays) : type));
    std::vector<double> known(shapes.row(type).begin(), shapes.row(type).end());
    std::erase_if(known, is_nan);
    std::replace_if(shapes.row(type).begin(), shapes.row(type).end(), is_nan,
                    sum_of(known) / std::max(1.0, static_cast<double>(known.size())));
  }
  return shapes;
}

Scaling load_scaling(const Layout& layout, const CustomerYears& annual_kwh) {
  Scaling scaling = Scaling::none(layout);
  scaling.weight = annual_kwh;
  return scaling;
}

Model fit_baseline(const Panel& panel, const CustomerYears& annual_kwh, std::span<const int> layers,
                   const ReferenceYear& year) {
  const Scaling scaling = load_scaling(panel.layout(), annual_kwh);
  return fit_baseline(sum_loads(RowSets(panel, scaling, {{layers.begin(), layers.end()}})), panel.layout(),
                      year);
}

Model fit_baseline(Loads total, const Layout& layout, const ReferenceYear& year) {
  Model model{layout.clock, bdew_calendar(), year.year(), {}, {}, {}};
  for (int day = 0; day < total.days(); ++day) total.types[day] = model.type_of(total.dates[day]);
  const Dynamization season = fit_season(total, 0, supported_harmonics(total, 0, 1));
  Matrix<double> shapes = complete_shapes(total, model.calendar, layout.clock.holidays, season);
  year.normalise(model.calendar, shapes, season);
  model.add_profile(std::string(kAllProfile), shapes, season);
  return model;
}

}  // namespace slpforge
