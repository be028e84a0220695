#include "updates/backtest.hpp"

#include <algorithm>
#include <memory>
#include <optional>

#include "derive/plan.hpp"
#include "scoring/evaluate.hpp"
#include "updates/thesis_fit.hpp"

namespace slpforge {
namespace {

Date month_start_after(Date date, int months) {
  const int month = 12 * year_of(date) + month_of(date) - 1 + months;
  return make_date(month / 12, month % 12 + 1, 1);
}

Date first_start(const Layout& layout, const UpdateOptions& options, std::optional<Date> given) {
  if (given && (day_of_month(*given) != 1 || *given <= layout.first_date || *given > layout.last_date())) {
    refuse("`test_from` is {}. Give the first of a month after {} and up to {}.", format_date(*given),
           format_date(layout.first_date), format_date(layout.last_date()));
  }
  const Date first = given.value_or(
      month_start_after(layout.first_date + Days(std::min(options.history_days, layout.days / 2) - 1), 1));
  if (first > layout.last_date())
    refuse("`backtest` needs readings from before and after the start of a month. Give it more days.");
  return first;
}

DeriveOptions rederivation(const UpdateOptions& options, int customers, const WeatherInput& weather) {
  DeriveOptions full;
  if (options.follows_thesis()) {
    full.recipe = offline_recipe(options);
    return full;
  }
  full.weather = weather;
  full.recipe.min_customers = options.min_customers;
  full.recipe.clustering.seed = options.seed;
  full.recipe.trim_profiles_to(customers);
  return full;
}

}  // namespace

std::vector<BacktestPeriod> backtest(const UpdateState& state, const Source& source,
                                     const BacktestOptions& plan, const Engine& engine,
                                     const RefitInputs& inputs) {
  const Layout& layout = source.layout();
  const UpdateOptions& options = state.options;
  const Date first = first_start(layout, options, plan.first);
  const DeriveOptions full = rederivation(options, layout.customer_count(), inputs.weather);
  const ZonedWeather zoned = inputs.weather.for_customers(layout.customers);

  Progress silent;
  const Engine quiet{engine.backend, engine.ranks, silent, engine.memory_bytes / 2, engine.stop_requested};
  const Panel panel(source, quiet, scoring_bytes(layout, blocks_per_rank(layout, engine.ranks.size())));
  std::vector<BacktestPeriod> periods;
  std::optional<AssignedModel> frozen;
  for (Date from = first; from <= layout.last_date(); from = month_start_after(from, plan.months)) {
    engine.progress.advance("Backtesting", static_cast<double>(days_between(first, from)) /
                                               (days_between(first, layout.last_date()) + 1));
    const Date to = plan.sliding
                        ? layout.last_date()
                        : std::min(month_start_after(from, plan.months) - Days(1), layout.last_date());
    if (state.days_between(from, to).empty()) continue;
    const Refit refit = refit_on(state, from - Days(1), quiet, inputs);
    const AssignedModel updated = with_assignments(refit.layout, refit.derivation);
    if (!frozen) frozen = updated;
    const std::unique_ptr<Source> history = source.between(from - Days(options.history_days), from - Days(1));
    const Derivation derived = derive(*history, full, quiet, {.rank_groups = 1}).value();

    const auto score = [&](const AssignedModel& model) {
      std::optional<KnownWeather> known;
      if (model.model.weather)
        known.emplace(*model.model.weather->basis, zoned, layout.clock, layout.first_date,
                      layout.last_date());
      return evaluate(panel, model,
                      {.from = from, .to = to, .seed = options.seed, .weather = known ? &*known : nullptr})
          .score;
    };
    periods.push_back({from, to, {score(updated), score(*frozen), score(with_assignments(layout, derived))}});
    if (plan.surface_day_types.empty()) continue;
    ThesisFit fit(state, from - Days(1), quiet);
    for (const int day_types : plan.surface_day_types) {
      for (const int patterns : plan.surface_patterns) {
        const Refit one = fit.fit(day_types, patterns, inputs.legacy);
        periods.back().surface.push_back(
            {day_types, patterns, score(with_assignments(one.layout, one.derivation))});
      }
    }
  }
  return periods;
}

double overall_error(std::span<const BacktestPeriod> periods, Policy policy, ErrorKind kind) {
  double error = 0.0;
  double kwh = 0.0;
  for (const BacktestPeriod& period : periods) {
    const Score& score = period.scores[static_cast<std::size_t>(policy)];
    error += score.error(kind) * score.actual_kwh;
    kwh += score.actual_kwh;
  }
  return kwh > 0.0 ? error / kwh : 0.0;
}

}  // namespace slpforge
