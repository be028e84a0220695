#include "derive/training.hpp"

#include <algorithm>
#include <numeric>

#include "base/parallel.hpp"
#include "base/random.hpp"
#include "calendar/type_names.hpp"
#include "cluster/fuzzy_c_means.hpp"
#include "derive/printable_calendar.hpp"
#include "engine/scan.hpp"
#include "sample/annual.hpp"
#include "sample/calibration.hpp"

namespace slpforge {
namespace {

/// Evenly from the smallest to the largest, so that each size has its share.
std::vector<int> sample_by_size(std::span<const double> annual_kwh, const Recipe& recipe) {
  std::vector<int> order;
  for (int customer = 0; customer < std::ssize(annual_kwh); ++customer) {
    if (annual_kwh[customer] > 0.0) order.push_back(customer);
  }
  // Many profiles need a few customers each.
  const std::size_t size =
      std::max(kSampleCustomers, 32 * *std::max_element(recipe.profiles.begin(), recipe.profiles.end()));
  if (recipe.exact || recipe.assignment != Assignment::kMerge || order.size() <= 2 * size) return {};
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return annual_kwh[a] < annual_kwh[b]; });
  Random random(recipe.clustering.seed, Purpose::kCustomerSample);
  std::vector<int> sample;
  for (std::size_t at = 0; at < size; ++at)
    sample.push_back(order[at * order.size() / size + random.below(order.size() / size)]);
  std::sort(sample.begin(), sample.end());
  return sample;
}

}  // namespace

Training::Training(const Panel& panel, const CustomerYears& annual_kwh, std::vector<int> layers,
                   const Recipe& recipe, const ReferenceYear& year, const FitWeather& weather)
    : panel_(panel),
      recipe_(recipe),
      year_(year),
      weather_(weather),
      layers_(std::move(layers)),
      annual_kwh_(latest_of_all(annual_kwh, panel.layout())),
      sampled_customers_(sample_by_size(annual_kwh_, recipe)),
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
  constexpr double kMostPeaks = 1e15;
  double peaks = 0.0;
  for (const int layer : layers_) peaks += std::max(panel_.peak_kwh(layer), 0.0) * scaling_.factor[layer];
  peaks *= std::accumulate(scaling_.scale.values().begin(), scaling_.scale.values().end(), 0.0);
  const std::span<const double> expected = total_.expected_kwh.values();
  const bool is_plainly_sound = peaks <= kMostPeaks && std::any_of(expected.begin(), expected.end(),
                                                                   [](double kwh) { return kwh > 0.0; });
  // The survey takes a pass, and only the clustering of days needs its result.
  if (is_plainly_sound && !recipe_.uses_patterns() && recipe_.calendar_source != CalendarSource::kRaw) return;
  scaling_.survey(panel_, layers_);
  if (scaling_.extent.rows == 0.0)
    refuse(
        "No customer that can be used has a reading on the days for fitting. Give a longer training period.");
  if (scaling_.extent.peaks > kMostPeaks) {
    refuse(
        "A customer's readings are over a billion times what its annual consumption allows. Check `annual`, "
        "and the units.");
  }
}

Model Training::baseline() const { return fit_baseline(total_, panel_.layout(), year_); }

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
  // The thesis counts customers alike here, even where it weights their patterns.
  MeanDays days{total_.dates, {}, {}};
  for (const FuzzySums& day : set_means(RowSets(panel_, scaling_, each_alone(layers_)), false)) {
    days.curves.append(day.means.row(0));
    days.weights.push_back(std::accumulate(day.weights.values().begin(), day.weights.values().end(), 0.0));
  }
  return mean_days_.emplace(std::move(days));
}

Calendar Training::design_calendar(int day_types) const {
  const int harmonics =
      recipe_.season == SeasonModel::kFourier ? supported_harmonics(total_, 0, recipe_.harmonics) : 0;
  return printable_calendar(smoother_->typical_total(), panel_.layout().clock,
                            {day_types, harmonics, season_, total_.dates});
}

void Training::prepare_calendars(std::span<const Cell> cells) {
  if (recipe_.calendar_source != CalendarSource::kLearn) return;
  for (const Cell& cell : cells) designed_.try_emplace(cell.day_types);
  for_each_in_parallel(designed_.size(), [&](std::size_t index) {
    auto& [day_types, calendar] = *std::next(designed_.rbegin(), static_cast<std::ptrdiff_t>(index));
    calendar = design_calendar(day_types);
  });
}

Calendar Training::calendar_for(const Cell& cell) {
  const Clock& clock = panel_.layout().clock;
  Calendar calendar;
  if (recipe_.calendar_source == CalendarSource::kLearn) {
    calendar =
        designed_.contains(cell.day_types) ? designed_[cell.day_types] : design_calendar(cell.day_types);
  } else if (recipe_.calendar_source == CalendarSource::kRaw) {
    calendar = learn_calendar(mean_days(), clock, cell.day_type_options(recipe_));
  } else {
    calendar = fixed_calendar(recipe_);
  }
  return with_names(std::move(calendar), weather_.basis()->location.value_or(Location()).latitude < 0.0);
}

double Training::fuzzifier_for(const Cell& cell) {
  if (!recipe_.uses_patterns()) return 1.0;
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
  if (means_) return *means_;
  Matrix<double> shapes = shapes_of_all();
  for (double& share : shapes.values()) share /= training_.unit_share();
  const Panel& panel = training_.panel();
  return means_.emplace(CustomerCurves::mean_days(
      panel, training_.scaling(), layers_by_type(panel.layout(), training_.layers(), calendar_),
      Matrix<float>(shapes.rows(), shapes.columns(),
                    std::vector<float>(shapes.values().begin(), shapes.values().end()))));
}

const CustomerCurves* TypedDays::sampled_means() {
  if (training_.sampled_customers().empty()) return nullptr;
  if (!sampled_means_) sampled_means_ = customer_means().sample(training_.sampled_customers(), rows_.ranks());
  return &*sampled_means_;
}

Matrix<double> TypedDays::shapes_of_all() const {
  return complete_shapes(total_, calendar_, training_.panel().layout().clock.holidays, training_.season());
}

}  // namespace slpforge
