#include "updates/refit.hpp"

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "base/parallel.hpp"
#include "cluster/fuzzy_c_means.hpp"
#include "cluster/weighted_rows.hpp"
#include "derive/plan.hpp"
#include "derive/warnings.hpp"
#include "sample/calibration.hpp"
#include "updates/changes.hpp"
#include "updates/digest_source.hpp"

namespace slpforge {
namespace {

/// Customers stay in last month's groups unless a fresh start fits better by this share. Suppliers pay for
/// every change.
constexpr double kWorthRegrouping = 0.02;

bool ends_a_month(Date date) { return day_of_month(date + Days(1)) == 1; }

Recipe recipe_of(const UpdateOptions& options, int customers) {
  Recipe recipe;
  recipe.day_types = {options.day_types};
  recipe.profiles.resize(options.profiles);
  std::iota(recipe.profiles.begin(), recipe.profiles.end(), 1);
  recipe.min_customers = options.min_customers;
  recipe.trim_profiles_to(customers);
  recipe.profiles = {recipe.profiles.back()};
  recipe.fuzzifiers = {options.fuzzifier};
  recipe.clustering.seed = options.seed;
  recipe.indices = {};
  return recipe;
}

class Refitter {
 public:
  Refitter(const UpdateState& state, Date last, const Engine& engine)
      : state_(state),
        last_(last),
        source_(state, state.days_between(last - Days(state.options.history_days - 1), last)),
        recipe_(recipe_of(state.options, layout().customer_count())),
        cell_(list_cells(recipe_)[0]),
        panel_(source_, engine,
               working_bytes(layout(), recipe_, blocks_per_rank(layout(), engine.ranks.size()), 1)),
        split_(split_days(panel_, {})),
        year_(layout().clock, busiest_year(layout(), split_.training)),
        population_(find_population(panel_, split_, {}, true, year_)),
        daylight_({}, layout(), split_.training),
        training_(panel_, population_.training_kwh, split_.training, recipe_, year_, daylight_),
        days_(training_, training_.calendar_for(cell_)) {
    const std::vector<Clustering> clusterings = merge_prototypes();
    const Matrix<std::int16_t> votes = majority_vote(days_.rows(), clusterings, cell_.options(recipe_));
    const CustomerCurves customers = settled_customers();
    grouping_ =
        merge_voters(training_, customers, cell_, voted_patterns(days_, clusterings, votes, false), votes);
    const Snapshot* before = snapshot_before(state, last);
    if (before != nullptr) prefer_earlier_groups(*before, customers);
    take_snapshot(before);
  }

  [[nodiscard]] const Snapshot& snapshot() const { return snapshot_; }

  Refit compile(const WeatherInput& input) {
    if (input.weather.empty() && !input.weather.location) return compile_on(days_);
    const FitWeather weather(input, layout(), split_.training);
    Training training(panel_, population_.training_kwh, split_.training, recipe_, year_, weather);
    return compile_on(TypedDays(training, training.calendar_for(cell_)));
  }

 private:
  [[nodiscard]] Refit compile_on(const TypedDays& days) const {
    const FitWeather& weather = days.training().weather();
    std::vector<int> order(snapshot_.numbers.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(),
              [&](int a, int b) { return snapshot_.numbers[a] < snapshot_.numbers[b]; });
    std::vector<std::string> names;
    for (const int group : order) names.push_back(profile_name(snapshot_.numbers[group]));
    std::vector<int> labels = grouping_.labels;
    for (int& label : labels)
      label = label < 0 ? -1 : static_cast<int>(std::find(order.begin(), order.end(), label) - order.begin());

    const FittedCell fitted{compile_groups(days, NamedGroups{std::move(labels), names}),
                            {.distinct_patterns = cell_.profiles}};
    Derivation result{fitted.profiles, days.training().baseline(),
                      settled_population(population_, fitted.profiles, weather.known()), split_};
    result.grid = {describe(cell_, fitted)};
    result.diagnostics = fitted.diagnostics;
    result.coverage = coverage_by_day(panel_);
    result.warnings = data_warnings(layout(), split_, population_, 1);
    result.zones = weather.zone_names();
    for (const std::string& warning : weather.warnings(layout(), split_.training))
      result.warnings.push_back(warning);
    for (const std::string& warning : result_warnings(result, recipe_)) result.warnings.push_back(warning);
    return {layout(), recipe_, std::move(result), snapshot_};
  }

