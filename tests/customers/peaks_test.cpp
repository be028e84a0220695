#include <cmath>
#include <functional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "customers/peaks.hpp"
#include "store/memory_source.hpp"
#include "tests/support/planted.hpp"
#include "tests/support/support.hpp"

namespace slpforge::testing {
namespace {

std::vector<float> readings_of(double a, double b, double c, double d, double f, double g) {
  std::vector<float> kwh;
  for (int step = 17'519; step >= 0; --step) {
    const double t = step / 17'519.0;
    kwh.push_back(3.0 * (1.0 - a * t - b * std::pow(t, c) + d / (1.0 + std::exp(f * (t - g))) -
                         d / (1.0 + std::exp(f * g))));
  }
  kwh.back() = 3.0F;  // The formula starts at about 1 + d, and a curve over its largest reading at 1.
  return kwh;
}

PeakAnalysis analysed(int customers, const PeakOptions& options,
                      const std::function<double(int, Date, int)>& kwh) {
  const Layout layout = plain_layout(customers, 28, make_date(2023, 2, 6));
  const MemorySource source(layout, readings_from(layout, kwh));
  const Engine engine = Engine::local();
  return analyse_peaks(Panel(source, engine), options).value();
}

}  // namespace

TEST(DurationCurve, TheSharpestBendIsThatOfANumericalSearch) {
  for (const auto& [b, c] : {std::pair(0.9, 0.05), std::pair(0.95, 0.2), std::pair(0.5, 0.4)}) {
    double best = 0.0;
    double most = 0.0;
    for (int step = 1; step < 200'000; ++step) {
      const double t = step * 1e-6;
      const double curvature = std::abs(b * c * (c - 1.0) * std::pow(t, c - 2.0)) /
                               std::pow(1.0 + std::pow(b * c * std::pow(t, c - 1.0), 2), 1.5);
      if (curvature > most) std::tie(best, most) = std::pair(t, curvature);
    }
    EXPECT_NEAR((DurationModel{.b = b, .c = c}).sharpest_bend(), best, 2e-6);
  }
  EXPECT_EQ((DurationModel{.b = 0.9, .c = 0.7}).sharpest_bend(), 0.0);
}

TEST(DurationCurve, KnownParametersAreRecovered) {
  for (const DurationModel& known :
       {DurationModel{0.0, 0.9, 0.08, 0.05, 40.0, 0.2}, DurationModel{0.0, 0.8, 0.1, 0.25, 120.0, 0.35},
        DurationModel{0.0, 0.7, 0.12, 0.2, 30.0, 0.8}, DurationModel{0.2, 0.7, 0.08, 0.25, 60.0, 0.3}}) {
    const DurationCurve curve(readings_of(known.a, known.b, known.c, known.d, known.f, known.g));
    const DurationFit five = curve.fit_five();
    const DurationFit six = curve.fit_six(five.model);
    for (const DurationFit& fit :
         known.a > 0.0 ? std::vector{six} : std::vector{five, six, curve.fit_four(five.model, known.c)}) {
      const DurationModel& found = fit.model;
      EXPECT_THAT((std::vector{found.a, found.b, found.c, found.d, found.f / known.f, found.g}),
                  Pointwise(DoubleNear(0.01), std::vector{known.a, known.b, known.c, known.d, 1.0, known.g}));
      EXPECT_GT(fit.r_squared, 0.9995);
      EXPECT_TRUE(fit.converged);
    }
    if (known.a > 0.0) EXPECT_LT(six.bic, five.bic);
    EXPECT_NEAR(five.bic - five.aic, 5.0 * (std::log(17'520.0) - 2.0), 1e-6);
  }
}

TEST(Distributions, MatchSciPy) {
  // beta.fit(floc=0, fscale=1), wasserstein_distance and linregress.
  const std::vector<double> x = {0.1, 0.25, 0.3, 0.45, 0.8};
  const std::vector<double> y = {0.3, 0.1, 0.5, 0.7, 0.9};
  const BetaFit beta = fit_beta(x).value();
  const LineFit line = fit_line(x, y);
  EXPECT_THAT(
      (std::vector{beta.a, beta.b, wasserstein_distance(x, y), line.slope, line.intercept, line.r_squared}),
      Pointwise(DoubleNear(1e-5), std::vector{1.448591, 2.261268, 0.170526, 1.024735, 0.110601, 0.742933}));
  EXPECT_FALSE(fit_beta(std::vector(4, 0.5)));
}

TEST(Peaks, FeaturesSayWhenACustomerConsumesAndPeaks) {
  // 1 kWh an hour, and 25 on Saturdays at 19:00.
  const PeakAnalysis result = analysed(
      1, {}, [](int, Date date, int slot) { return weekday_of(date) == 5 && slot == 19 ? 25.0 : 1.0; });
  const PeakCustomer& one = result.customers[0];
  EXPECT_EQ(one.peaks, 4);
  EXPECT_THAT(one.consumption.shares,
              Pointwise(DoubleNear(1e-9), std::vector{17.5 / 192, 24.5 / 192, 42.0 / 192, 55.5 / 192,
                                                      52.5 / 192, 120.0 / 192, 72.0 / 192}));
  EXPECT_THAT(one.peak_timing.rescaled,
              Pointwise(DoubleNear(1e-9), std::vector{0.0, 0.0, 0.0, 24.0 / 4.5, 0.0, 0.0, 3.5}));
  EXPECT_FLOAT_EQ(clustering_features(one.consumption, one.peak_timing).back(), 7.0F);
}

TEST(Peaks, OddMetersAreFlaggedOrListed) {
  const auto kwh = [](int customer, Date date, int slot) {
    if (customer < 2) return 1.0 * customer;
    if (customer == 2 && date > make_date(2023, 2, 7)) return 1.0 * kMissing;
    return customer == 3 && slot == 12 ? -1.0
                                       : planted_kwh(customer, date, slot) * (customer == 4 ? 100.0 : 1.0);
  };
  const PeakAnalysis all = analysed(6, {}, kwh);
  EXPECT_THAT(all.included, ElementsAre(1, 2, 3, 4, 5));
  EXPECT_EQ(all.customers[1].status(), FitStatus::kFlat);
  for (const PeakMeasure& measure : peak_measures()) {
    for (const double value : all.values(measure.of)) EXPECT_TRUE(std::isfinite(value)) << measure.name;
  }
  std::vector<std::string> reasons;
  for (const PeakCustomer& one :
       analysed(6, {.min_coverage = 1.0, .exclude_feed_in = true, .max_annual_kwh = 50'000.0}, kwh).customers)
    reasons.push_back(name_of(one.exclusion));
  EXPECT_THAT(reasons, ElementsAre("no consumption", "", "under --min-coverage", "feeds in",
                                   "over --max-annual-kwh", ""));
}

TEST(Peaks, ClustersArePlantedGroupsWithOrWithoutReduction) {
  for (const int most : {1000, 20}) {
    const PeakAnalysis result =
        analysed(60, {.clusters = 3, .all_models = false, .most_linked = most}, planted_kwh);
    EXPECT_EQ(result.is_reduced(), most == 20);
    for (int customer = 0; customer < 60; ++customer)
      EXPECT_EQ(result.labels[customer], result.labels[customer % 3]);
    EXPECT_EQ(result.cluster(2).customers, 20);
  }
}

}  // namespace slpforge::testing
