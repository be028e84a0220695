#include "derive/training.hpp"

#include <algorithm>
#include <numeric>

#include "calendar/type_names.hpp"
#include "cluster/fuzzy_c_means.hpp"
#include "derive/printable_calendar.hpp"
#include "sample/annual.hpp"
#include "sample/calibration.hpp"

namespace slpforge {

Training::Training(const Panel& panel, const CustomerYears& annual_kwh, std::vector<int> layers,
                   const Recipe& recipe, const ReferenceYear& year, const FitWeather& weather)
    : panel_(panel),
      recipe_(recipe),
      year_(year),
      weather_(weather),
      layers_(std::move(layers)),
      annual_kwh_(latest_of_all(annual_kwh, panel.layout())),
      scaling_(load_scaling(panel.layout(), annual_kwh)),
      total_(sum_loads(RowSets(panel, scaling_, {layers_}))) {
  if (recipe.season == SeasonModel::kBdew) season_ = Dynamization::bdew();
  if (recipe.season == SeasonModel::kFourier)
    season_ = fit_season(total_, 0, supported_harmonics(total_, 0, recipe.harmonics_of_readings()));
  normalise(annual_kwh);
  if (recipe.smoothing || recipe.calendar_source == CalendarSource::kLearn)
    smoother_ = std::make_unique<const Smoother>(total_, panel.layout().clock, year.year(),
                                                 weather.mix_of(annual_kwh));
}

std::unique_ptr<const Smoother> Training::smoother_for(std::span<const int> labels, int group) const {
  return std::make_unique<const Smoother>(total_, panel_.layout().clock, year_.year(),
                                          weather_.mix_of(scaling_.weight, labels, group),
                                          smoother_->freedom());
}

void Training::normalise(const CustomerYears& annual_kwh) {
  std::transform(
      annual_kwh.values().begin(), annual_kwh.values().end(), scaling_.scale.values().begin(),
      [&](float kwh) { return kwh > 0.0F ? static_cast<float>(1.0 / (kwh * unit_share())) : 0.0F; });
  for (const int layer : layers_)
    scaling_.factor[layer] = static_cast<float>(1.0 / season_.at(panel_.layout().date_of(layer)));
  scaling_.survey(panel_, layers_);
  if (scaling_.extent.rows == 0.0)
    refuse(
        "No customer that can be used has a reading on the days for fitting. Give a longer training period.");
  if (scaling_.extent.peaks > 1e15) {
    refuse(
        "A customer's readings are over a billion times what its annual consumption allows. Check `annual`, "
        "and the units.");
  }
}

Loads Training::total_of(const RowSets& rows) const {
  Loads total{1, {}, {}, {}, {}, {}};
  for (int day = 0; day < total_.days(); ++day) {
    const auto own = static_cast<int>(std::lower_bound(layers_.begin(), layers_.end(), rows.layers()[day]) -
                                      layers_.begin());
    total.dates.push_back(total_.dates[own]);
    total.types.push_back(rows.set_of_day(day));
    total.read_kwh.append(total_.read(own, 0));
    total.expected_kwh.append(total_.expected(own, 0));
  }
  return total;
}

const MeanDays& Training::mean_days() {
  if (mean_days_) return *mean_days_;
  std::vector<std::vector<int>> each_day;
  for (const int layer : layers_) each_day.push_back({layer});
  // The thesis counts customers alike here, even where it weights their patterns.

  MeanDays days{total_.dates, {}, {}};
  for (const FuzzySums& day : set_means(RowSets(panel_, scaling_, each_day), false)) {
    days.curves.append(day.means.row(0));
    days.weights.push_back(std::accumulate(day.weights.values().begin(), day.weights.values().end(), 0.0));
  }
  return mean_days_.emplace(std::move(days));
}

Calendar Training::calendar_for(const Cell& cell) {
  const Clock& clock = panel_.layout().clock;
  Calendar calendar;
  if (recipe_.calendar_source == CalendarSource::kLearn) {
    const int harmonics =
        recipe_.season == SeasonModel::kFourier ? supported_harmonics(total_, 0, recipe_.harmonics) : 0;
    calendar = printable_calendar(smoother_->typical_total(), clock,
                                  {cell.day_types, harmonics, season_, total_.dates});
  } else if (recipe_.calendar_source == CalendarSource::kRaw) {
    calendar = learn_calendar(mean_days(), clock,
                              {.types = cell.day_types,
                               .distance = cell.options(recipe_).distance,
                               .seed = recipe_.clustering.seed});
  } else {
    calendar = fixed_calendar(recipe_);
  }
  return with_names(std::move(calendar), weather_.basis()->location.value_or(Location()).latitude < 0.0);
}

double Training::fuzzifier_for(const Cell& cell) {
  if (recipe_.assignment == Assignment::kKMeans || recipe_.by_classes) return 1.0;
  if (cell.fuzzifier != kAutoFuzzifier) return cell.fuzzifier;
  if (!fuzzifiers_.contains(cell.metric)) {
    FuzzyOptions options = cell.options(recipe_);
    // Two patterns stay apart at a fuzzifier that is of no use for telling customers apart.
    options.clusters = std::max(8, *std::max_element(recipe_.profiles.begin(), recipe_.profiles.end()));
    fuzzifiers_[cell.metric] =
        choose_fuzzifier(RowSets(panel_, scaling_, {layers_}).sample(2 * kSampleRows, options.seed), options);
  }
  return fuzzifiers_[cell.metric];
}

TypedDays::TypedDays(const Training& training, Calendar calendar)
    : training_(training),
      calendar_(std::move(calendar)),
      rows_(training.panel(), training.scaling(),
            layers_by_type(training.panel().layout(), training.layers(), calendar_)),
      total_(training.total_of(rows_)) {}

const RowSets* TypedDays::sample() {
  const Recipe& recipe = training_.recipe();
  const auto size = static_cast<int>(
      std::clamp<std::int64_t>(rows_.largest_set() / kRowsToASample, kSampleRows / 4, kSampleRows));
  if (recipe.exact || rows_.largest_set() <= std::int64_t{2} * size) return nullptr;
  if (!sample_) {
    sample_ = rows_.sample(size, recipe.clustering.seed);
    sample_serves_ = represents_every_set(*sample_);
  }
  return sample_serves_ ? &*sample_ : nullptr;
}

const RowSets* TypedDays::full_sample() {
  return rows_.largest_set() / kRowsToASample >= kSampleRows ? sample() : nullptr;
}

std::vector<Clustering> TypedDays::starts(const FuzzyOptions& options) {
  return seeders_.try_emplace({options.distance.metric, options.init}, *sample(), options)
      .first->second.starts(options.clusters);
}

const CustomerCurves& TypedDays::customer_means() {
  if (!means_) means_.emplace(rows_);
  return means_->curves();
}

}  // namespace slpforge
