#include <array>
#include <set>
#include "calendar/date.hpp"
#include "tests/cli/program.hpp"

namespace slpforge::testing {
namespace {

struct DataSet {
  std::string name;
  std::string file;
  std::int64_t readings;
  double total_kwh;
  /// Empty for every fourth week.
  std::string test_from;
  /// The standard recipe's errors at most, as shares of the baseline's.
  double total_share;
  double customer_share;
  double total_share_with_weather;
};

void PrintTo(const DataSet& set, std::ostream* out) { *out << set.name; }

class RealData : public Program, public ::testing::WithParamInterface<DataSet> {};

}  // namespace

TEST_P(RealData, ImportsWithItsPublishedTotalsAndBeatsTheBaseline) {
  SKIP_WITHOUT_SHARED_DATA();
  const DataSet& set = GetParam();
  const auto path = [](const std::string& name) {
    return "'" + absolute(shared_file("data/" + name)).string() + "'";
  };
  const nlohmann::json info =
      json("import " + path(set.file) + " -o s.h5 --timezone Europe/London --region GB-ENG");
  EXPECT_EQ(info["readings"], set.readings);
  EXPECT_NEAR(info["total_kwh"].get<double>(), set.total_kwh, 0.06);

  const bool by_weeks = set.test_from.empty();
  const std::string period =
      by_weeks ? "dates " + path("london-2013-test-dates.txt") : "from " + set.test_from;
  const nlohmann::json summary = json("derive s.h5 -o model --device cpu --test-" + period);
  const auto share = [&](const char* key) {
    return summary["errors"][key].get<double>() / summary["baseline"][key].get<double>();
  };
  EXPECT_LE(share("total_error_percent"), set.total_share);
  EXPECT_LE(share("customer_error_percent"), set.customer_share);
  const nlohmann::json with_weather =
      json("derive s.h5 -o weather --device cpu --location 51.8,0 --weather " +
           path("bedford-weather-2000-2014.csv.gz") + " --test-" + period);
  EXPECT_GE(with_weather["gain_over_baseline"]["total"]["percent"],
            100.0 * (1.0 - set.total_share_with_weather));
  if (by_weeks) EXPECT_NEAR(summary["baseline"]["total_error_percent"].get<double>(), 6.6, 0.3);

  EXPECT_NEAR(
      json("evaluate model s.h5 --known-only --" + period)["baseline"]["total_error_percent"].get<double>(),
      summary["baseline"]["total_error_percent"].get<double>(), 0.05);
  if (by_weeks) {
    std::set<std::string> flagged;
    const nlohmann::json faults = json("info s.h5")["faults"];
    for (const nlohmann::json& fault : faults) flagged.insert(fault["customer"].dump());
    EXPECT_LT(flagged.size(), 30U);
    std::array<std::string, 2> halves;
    const std::vector<std::string> ids =
        column(absolute(shared_file("data/london-2013-attributes.csv")).string(), "customer");
    for (std::size_t at = 0; at < ids.size(); ++at) halves.at(at % 2) += ids[at] + "\n";
    double total_gain = 0.0;
    double portfolio_gain = 0.0;
    for (const std::string& half : halves) {
      scratch.write("half.txt", half);
      const nlohmann::json classed = json(
          "derive s.h5 -f -o classed --device cpu --test-customers half.txt --location 51.8,0 --attributes " +
          path("london-2013-attributes.csv") + " --weather " + path("bedford-weather-2000-2014.csv.gz") +
          " --test-" + period);
      EXPECT_LE(classed["classes"].size(), 12U);
      total_gain += classed["unseen"]["gain_over_baseline"]["total"]["percent"].get<double>() / 2.0;
      portfolio_gain += classed["unseen"]["gain_over_baseline"]["portfolio"]["percent"].get<double>() / 2.0;
    }
    EXPECT_GE(total_gain, 30.0);
    EXPECT_GE(portfolio_gain, 12.0);
    const nlohmann::json tracked = json("track s.h5 -o tracked");
    EXPECT_GE(tracked["clusters"]["least"], 2);
    EXPECT_LE(tracked["clusters"]["most"], 40);
    EXPECT_LT(tracked["sample"]["rmse"], tracked["sample"]["static_customers_rmse"]);
    EXPECT_GE(json("peaks s.h5 -o peaks")["models"]["5"]["r_squared"]["median"], 0.98);
    const nlohmann::json correlations =
        json("target s.h5 -o target")["day_groups"]["weekday"]["cophenetic_correlation"];
    for (const char* other : {"single", "complete", "ward"})
      EXPECT_GT(correlations["average"], correlations[other]) << "As in the paper.";
  } else {
    json("update state.h5 s.h5 -o updated --to " + format_date(parse_iso_date(set.test_from, "") - Days(1)));
    EXPECT_NEAR(
        json("evaluate updated s.h5 --known-only --" + period)["errors"]["total_error_percent"].get<double>(),
        summary["errors"]["total_error_percent"].get<double>(), 0.5);
  }
  const nlohmann::json forecast =
      json("forecast model --customers model/assignments.csv --from 2014-01-01 --to 2014-12-31 -o f.csv");
  EXPECT_NEAR(forecast["total_kwh"].get<double>() / sum_of("model/assignments.csv", "annual_kwh"), 1.0, 0.01);
}

INSTANTIATE_TEST_SUITE_P(Shared, RealData,
                         ::testing::Values(DataSet{"London2013", "london-2013.csv.gz", 16'624'212,
                                                   3'498'105.3, "", 0.89, 0.94, 0.57},
                                           DataSet{"London2012To2014", "london-2012-2014.csv.gz", 3'579'992,
                                                   833'474.7, "2013-02-28", 1.00, 0.92, 0.88},
                                           DataSet{"Cambridge", "cambridge-2008-2010.csv.gz", 2'487'318,
                                                   217'815'846.5, "2010-01-01", 0.86, 0.85, 0.68}),
                         [](const auto& one) { return one.param.name; });

}  // namespace slpforge::testing