  [[nodiscard]] const Layout& layout() const { return source_.layout(); }

  /// A day's prototypes as the training sees its rows, each weighted by its customers' annual consumption.
  void add_prototypes(const DayDigest& day, Matrix<float>& rows, std::vector<double>& weights) const {
    std::vector<double> levels(day.prototypes.rows(), 0.0);
    std::vector<double> annual(day.prototypes.rows(), 0.0);
    const int year = population_.training_kwh.row_of(day.date);
    for (int customer = 0; customer < layout().customer_count(); ++customer) {
      const int label = day.labels[source_.places()[customer]];
      if (label < 0 || population_.training_kwh(year, customer) <= 0.0F) continue;
      levels[label] += day.levels_kwh[source_.places()[customer]];
      annual[label] += population_.training_kwh(year, customer);
    }
    const double unit = training_.unit_share() * training_.season().at(day.date);
    for (std::size_t label = 0; label < levels.size(); ++label) {
      if (annual[label] == 0.0) continue;
      rows.append(day.prototypes.row(label));
      for (float& value : rows.row(weights.size()))
        value *= static_cast<float>(levels[label] / annual[label] / unit);
      weights.push_back(annual[label]);
    }
  }

  /// Weighted fuzzy c-means on the prototypes of each day type.
  [[nodiscard]] std::vector<Clustering> merge_prototypes() const {
    const Calendar& calendar = days_.calendar();
    std::vector<Matrix<float>> rows(calendar.size());
    std::vector<std::vector<double>> weights(calendar.size());
    for (const DayDigest& day : source_.days()) {
      const int type = calendar.type_of(day.date, layout().clock.holidays);
      add_prototypes(day, rows[type], weights[type]);
    }
    FuzzyOptions options = cell_.options(recipe_);
    options.restarts = 1;
    std::vector<Clustering> clusterings(calendar.size());
    for_each_in_parallel(clusterings.size(), [&](std::size_t type) {
      Matrix<float> patterns = rows[type].empty()
                                   ? Matrix<float>(1, layout().clock.slots, 1.0F)
                                   : cluster_weighted_rows(rows[type], weights[type], options).prototypes;
      const std::vector<float> first(patterns.row(0).begin(), patterns.row(0).end());
      while (static_cast<int>(patterns.rows()) < options.clusters)
        patterns.append(first);  // It gets no vote, as ties go to the first.
      clusterings[type] = {static_cast<int>(type), std::move(patterns)};
    });
    return clusterings;
  }

  /// The customers' mean days, without weight for those that have too short a history.
  CustomerCurves settled_customers() {
    const int least_days = std::min(state_.options.min_days, static_cast<int>(source_.days().size()) / 2);
    int settled = 0;
    for (int customer = 0; customer < layout().customer_count(); ++customer)
      settled += source_.days_seen()[customer] >= least_days &&
                         latest_annual_kwh(population_.training_kwh, customer) > 0.0
                     ? 1
                     : 0;
    if (settled < recipe_.min_customers) {
      refuse(
          "Only {} can be used in the history to {}, and a profile needs {}. Feed more readings, or lower "
          "`min_days` or `min_customers`.",
          counted(settled, "customer"), format_date(last_), recipe_.min_customers);
    }
    CustomerCurves customers = days_.customer_means();
    for (int own = 0; own < customers.count; ++own) {
      for (int set = 0;
           set < customers.sets && source_.days_seen()[customers.first_customer + own] < least_days; ++set)
        customers.weights[customers.place(own, set)] = 0.0F;
    }
    return customers;
  }

