#include "scoring/errors.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <map>
#include <numeric>

#include "base/linear_algebra.hpp"
#include "base/parallel.hpp"
#include "base/random.hpp"
#include "sample/annual.hpp"
#include "sample/calibration.hpp"
#include "sample/weights.hpp"

namespace slpforge {
namespace {

constexpr auto kTotal = static_cast<std::size_t>(ErrorKind::kTotal);
constexpr auto kPortfolio = static_cast<std::size_t>(ErrorKind::kPortfolio);
constexpr auto kCustomer = static_cast<std::size_t>(ErrorKind::kCustomer);

class BandSums {
 public:
  void add(double actual, double forecast) {
    squared_error_ += (forecast - actual) * (forecast - actual);
    squared_actual_ += actual * actual;
    if (actual == 0.0) return;
    relative_error_ += std::abs((forecast - actual) / actual);
    ++count_;
  }
  [[nodiscard]] BandErrors errors() const {
    if (count_ == 0) return {};
    return {relative_error_ / count_, std::sqrt(squared_error_ / squared_actual_)};
  }

 private:
  double squared_error_ = 0.0;
  double squared_actual_ = 0.0;
  double relative_error_ = 0.0;
  int count_ = 0;
};

/// A group's sums over the slots of a day.
struct GroupDay {
  double read_kwh = 0.0;
  double error_kwh = 0.0;
};

/// As [day][group].
Matrix<GroupDay> group_days(const Loads& loads) {
  Matrix<GroupDay> days(loads.days(), loads.groups);
  for (std::size_t line = 0; line < loads.read_kwh.rows(); ++line) {
    const std::span<const double> read = loads.read_kwh.row(line);
    const std::span<const double> expected = loads.expected_kwh.row(line);
    GroupDay sums;
    for (std::size_t slot = 0; slot < read.size(); ++slot)
      sums = {sums.read_kwh + read[slot], sums.error_kwh + std::abs(expected[slot] - read[slot])};
    days.values()[line] = sums;
  }
  return days;
}

/// What a kWh of error in each group adds to the portfolio error.
std::vector<double> portfolio_weights(const Matrix<GroupDay>& days, int other_groups) {
  std::vector<double> weights(days.columns(), 0.0);
  for (std::size_t day = 0; day < days.rows(); ++day) {
    for (std::size_t group = 0; group + other_groups < days.columns(); ++group)
      weights[group] += days(day, group).read_kwh;
  }
  const auto consuming = static_cast<double>(
      std::count_if(weights.begin(), weights.end(), [](double kwh) { return kwh > 0.0; }));
  for (double& weight : weights) weight = weight > 0.0 ? 1.0 / (weight * consuming) : 0.0;
  return weights;
}

/// Each part is every tenth group.
std::vector<std::array<double, 2>> errors_without_parts(const Loads& loads, const Matrix<GroupDay>& days,
                                                        std::span<const double> weights) {
  const std::size_t slots = loads.read_kwh.columns();
  std::array<double, kCustomerParts> actual{};
  std::array<double, kCustomerParts> error_of_others{};
  std::array<double, kCustomerParts> portfolio_error{};
  std::array<double, kCustomerParts> portfolios{};
  for (int group = 0; group < loads.groups; ++group)
    portfolios[group % kCustomerParts] += weights[group] > 0.0 ? 1.0 : 0.0;
  for (int day = 0; day < loads.days(); ++day) {
    Matrix<double> excess(kCustomerParts + 1, slots, 0.0);  // The last is of all.
    for (int group = 0; group < loads.groups; ++group) {
      const int part = group % kCustomerParts;
      const GroupDay own = days(day, group);
      actual[part] += own.read_kwh;
      portfolio_error[part] += weights[group] * own.error_kwh;
      add_scaled(excess.row(part), loads.expected(day, group), 1.0);
      add_scaled(excess.row(part), loads.read(day, group), -1.0);
    }
    for (int part = 0; part < kCustomerParts; ++part)
      add_scaled(excess.row(kCustomerParts), excess.row(part), 1.0);
    for (std::size_t slot = 0; slot < slots; ++slot) {
      for (int part = 0; part < kCustomerParts; ++part)
        error_of_others[part] += std::abs(excess(kCustomerParts, slot) - excess(part, slot));
    }
  }
  const auto others = [](const auto& values, int part) {
    return std::accumulate(values.begin(), values.end(), 0.0) - values[part];
  };
  std::vector<std::array<double, 2>> errors;
  for (int part = 0; part < kCustomerParts; ++part) {
    if (actual[part] <= 0.0 || others(actual, part) <= 0.0) continue;
    errors.push_back({error_of_others[part] / others(actual, part),
                      others(portfolio_error, part) / std::max(others(portfolios, part), 1.0)});
  }
  return errors;
}

bool is_same_forecast(const Trial& a, const Trial& b) {
  return a.model == b.model && a.profile_of.data() == b.profile_of.data() &&
         a.at_normal_weather == b.at_normal_weather;
}

double gain_of(double error, double baseline) { return baseline > 0.0 ? 1.0 - error / baseline : 0.0; }

/// The half-width of a gain's 95 % interval from the choice of customers, by the jackknife.
double spread_over_customers(const Score& baseline, const Score& score, ErrorKind kind) {
  const std::size_t parts = score.without_parts.size();
  if (kind == ErrorKind::kCustomer || parts < 3 || baseline.without_parts.size() != parts) return 0.0;
  const auto at = static_cast<std::size_t>(kind);
  std::vector<double> gains(parts);
  for (std::size_t part = 0; part < parts; ++part)
    gains[part] = gain_of(score.without_parts[part][at], baseline.without_parts[part][at]);
  const auto count = static_cast<double>(parts);
  const double mean = std::accumulate(gains.begin(), gains.end(), 0.0) / count;
  double squares = 0.0;
  for (const double gain : gains) squares += (gain - mean) * (gain - mean);
  return interval_factor(0.95, count) * std::sqrt(squares * (count - 1.0) / count);
}

}  // namespace

double Score::error(ErrorKind kind) const {
  double sum = 0.0;
  for (const Week& week : weeks) sum += week.errors[static_cast<std::size_t>(kind)];
  return sum;
}

Portfolios draw_portfolios(const Layout& layout, const CustomerYears& annual_kwh, int size,
                           std::uint64_t seed) {
  std::vector<int> customers;
  for (int customer = 0; customer < layout.customer_count(); ++customer) {
    if (latest_annual_kwh(annual_kwh, customer) > 0.0) customers.push_back(customer);
  }
  Random(seed, Purpose::kPortfolios).shuffle(std::span(customers));
  const auto available = static_cast<int>(customers.size());
  Portfolios portfolios;
  portfolios.size = std::max(1, size > 0 ? std::min(size, available) : std::min(25, available / 10));
  portfolios.count = std::min(40, available / portfolios.size);
  portfolios.of_customer.assign(layout.customer_count(), portfolios.count);
  for (int drawn = 0; drawn < portfolios.count * portfolios.size; ++drawn)
    portfolios.of_customer[customers[drawn]] = drawn / portfolios.size;
  return portfolios;
}

std::optional<Score> score_loads(const Loads& loads, int other_groups) {
  const Matrix<GroupDay> days = group_days(loads);
  const std::vector<double> weights = portfolio_weights(days, other_groups);
  const std::size_t slots = loads.read_kwh.columns();
  Score score;
  std::map<int, Score::Week> weeks;
  std::array<BandSums, kBands.size()> bands;
  for (int day = 0; day < loads.days(); ++day) {
    const std::span<const double> read =
        loads.read_kwh.values().subspan(day * slots * loads.groups, slots * loads.groups);
    if (loads.customer_error_kwh[day] == 0.0 &&
        std::all_of(read.begin(), read.end(), [](double kwh) { return kwh == 0.0; }))
      continue;
    auto& errors = weeks[week_of(loads.dates[day])].errors;
    errors[kCustomer] += loads.customer_error_kwh[day];
    Matrix<double> of_all(2, slots, 0.0);
    for (int group = 0; group < loads.groups; ++group) {
      add_scaled(of_all.row(0), loads.read(day, group), 1.0);
      add_scaled(of_all.row(1), loads.expected(day, group), 1.0);
      errors[kPortfolio] += weights[group] * days(day, group).error_kwh;
    }
    for (std::size_t slot = 0; slot < slots; ++slot) {
      const double actual = of_all(0, slot);
      const double forecast = of_all(1, slot);
      errors[kTotal] += std::abs(forecast - actual);
      score.actual_kwh += actual;
      score.forecast_kwh += forecast;
      const std::size_t hour = 24 * slot / slots;
      for (const Band band : {Band::kBase, hour >= 8 && hour < 20 ? Band::kPeak : Band::kOffPeak}) {
        bands[static_cast<std::size_t>(band)].add(actual, forecast);
      }
    }
  }
  if (score.actual_kwh <= 0.0) return std::nullopt;
  for (auto& [number, week] : weeks) {
    week.number = number;
    week.errors[kTotal] /= score.actual_kwh;
    week.errors[kCustomer] /= score.actual_kwh;
    score.weeks.push_back(week);
  }
  std::transform(bands.begin(), bands.end(), score.bands.begin(),
                 [](const BandSums& sums) { return sums.errors(); });
  if (other_groups == kCustomerParts) score.without_parts = errors_without_parts(loads, days, weights);
  return score;
}

Scorer::Scorer(const Panel& panel, AnnualBasis annual, const std::vector<int>& layers,
               const Portfolios& portfolios, const KnownWeather* weather)
    : panel_(panel),
      annual_(std::make_shared<const AnnualBasis>(std::move(annual))),
      layers_(with_second_passes(panel.layout(), layers)),
      portfolios_(portfolios),
      weather_(weather) {}

Scorer Scorer::at_normal_weather() const {
  Scorer scorer = *this;
  scorer.weather_ = nullptr;
  return scorer;
}

Standing Standing::of(const Scorer& scorer, const Model& model, std::span<const int> profile_of,
                      const Model* baseline_model) {
  std::vector<Trial> trials = {{&model, profile_of}};
  const bool has_weather = model.weather && scorer.knows_weather();
  if (baseline_model != nullptr) trials.push_back({baseline_model});
  if (has_weather) trials.push_back({.model = &model, .profile_of = profile_of, .at_normal_weather = true});
  const std::vector<std::optional<Score>> scores = scorer.score(trials);
  return {scores[0], baseline_model != nullptr ? scores[1] : std::nullopt,
          has_weather ? scores.back() : std::nullopt};
}

std::optional<Score> Scorer::score(const Model& model, std::span<const int> profile_of) const {
  return score(std::array{Trial{&model, profile_of}})[0];
}

std::vector<std::optional<Score>> Scorer::score(std::span<const Trial> trials) const {
  std::vector<std::optional<Score>> scores(trials.size());
  if (layers_.empty()) return scores;
  sum_trials(trials, [&](std::size_t index, const Loads& loads) {
    scores[index] = score_loads(loads, trials[index].other_groups);
  });
  return scores;
}

Loads Scorer::loads(const Model& model, std::span<const int> profile_of, const Portfolios& portfolios,
                    int other_groups) const {
  Loads result;
  sum_trials(std::array{Trial{&model, profile_of, &portfolios, other_groups}},
             [&](std::size_t /*index*/, Loads loads) { result = std::move(loads); });
  return result;
}

void Scorer::sum_trials(std::span<const Trial> trials,
                        const std::function<void(std::size_t, Loads)>& take) const {
  // A set has the days that no trial's calendar tells apart.
  std::vector<std::vector<int>> types_of_day(layers_.size());
  for_each_in_parallel(layers_.size(), [&](std::size_t day) {
    for (const Trial& trial : trials)
      types_of_day[day].push_back(trial.model->type_of(panel_.layout().date_of(layers_[day])));
  });
  std::map<std::vector<int>, std::vector<int>> by_types;
  for (std::size_t day = 0; day < layers_.size(); ++day) by_types[types_of_day[day]].push_back(layers_[day]);
  std::vector<std::vector<int>> sets;
  for (auto& [types, layers] : by_types) sets.push_back(std::move(layers));

  std::deque<Forecaster> forecasters;
  std::deque<CustomerYears> annual_kwh;
  std::vector<LoadRequest> requests;
  for (std::size_t index = 0; index < trials.size(); ++index) {
    const Trial& trial = trials[index];
    if (index == 0 || !is_same_forecast(trial, trials[index - 1])) {
      forecasters.emplace_back(*trial.model, trial.at_normal_weather ? nullptr : weather_);
      annual_kwh.push_back(annual_->for_model(forecasters.back(), trial.profile_of));
    }
    const Portfolios& portfolios = trial.portfolios != nullptr ? *trial.portfolios : portfolios_;
    const GroupOf portfolio = [&portfolios, others = trial.other_groups](int /*set*/, int customer) {
      const int own = portfolios.of_customer[customer];
      return own < portfolios.count ? own : others > 0 ? own + customer % others : -1;
    };
    requests.push_back({portfolios.count + trial.other_groups, portfolio, &forecasters.back(),
                        trial.profile_of, &annual_kwh.back()});
  }
  const Scaling scaling = Scaling::none(panel_.layout());
  sum_loads(RowSets(panel_, scaling, sets), requests, take);
}

Gain gain_over(const Score& baseline, const Score& score, ErrorKind kind, std::uint64_t seed) {
  constexpr std::size_t kResamples = 2000;
  constexpr std::size_t kTail = kResamples / 40;
  Gain gain{gain_of(score.error(kind), baseline.error(kind)), std::nullopt};
  const std::size_t weeks = score.weeks.size();
  if (weeks < 4 || baseline.weeks.size() != weeks) return gain;
  Random random(seed, Purpose::kBootstrap);
  std::vector<double> gains(kResamples);
  for (double& resampled : gains) {
    double ours = 0.0;
    double theirs = 0.0;
    for (std::size_t draw = 0; draw < weeks; ++draw) {
      const std::size_t week = random.below(weeks);
      ours += score.weeks[week].errors[static_cast<std::size_t>(kind)];
      theirs += baseline.weeks[week].errors[static_cast<std::size_t>(kind)];
    }
    resampled = gain_of(ours, theirs);
  }
  std::sort(gains.begin(), gains.end());
  const double spread = spread_over_customers(baseline, score, kind);
  const auto widened = [&](double end, double side) {
    return spread > 0.0 ? gain.value + side * std::hypot(end - gain.value, spread) : end;
  };
  gain.interval = {widened(gains[kTail], -1.0), widened(gains[kResamples - 1 - kTail], 1.0)};
  return gain;
}

}  // namespace slpforge
