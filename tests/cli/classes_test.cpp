// Classes, weights, precision and estimate, as a user runs them.
#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <set>
#include <string>

#include "base/random.hpp"
#include "base/text.hpp"
#include "tests/cli/program.hpp"
#include "tests/support/planted.hpp"

namespace slpforge::testing {
namespace {

class Sampled : public Program {
 protected:
  /// Hourly, in UTC, from 2 January 2023.
  void import_readings(const std::string& store, int customers, int days,
                       const std::function<double(int, Date, int)>& kwh) {
    std::string text = "timestamp";
    for (int customer = 0; customer < customers; ++customer) text += fmt::format(",c{}", customer);
    for (int hour = 0; hour < 24 * days; ++hour) {
      const Date date = make_date(2023, 1, 2) + Days(hour / 24);
      text += fmt::format("\n{}T{:02}:00Z", format_date(date), hour % 24);
      for (int customer = 0; customer < customers; ++customer) {
        const double value = kwh(customer, date, hour % 24);
        text += std::isnan(value) ? "," : fmt::format(",{:.4f}", value);
      }
    }
    scratch.write("m.csv", text + "\n");
    json("import m.csv -f --timezone UTC --region DE -o " + store);
  }
  void write_list(const std::string& name, const std::string& header, int first, int end,
                  const std::function<std::string(int)>& rest) {
    std::string text = header + "\n";
    for (int customer = first; customer < end; ++customer)
      text += fmt::format("c{}{}\n", customer, rest(customer));
    scratch.write(name, text);
  }
  std::vector<double> numbers(const std::string& file, const std::string& name) {
    const std::vector<std::string> profiles = column(file, "profile");
    const std::vector<std::string> cells = column(file, name);
    std::vector<double> values;
    for (std::size_t row = 0; row < cells.size(); ++row) {
      if (profiles[row] == "all") values.push_back(cells[row].empty() ? NAN : std::stod(cells[row]));
    }
    return values;
  }
  static double noise(int customer, int stream) {
    return Random(11, Purpose::kSynthetic, {customer, stream}).uniform();
  }
};

class Classed : public Sampled {
 protected:
  /// The trade tells the first planted group, and the share the other two apart.
  void SetUp() override {
    import_readings("s.h5", 150, 56, planted_kwh);
    write_list("a.csv", "customer,<b>trade,late_share,luck", 0, 150, [](int customer) {
      return fmt::format(
          ",{},{:.3f},{:.3f}",
          customer % 3 == 0   ? "=bakery"
          : customer % 2 == 0 ? "shop"
                              : "home",
          customer % 3 == 0 ? noise(customer, 0) : 0.6 * (customer % 3 - 1) + 0.4 * noise(customer, 0),
          noise(customer, 1));
    });
    write_list("test.csv", "customer", 120, 150, [](int) { return ""; });
  }
  static inline const std::string kDerive = "derive s.h5 --day-types 2 -f ";
};

TEST_F(Classed, PlantedRulesAreLearnedAndServeCustomersWithoutAMeter) {
  const nlohmann::json summary = json(kDerive + "--attributes a.csv --test-customers test.csv -o model");
  EXPECT_EQ(summary["customers"]["used"], 120);
  EXPECT_EQ(summary["unseen"]["customers"], 30);
  // Noise that is even between 0.8 and 1.2 leaves a mean error of 0.1.
  EXPECT_NEAR(summary["unseen"]["errors"]["customer_error_percent"].get<double>(), 10.0, 1.0);
  EXPECT_GT(summary["unseen"]["baseline"]["customer_error_percent"], 50.0);
  EXPECT_THAT(scratch.read("model/classes.csv"),
              AllOf(HasSubstr("late_share"), HasSubstr("'=bakery"), Not(HasSubstr("luck"))));
  EXPECT_THAT(scratch.read("model/report.html"), AllOf(HasSubstr("b&#62;trade"), Not(HasSubstr("<b>trade"))));
  EXPECT_THAT(summary["classes"][0]["precision"].get<std::string>(),
              HasSubstr("±10 % at 90 % confidence needs about"));

  scratch.write("p.csv",
                "customer,annual_kwh,<b>trade,late_share\nx,1000,=bakery,0.5\ny,1000,home,0.1\nz,1000,shop,0."
                "9\nlost,1000,mine,\n");
  const std::string forecast =
      "forecast model --customers p.csv --from 2024-01-10 --to 2024-01-10 --per-customer -f -o f.csv";
  const auto peak_hour = [&](const char* customer) {
    const std::vector<std::string> kwh = column("f.csv", customer);
    return std::max_element(kwh.begin(), kwh.end(),
                            [](const auto& a, const auto& b) { return std::stod(a) < std::stod(b); }) -
           kwh.begin();
  };
  const nlohmann::json counts = json(forecast);
  EXPECT_EQ(counts["unknown_customers"], 4);
  EXPECT_EQ(counts["fallen_customers"], 1);
  EXPECT_THAT((std::array{peak_hour("x"), peak_hour("y"), peak_hour("z")}), ElementsAre(7, 13, 19));

  const std::vector<std::string> assigned = column("model/assignments.csv", "profile");
  scratch.write("model/classes.csv", "profile,late_share\n" + assigned[2] + ",>= 0\n");
  EXPECT_THAT(run(forecast).err, HasSubstr("classes.csv has been edited"));
  EXPECT_EQ(peak_hour("x"), 19);
  scratch.write("p.csv", "customer,annual_kwh\nx,1000\n");
  EXPECT_THAT(run(forecast).err, HasSubstr("\"late_share\", which --customers does not give"));
}

TEST_F(Classed, EvaluateAndAssignFollowTheRules) {
  json(kDerive + "--attributes a.csv --test-customers test.csv -o model");
  EXPECT_LT(json("evaluate model s.h5 --attributes a.csv")["errors"]["customer_error_percent"], 11.0);
  EXPECT_EQ(json("evaluate model s.h5")["fallen_customers"], 30);
  write_list("bakers.csv", "customer,<b>trade,late_share", 0, 150, [](int) { return ",=bakery,0.5"; });
  json("assign model s.h5 --attributes bakers.csv -o assigned.csv");
  EXPECT_THAT(column("assigned.csv", "profile"),
              ::testing::Each(column("model/assignments.csv", "profile")[0]));
}

TEST_F(Classed, GivenRulesAndGroupsAreClassesToo) {
  scratch.write("rules.csv", "profile,<b>trade\nbakers,'=bakery\nrest,\n");
  const nlohmann::json summary = json(kDerive + "--attributes a.csv --classes rules.csv -o model");
  EXPECT_EQ(summary["classes"][0]["customers"], 50);
  EXPECT_EQ(summary["classes"][1]["customers"], 100);
  EXPECT_THAT(refused(kDerive + "--classes rules.csv -o other"), HasSubstr("asks for \"<b>trade\""));

  json(kDerive + "--profiles 2 --groups a.csv --group-column '<b>trade' -o grouped");
  scratch.write("p.csv", "customer,annual_kwh,<b>trade\nx,1000,shop\n");
  EXPECT_EQ(json("forecast grouped/groups --customers p.csv --from 2024-01-10 --to 2024-01-10 -o f.csv")
                ["classified_customers"],
            1);
  json(kDerive + "--profiles 2 --groups model/assignments.csv --group-column profile -o grouped");
  EXPECT_EQ(json("evaluate grouped/groups s.h5")["customers"], 150);
}

TEST_F(Classed, AttributesThatAreNoiseGiveOneProfile) {
  // The planted sizes would tell the groups apart.
  import_readings("s.h5", 150, 56, [](int customer, Date date, int slot) {
    return (1.0 + noise(customer, 2)) * planted_kwh(customer, date, slot);
  });
  for (int seed = 0; seed < 4; ++seed) {
    write_list("noise.csv", "customer,x,y,region", 0, 150, [&](int customer) {
      return fmt::format(",{:.3f},{:.3f},r{:.0f}", noise(customer, 10 + seed), noise(customer, 20 + seed),
                         6 * noise(customer, 30 + seed));
    });
    EXPECT_EQ(json(kDerive + "--attributes noise.csv -o model")["classes"].size(), 0U)
        << scratch.read("model/classes.csv");
  }
}

TEST_F(Classed, TestCustomersDoNotReachTheFit) {
  const std::string options = " --attributes a.csv --test-customers test.csv --day-types 2,3";
  json("derive s.h5 -o one" + options);
  import_readings("t.h5", 150, 56, [](int customer, Date date, int slot) {
    return planted_kwh(customer + (customer >= 120 ? 4 : 0), date, slot);
  });
  json("derive t.h5 -o other" + options);
  for (const std::string name : {"profiles.csv", "classes.csv", "precision.csv"})
    EXPECT_TRUE(scratch.read("one/" + name) == scratch.read("other/" + name)) << name;
}

TEST_F(Classed, EverythingIsTheSameOnAnyRanksAndStreamed) {
  import_readings("s.h5", 150, 56, [](int customer, Date date, int slot) {
    return customer == 140 && month_of(date) == 2 ? 0.0 : planted_kwh(customer, date, slot);
  });
  write_list("w.csv", "customer,weight", 0, 150,
             [](int customer) { return fmt::format(",{}", 1 + customer % 7); });
  for (const std::string options : {"--attributes a.csv --weights w.csv -o ", "--profiles 6 -o "}) {
    json(kDerive + options + "one --threads 1");
    EXPECT_THAT(scratch.read("one/left_out.csv"),
                HasSubstr("c140,\"reads zero from 2023-02-01 to 2023-02-26; those days"));
    json(kDerive + options + "ranks --rank-groups 1", mpirun(3));
    json(kDerive + options + "streamed --memory 1M");
    expect_same_files("one", "ranks");
    expect_same_files("one", "streamed");
  }
  const std::string estimate = "estimate s.h5 --weights w.csv --groups a.csv --group-column '<b>trade' -o ";
  json(estimate + "one.csv --threads 1");
  json(estimate + "ranks.csv", mpirun(3));
  EXPECT_TRUE(scratch.read("one.csv") == scratch.read("ranks.csv"));
  EXPECT_EQ(json("info s.h5")["faults"][0]["from"], "2023-02-01");
}

TEST_F(Classed, FaultsInTheListsAreNamed) {
  scratch.write("x.csv", "customer,trade\n0,a\n1,b\n");
  EXPECT_THAT(refused(kDerive + "-o m --attributes x.csv"), HasSubstr("none of its ids matches a customer"));
  EXPECT_THAT(refused(kDerive + "-o m --test-customers x.csv"),
              HasSubstr("none of its ids matches a customer"));
  scratch.write("x.csv", "customer,weight\nc0,2\n");
  EXPECT_THAT(refused(kDerive + "-o m --weights x.csv"), HasSubstr("\"c1\" is not in --weights"));
  write_list("strata.csv", "customer,stratum", 0, 150,
             [](int customer) { return customer < 100 ? ",small" : ",large"; });
  const auto with_population = [&](const std::string& rows) {
    scratch.write("pop.csv", "stratum,customers\n" + rows);
    return refused(kDerive + "-o m --attributes strata.csv --population pop.csv");
  };
  EXPECT_THAT(with_population("small,900\nlarge,100\nhuge,5\n"),
              HasSubstr("line 4: stratum \"huge\" has no usable meter"));
  EXPECT_THAT(with_population("small,900\n"),
              HasSubstr("stratum \"large\" of customer \"c100\" is not in --population"));
  EXPECT_THAT(with_population("small,0.9\nlarge,0.1\n"), HasSubstr("Give the population's counts"));
  EXPECT_THAT(refused(kDerive + "-o m --population pop.csv"), HasSubstr("a column stratum"));
}

TEST_F(Sampled, WithoutAttributesSizeGivesAClassWhereItHelps) {
  import_readings("s.h5", 60, 28, [](int customer, Date date, int slot) {
    return (customer % 3 == 0 ? 10.0 : 1.0) * planted_kwh(customer, date, slot);
  });
  const nlohmann::json summary = json("derive s.h5 --day-types 2 --profiles 3 -o model");
  EXPECT_EQ(summary["chosen"]["profiles_used"], 3);
  EXPECT_EQ(summary["classes"].size(), 2U);
  // Five sixths of the energy has the noise's 10 %, and the rest is two groups in one class, with about 50 %.
  EXPECT_NEAR(summary["unseen"]["errors"]["customer_error_percent"].get<double>(), 16.7, 2.0);
  EXPECT_THAT(column("model/profile_names.csv", "name"),
              AllOf(::testing::Contains(HasSubstr("morning peak at 07:00")),
                    ::testing::Contains(HasSubstr("annual_kwh from"))));
}

TEST_F(Sampled, WeightsUndoTheOversamplingOfLargeCustomers) {
  // In the population a tenth is large, and peaks in the morning. The sample has a third of them, and a ninth
  // of the others.
  const auto kwh = [](bool is_large, int customer, Date date, int slot) {
    return (is_large ? 5.0 : 1.0) * planted_kwh(12 * customer + (is_large ? 0 : 8), date, slot);
  };
  import_readings("all.h5", 600, 14, [&](int customer, Date date, int slot) {
    return kwh(customer < 60, customer, date, slot);
  });
  import_readings("s.h5", 80, 14, [&](int customer, Date date, int slot) {
    return kwh(customer < 20, 1000 + customer, date, slot);
  });
  write_list("a.csv", "customer,stratum", 0, 80,
             [](int customer) { return customer < 20 ? ",large" : ",small"; });
  write_list("w.csv", "customer,weight", 0, 80, [](int customer) { return customer < 20 ? ",3" : ",9"; });
  scratch.write("pop.csv", "stratum,customers\nlarge,60\nsmall,540\n");
  const std::string options = " --day-types 2 --profiles 1 -f -o ";
  json("derive all.h5" + options + "population");
  const std::vector<double> truth = numbers("population/profiles.csv", "kwh");
  const auto apart = [&](const std::string& more) {
    json("derive s.h5 " + more + options + "model");
    const std::vector<double> kwh = numbers("model/profiles.csv", "kwh");
    double sum = 0.0;
    for (std::size_t at = 0; at < truth.size(); ++at) sum += std::abs(kwh.at(at) - truth[at]);
    return sum / std::accumulate(truth.begin(), truth.end(), 0.0);
  };
  EXPECT_GT(apart(""), 0.15);
  const double annual_kwh = sum_of("model/assignments.csv", "annual_kwh");
  EXPECT_LT(apart("--attributes a.csv --population pop.csv"), 0.015);
  EXPECT_LT(apart("--weights w.csv"), 0.015);
  EXPECT_NEAR(sum_of("model/assignments.csv", "annual_kwh") / annual_kwh, 1.0, 1e-3)
      << "Each customer keeps its own consumption.";
  EXPECT_LT(
      json("evaluate population s.h5 --weights w.csv --attributes a.csv")["baseline"]["total_error_percent"],
      0.3 * json("evaluate population s.h5")["baseline"]["total_error_percent"].get<double>());
}

TEST_F(Sampled, AnEstimateOfOneDayIsTheStratifiedRatio) {
  import_readings("s.h5", 4, 1, [](int customer, Date, int slot) {
    return customer == 3 && slot == 1 ? NAN : std::array{1.0, 3.0, 4.0, 8.0}.at(customer);
  });
  write_list("annual.csv", "customer,annual_kwh,stratum", 0, 4,
             [](int customer) { return customer < 2 ? ",10000,a" : ",20000,b"; });
  scratch.write("pop.csv", "stratum,customers\na,8\nb,4\n");
  EXPECT_THAT(refused("estimate s.h5 -o e.csv"), HasSubstr("Pass --annual"));
  EXPECT_EQ(json("estimate s.h5 -o e.csv --annual annual.csv --attributes annual.csv --population pop.csv")
                ["intervals"],
            24);
  EXPECT_THAT(
      scratch.read("e.csv"),
      ::testing::StartsWith("timestamp,profile,kwh,low,high,meters\n2023-01-02T00:00:00+00:00,all,250,"));
  // B = (8 * 2 + 4 * 6) / (8 * 10,000 + 4 * 20,000). The residuals have s^2 = 2 and 8, so the sum of N^2 (1 -
  // n/N) s^2 / n is 48 + 32. Student's t for the two degrees of freedom that two strata leave is 2.920.
  EXPECT_NEAR(numbers("e.csv", "high")[0] - 250.0, 2.920 * std::sqrt(80.0) / 0.16, 0.05);
  EXPECT_NEAR(250.0 - numbers("e.csv", "low")[0], 2.920 * std::sqrt(80.0) / 0.16, 0.05);
  EXPECT_NEAR(numbers("e.csv", "kwh")[1], (8 * 2 + 4 * 4) / 0.16, 1e-3);
  EXPECT_EQ(numbers("e.csv", "meters")[1], 3);
}

}  // namespace
}  // namespace slpforge::testing
