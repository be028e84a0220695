#include "scoring/errors.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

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

/// What a kWh of error in each group adds to the portfolio error.
std::vector<double> portfolio_weights(const Loads& loads, int other_groups) {
  std::vector<double> weights(loads.groups, 0.0);
  for (int day = 0; day < loads.days(); ++day) {
    for (int group = 0; group + other_groups < loads.groups; ++group) {
      weights[group] =
          std::accumulate(loads.read(day, group).begin(), loads.read(day, group).end(), weights[group]);
    }
  }
  const auto consuming = static_cast<double>(
      std::count_if(weights.begin(), weights.end(), [](double kwh) { return kwh > 0.0; }));
  for (double& weight : weights) weight = weight > 0.0 ? 1.0 / (weight * consuming) : 0.0;
  return weights;
}

/// Each part is every tenth group.
std::vector<std::array<double, 2>> errors_without_parts(const Loads& loads, std::span<const double> weights) {
  std::array<double, kCustomerParts> actual{};
  std::array<double, kCustomerParts> error_of_others{};
  std::array<double, kCustomerParts> portfolio_error{};
  std::array<double, kCustomerParts> portfolios{};
  for (int group = 0; group < loads.groups; ++group)
    portfolios[group % kCustomerParts] += weights[group] > 0.0 ? 1.0 : 0.0;
  for (int day = 0; day < loads.days(); ++day) {
    for (std::size_t slot = 0; slot < loads.read_kwh.columns(); ++slot) {
      std::array<double, kCustomerParts> excess{};
      for (int group = 0; group < loads.groups; ++group) {
        const double own = loads.expected(day, group)[slot] - loads.read(day, group)[slot];
        excess[group % kCustomerParts] += own;
        actual[group % kCustomerParts] += loads.read(day, group)[slot];
        portfolio_error[group % kCustomerParts] += weights[group] * std::abs(own);
      }
      const double of_all = std::accumulate(excess.begin(), excess.end(), 0.0);
      for (int part = 0; part < kCustomerParts; ++part)
        error_of_others[part] += std::abs(of_all - excess[part]);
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
  const std::vector<double> weights = portfolio_weights(loads, other_groups);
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
    for (std::size_t slot = 0; slot < slots; ++slot) {
      double actual = 0.0;
      double forecast = 0.0;
      for (int group = 0; group < loads.groups; ++group) {
        actual += loads.read(day, group)[slot];
        forecast += loads.expected(day, group)[slot];
        errors[kPortfolio] +=
            weights[group] * std::abs(loads.expected(day, group)[slot] - loads.read(day, group)[slot]);
      }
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
  if (other_groups == kCustomerParts) score.without_parts = errors_without_parts(loads, weights);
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
  Standing standing{scorer.score(model, profile_of), {}, {}};
  if (baseline_model != nullptr) standing.baseline = scorer.score(*baseline_model);
  if (model.weather && scorer.knows_weather())
    standing.at_normal_weather = scorer.at_normal_weather().score(model, profile_of);
  return standing;
}

std::optional<Score> Scorer::score(const Model& model, std::span<const int> profile_of) const {
  if (layers_.empty()) return std::nullopt;
  return score_loads(loads(model, profile_of, portfolios_, kCustomerParts), kCustomerParts);
}

Loads Scorer::loads(const Model& model, std::span<const int> profile_of, const Portfolios& portfolios,
                    int other_groups) const {
  std::vector<std::vector<int>> typed(model.calendar.size());
  for (const int layer : layers_) typed[model.type_of(panel_.layout().date_of(layer))].push_back(layer);
  const Forecaster forecaster(model, weather_);
  const Scaling scaling = load_scaling(panel_.layout(), annual_->for_model(forecaster, profile_of));
  const RowSets rows(panel_, scaling, typed);
  const std::vector<int> none(profile_of.empty() ? panel_.layout().customer_count() : 0, -1);
  const GroupOf portfolio = [&](int /*type*/, int customer) {
    const int own = portfolios.of_customer[customer];
    return own < portfolios.count ? own : own + customer % other_groups;
  };
  return sum_loads(rows, portfolios.count + other_groups, portfolio, forecaster,
                   profile_of.empty() ? none : profile_of);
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