  void prefer_earlier_groups(const Snapshot& before, const CustomerCurves& customers) {
    std::vector<int> labels;
    for (const int place : source_.places()) labels.push_back(std::max(before.labels[place], 0));
    Grouping continued = k_means_from(customers, labels, grouping_options(training_, cell_), panel_.engine());
    const bool fits = continued.groups() <= cell_.profiles &&
                      continued.groups() * recipe_.min_customers <=
                          std::count_if(continued.labels.begin(), continued.labels.end(),
                                        [](int label) { return label >= 0; });
    if (fits && continued.groups() >= grouping_.groups() &&
        continued.inertia <= (1.0 + kWorthRegrouping) * grouping_.inertia)
      grouping_ = std::move(continued);
  }

  void take_snapshot(const Snapshot* before) {
    const int slots = layout().clock.slots;
    snapshot_ = {last_,
                 {},
                 Matrix<float>(grouping_.groups(), slots, 0.0F),
                 std::vector(state_.customers.size(), Snapshot::kAbsent)};
    const std::vector<int>& types = days_.total().types;
    for (int group = 0; group < grouping_.groups(); ++group) {
      for (const int type : types) {
        for (int slot = 0; slot < slots; ++slot)
          snapshot_.mean_days(group, slot) +=
              grouping_.centres(group, type * slots + slot) / static_cast<float>(types.size());
      }
    }
    for (int customer = 0; customer < layout().customer_count(); ++customer)
      snapshot_.labels[source_.places()[customer]] = std::max(grouping_.labels[customer], Snapshot::kAll);
    hand_down_numbers(before, snapshot_);
  }

  const UpdateState& state_;
  Date last_;
  DigestSource source_;
  Recipe recipe_;
  Cell cell_;
  Panel panel_;
  Split split_;
  ReferenceYear year_;
  Population population_;
  FitWeather daylight_;
  Training training_;
  TypedDays days_;
  Grouping grouping_;
  Snapshot snapshot_;
};

}  // namespace

const Snapshot* snapshot_before(const UpdateState& state, Date date) {
  const auto end = std::partition_point(state.snapshots.begin(), state.snapshots.end(),
                                        [&](const Snapshot& one) { return one.date < date; });
  return end == state.snapshots.begin() ? nullptr : &*(end - 1);
}

Refit refit_on(const UpdateState& state, Date last, const Engine& engine, const WeatherInput& weather) {
  if (state.days_between(last - Days(state.options.history_days - 1), last).empty())
    refuse("The history to {} has no readings.", format_date(last));
  return Refitter(state, last, engine).compile(weather);
}

Refit refresh(UpdateState& state, const Engine& engine, const WeatherInput& weather) {
  if (state.days.empty())
    refuse("No customer has half of the readings of any day, so there is nothing to learn from.");
  const Date last = state.days.back().date;
  std::erase_if(state.snapshots,
                [&](const Snapshot& one) { return one.date >= last || !ends_a_month(one.date); });
  const Date first =
      state.snapshots.empty() ? state.days.front().date : state.snapshots.back().date + Days(1);
  Progress silent;
  const Engine quiet{engine.backend, engine.ranks, silent, engine.memory_bytes, engine.stop_requested};
  for (Date date = first; date < last; date += Days(1)) {
    if (!ends_a_month(date) ||
        state.days_between(date - Days(std::min(day_of_month(date), state.options.history_days) - 1), date)
            .empty())
      continue;
    engine.progress.advance("Following the months",
                            static_cast<double>(days_between(first, date)) / days_between(first, last));
    try {
      state.snapshots.push_back(Refitter(state, date, quiet).snapshot());
    } catch (const InputError&) {
      continue;  // There were too few customers for a model then, so no names are handed down.
    }
  }
  Refit refit = refit_on(state, last, engine, weather);
  state.snapshots.push_back(refit.snapshot);
  return refit;
}

}  // namespace slpforge
