#include "updates/refit.hpp"

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "cluster/fuzzy_c_means.hpp"
#include "updates/changes.hpp"
#include "updates/thesis_fit.hpp"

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
        fit_(state, last, engine, [&](int customers) { return recipe_of(state.options, customers); }),
        cell_(list_cells(fit_.recipe)[0]),
        days_(fit_.training, fit_.training.calendar_for(cell_)) {
    FuzzyOptions options = cell_.options(fit_.recipe);
    options.restarts = 1;
    const std::vector<Clustering> clusterings = fit_.merge_prototypes(
        days_.calendar(), options,
        [this](const DayDigest& day, WeightedRows& to) { add_prototypes(day, to.rows, to.weights); });
    const Matrix<std::int16_t> votes = majority_vote(days_.rows(), clusterings, cell_.options(fit_.recipe));
    const CustomerCurves customers = settled_customers();
    grouping_ = merge_voters(fit_.training, customers, cell_,
                             voted_patterns(days_, clusterings, votes, false), votes);
    const Snapshot* before = snapshot_before(state, last);
    if (before != nullptr) prefer_earlier_groups(*before, customers);
    take_snapshot(before);
  }

  [[nodiscard]] const Snapshot& snapshot() const { return snapshot_; }

  Refit compile(const WeatherInput& input) {
    if (input.weather.empty() && !input.weather.location) return compile_on(days_);
    const FitWeather weather(input, layout(), fit_.split.training);
    Training training(fit_.panel, fit_.population.training_kwh, fit_.split.training, fit_.recipe, fit_.year,
                      weather);
    return compile_on(TypedDays(training, training.calendar_for(cell_)));
  }

 private:
  [[nodiscard]] Refit compile_on(const TypedDays& days) const {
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
    return {layout(), fit_.recipe, fit_.derivation_of(days, cell_, fitted), snapshot_};
  }

  [[nodiscard]] const Layout& layout() const { return fit_.source.layout(); }

  /// A day's prototypes as the training sees its rows, each weighted by its customers' annual consumption.
  void add_prototypes(const DayDigest& day, Matrix<float>& rows, std::vector<double>& weights) const {
    std::vector<double> levels(day.prototypes.rows(), 0.0);
    std::vector<double> annual(day.prototypes.rows(), 0.0);
    const int year = fit_.population.training_kwh.row_of(day.date);
    for (int customer = 0; customer < layout().customer_count(); ++customer) {
      const int label = day.labels[fit_.source.places()[customer]];
      if (label < 0 || fit_.population.training_kwh(year, customer) <= 0.0F) continue;
      levels[label] += day.levels_kwh[fit_.source.places()[customer]];
      annual[label] += fit_.population.training_kwh(year, customer);
    }
    const double unit = fit_.training.unit_share() * fit_.training.season().at(day.date);
    for (std::size_t label = 0; label < levels.size(); ++label) {
      if (annual[label] == 0.0) continue;
      rows.append(day.prototypes.row(label));
      for (float& value : rows.row(weights.size()))
        value *= static_cast<float>(levels[label] / annual[label] / unit);
      weights.push_back(annual[label]);
    }
  }

  /// The customers' mean days, without weight for those that have too short a history.
  CustomerCurves settled_customers() {
    const int least_days = std::min(state_.options.min_days, static_cast<int>(fit_.source.days().size()) / 2);
    int settled = 0;
    for (int customer = 0; customer < layout().customer_count(); ++customer)
      settled += fit_.source.days_seen()[customer] >= least_days &&
                         latest_annual_kwh(fit_.population.training_kwh, customer) > 0.0
                     ? 1
                     : 0;
    if (settled < fit_.recipe.min_customers) {
      refuse(
          "Only {} can be used in the history to {}, and a profile needs {}. Feed more readings, or lower "
          "`min_days` or `min_customers`.",
          counted(settled, "customer"), format_date(last_), fit_.recipe.min_customers);
    }
    CustomerCurves customers = days_.customer_means();
    for (int own = 0; own < customers.count; ++own) {
      for (int set = 0;
           set < customers.sets && fit_.source.days_seen()[customers.first_customer + own] < least_days;
           ++set)
        customers.weights[customers.place(own, set)] = 0.0F;
    }
    return customers;
  }

  void prefer_earlier_groups(const Snapshot& before, const CustomerCurves& customers) {
    std::vector<int> labels;
    for (const int place : fit_.source.places()) labels.push_back(std::max(before.labels[place], 0));
    Grouping continued =
        k_means_from(customers, labels, grouping_options(fit_.training, cell_), fit_.panel.engine());
    const bool fits = continued.groups() <= cell_.profiles &&
                      continued.groups() * fit_.recipe.min_customers <=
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
      snapshot_.labels[fit_.source.places()[customer]] = std::max(grouping_.labels[customer], Snapshot::kAll);
    hand_down_numbers(before, snapshot_);
  }

  const UpdateState& state_;
  Date last_;
  HistoryFit fit_;
  Cell cell_;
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

Refit refit_on(const UpdateState& state, Date last, const Engine& engine, const RefitInputs& inputs) {
  if (!state.options.follows_thesis()) return Refitter(state, last, engine).compile(inputs.weather);
  return ThesisFit(state, last, engine).fit(state.options.day_types, state.options.profiles, inputs.legacy);
}

Refit refresh(UpdateState& state, const Engine& engine, const RefitInputs& inputs) {
  if (state.days.empty())
    refuse("No customer has half of the readings of any day, so there is nothing to learn from.");
  const Date last = state.days.back().date;
  // Each combination of votes is a profile there, so there are no names to hand down.
  if (state.options.follows_thesis()) return refit_on(state, last, engine, inputs);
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
  Refit refit = refit_on(state, last, engine, inputs);
  state.snapshots.push_back(refit.snapshot);
  return refit;
}

}  // namespace slpforge
