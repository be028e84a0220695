// Readings that break other tools give a right result or a clear refusal from every command, and never a NaN.
#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <chrono>
#include <functional>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "model/forecaster.hpp"
#include "model/model_folder.hpp"
#include "store/store.hpp"
#include "tests/cli/program.hpp"
#include "tests/robustness/snapshot.hpp"
#include "tests/support/planted.hpp"

namespace slpforge::testing {
namespace {

using KwhOf = std::function<double(int, Date, int)>;

class OddReadings : public Program {
 protected:
  void save(const Layout& layout, const KwhOf& kwh) {
    StoreWriter writer(scratch / "s.h5", layout);
    writer.write(0, layout.customer_count(), readings_from(layout, kwh));
    writer.close();
  }

  /// Runs all that reads a store, and all that reads the model. Returns the names of what was refused.
  std::vector<std::string> run_everything(const Layout& layout, const KwhOf& kwh) {
    save(layout, kwh);
    scratch.write("p.csv", "customer,annual_kwh\nc0,1000\n");
    const std::string derive = "derive s.h5 --day-types 2 --profiles 3 --restarts 2 --min-customers 1 ";
    std::vector<std::string> refusals;
    for (const auto& [name, command] : std::vector<std::pair<std::string, std::string>>{
             {"info", "info s.h5"},
             {"model", derive + "--indices all"},
             {"bock", derive + "--recipe bock --metric exponential --indices all"},
             {"keitsch", derive + "--recipe keitsch"},
             {"update", "update state.h5 s.h5 --min-customers 1"},
             {"track", "track s.h5"},
             {"target", "target s.h5"},
             {"peaks", "peaks s.h5"},
             {"cluster", "cluster s.h5 --clusters 4 --indices all"},
             {"assign", "assign model s.h5"},
             {"evaluate", "evaluate model s.h5"},
             {"forecast", "forecast model --customers p.csv --from 2024-02-28 --to 2024-03-01"},
             {"export", "export model --format table"}}) {
      const Ran ran = run(command + (name == "evaluate" ? "" : " -o " + name));
      EXPECT_THAT(ran.status, ::testing::AnyOf(0, 2)) << command << ": " << ran.err;
      if (ran.status != 0) refusals.push_back(name);
      said[name] = ran.err;
      if (ran.status == 0) EXPECT_EQ(stray_number_in(ran.out + ran.err), "") << command;
    }
    for (const auto& [name, bytes] : take_snapshot(scratch.path())) {
      if (!name.ends_with(".h5")) EXPECT_EQ(stray_number_in(bytes), "") << name;
    }
    return refusals;
  }

  /// The text round the first nan or inf that is a word of its own.
  static std::string stray_number_in(const std::string& text) {
    for (const char* word : {"nan", "NaN", "inf"}) {
      for (std::size_t at = text.find(word); at != std::string::npos; at = text.find(word, at + 1)) {
        if ((at == 0 || std::islower(text[at - 1]) == 0) && std::isalpha(text[at + 3]) == 0)
          return text.substr(at - std::min<std::size_t>(at, 60), 90);
      }
    }
    return "";
  }

  /// A customer's shares of its year on a Wednesday in January.
  std::vector<double> shares_of(const std::string& folder, int customer) {
    const AssignedModel assigned = read_model(scratch / folder).assigned;
    const auto entry = std::find_if(
        assigned.assignments.begin(), assigned.assignments.end(),
        [&](const CustomerEntry& one) { return one.customer == "c" + std::to_string(customer); });
    const int profile = entry == assigned.assignments.end()
                            ? assigned.model.all_profile()
                            : assigned.model.find_profile(entry->profile).value();
    return Forecaster(assigned.model).shares(profile, make_date(2023, 1, 18));
  }

  int peak_hour_of(const std::string& folder, int customer) {
    const std::vector<double> shares = shares_of(folder, customer);
    return static_cast<int>(std::max_element(shares.begin(), shares.end()) - shares.begin());
  }

  /// What each command wrote to standard error.
  std::map<std::string, std::string> said;
  const Layout usual = plain_layout(18, 42);
};

TEST_F(OddReadings, EqualConstantMetersGiveAFlatProfile) {
  EXPECT_THAT(run_everything(usual, [](int, Date, int) { return 0.5; }), ElementsAre());
  for (const char* model : {"model", "keitsch", "update"})
    EXPECT_THAT(shares_of(model, 0), ::testing::Each(DoubleNear(1.0 / 8760, 1e-9))) << model;
  EXPECT_THAT(said["cluster"], HasSubstr("only 1 of 4"));
}

TEST_F(OddReadings, MetersThatAllReadZeroGiveNoModel) {
  EXPECT_THAT(run_everything(usual, [](int, Date, int) { return 0.0; }),
              ::testing::IsSupersetOf({"model", "bock", "keitsch", "update", "target", "peaks"}));
  EXPECT_THAT(said["model"], HasSubstr("no consumption"));
}

TEST_F(OddReadings, NegativeReadingsCountAndANetExporterIsLeftOut) {
  const auto kwh = [](int customer, Date, int slot) {
    return customer == 0 ? -1.0 : customer == 1 ? 0.0 : slot == 12 ? -3.0 : 1.0;
  };
  EXPECT_THAT(run_everything(usual, kwh), ElementsAre());
  EXPECT_EQ(scratch.read("model/left_out.csv"), "customer,reason\nc0,net export\nc1,no consumption\n");
  // A day has 23 - 3 kWh.
  EXPECT_NEAR(shares_of("model", 2)[12], -3.0 / (20 * 365), 1e-9);
}

TEST_F(OddReadings, AnInfiniteReadingIsNamedByEveryCommand) {
  const auto kwh = [](int customer, Date date, int slot) {
    return customer == 7 && day_of_year(date) == 9 && slot == 3 ? -INFINITY : 1.0;
  };
  EXPECT_THAT(run_everything(usual, kwh), ::testing::SizeIs(13));
  for (const std::string name : {"info", "model", "update", "track", "target", "peaks", "cluster"})
    EXPECT_THAT(said[name], HasSubstr("s.h5: customer \"c7\" has a reading of")) << name;
}

TEST_F(OddReadings, OneMeterAMillionTimesTheRestLeavesTheOthersTheirProfiles) {
  EXPECT_THAT(run_everything(usual,
                             [](int customer, Date date, int slot) {
                               return (customer == 0 ? 1e6 : 1.0) * planted_kwh(customer, date, slot);
                             }),
              ElementsAre());
  EXPECT_THAT(scratch.read("model/left_out.csv"),
              AllOf(HasSubstr("c0,"), HasSubstr("times higher than the median meter's")));
  EXPECT_THAT(run("derive s.h5 --day-types 2 --profiles 3 --screen no -o unscreened").err,
              HasSubstr("one customer has over half"));
  for (const char* model : {"model", "unscreened", "update"}) {
    for (int customer = 3; customer < 6; ++customer)
      EXPECT_EQ(peak_hour_of(model, customer), 7 + 6 * (customer % 3)) << model;
  }
}

TEST_F(OddReadings, ACustomerWithAnAbsurdSpikeIsLeftOut) {
  const auto with_spike = [](double kwh) {
    return [kwh](int customer, Date date, int slot) {
      return customer == 3 && day_of_year(date) == 11 && slot == 2 ? kwh : planted_kwh(customer, date, slot);
    };
  };
  EXPECT_THAT(run_everything(usual, with_spike(4'294'967'295.0)), ElementsAre());
  for (const std::string model : {"model", "bock", "keitsch", "update"}) {
    EXPECT_EQ(scratch.read(model + "/left_out.csv"), "customer,reason\nc3,an absurd spike\n") << model;
    EXPECT_EQ(peak_hour_of(model, 0), 7) << model;
  }
  for (const std::string analysis : {"target", "peaks"})
    EXPECT_EQ(scratch.read(analysis + "/left_out.csv"), scratch.read("model/left_out.csv"));
  EXPECT_THAT(scratch.read("target/summary.json"), ::testing::ContainsRegex("peak_window\": \"(06|12|18):00"))
      << "A planted peak, and not the spike at 02:00.";
  for (const char* command : {"evaluate", "assign"})
    EXPECT_THAT(said[command], HasSubstr("taken as read for 1 customer, such as \"c3\""));
  const std::string derive = "derive s.h5 --day-types 2 --profiles 3 -f -o ";
  json(derive + "ranks --rank-groups 1", mpirun(2));
  EXPECT_EQ(scratch.read("ranks/left_out.csv"), scratch.read("model/left_out.csv"));

  // Neither a heavy day, nor a meter that is idle but for one use, is absurd.
  for (const KwhOf& kwh :
       {KwhOf(with_spike(200.0)), KwhOf([](int customer, Date date, int slot) {
          return customer == 3 && day_of_year(date) != 11 ? 0.001 : planted_kwh(customer, date, slot);
        })}) {
    save(usual, kwh);
    json(derive + "model");
    EXPECT_EQ(scratch.read("model/left_out.csv"), "customer,reason\n");
  }
}

TEST_F(OddReadings, TrackTakesASpikeForAGap) {
  // A register jumps and jumps back. Customer 5 is large all day.
  const auto with = [](double first, double second) {
    return [=](int customer, Date date, int slot) {
      if (customer == 67 && day_of_year(date) == 11 && (slot == 2 || slot == 3))
        return slot == 2 ? first : second;
      return (customer == 5 ? 1e4 : 1.0) * planted_kwh(customer, date, slot);
    };
  };
  const Layout layout = plain_layout(70, 20);
  for (const std::string peaks : {"running", "period"}) {
    const std::string track = "track s.h5 -f --peaks " + peaks + " -o ";
    save(layout, with(NAN, NAN));
    EXPECT_THAT(run(track + "gap").err, ::testing::Not(HasSubstr("absurd")));
    save(layout, with(65'535.0, -65'534.0));
    EXPECT_THAT(run(track + "spike", mpirun(2)).err,
                HasSubstr("2 absurd readings, such as one of customer \"c67\""));
    EXPECT_TRUE(scratch.read("spike/state.h5") == scratch.read("gap/state.h5")) << peaks;
  }
}

TEST_F(OddReadings, OneCustomerGetsItsOwnShape) {
  EXPECT_THAT(run_everything(plain_layout(1, 42), planted_kwh), ElementsAre());
  for (const char* model : {"model", "bock", "keitsch", "update"})
    EXPECT_EQ(peak_hour_of(model, 0), 7) << model;
  EXPECT_THAT(refused("derive s.h5 -o five"), HasSubstr("--min-customers 1"));
}

TEST_F(OddReadings, OneLeapDayOfTwoCustomersHasMoreClustersThanRows) {
  EXPECT_THAT(run_everything(plain_layout(2, 1, make_date(2024, 2, 29)), planted_kwh), ElementsAre());
  EXPECT_THAT(said["cluster"], HasSubstr("only 2 of 4"));
  EXPECT_THAT(column("forecast", "timestamp"),
              AllOf(::testing::SizeIs(72), ::testing::Contains("2024-02-29T23:00:00+00:00")));
}

TEST_F(OddReadings, ChristmasAndNewYearsEveAloneGiveAModelForAllDates) {
  const auto kwh = [](int customer, Date date, int slot) {
    return day_of_month(date) == 24 || day_of_month(date) == 31 ? planted_kwh(customer, date, slot)
                                                                : kMissing;
  };
  EXPECT_THAT(run_everything(plain_layout(18, 10, make_date(2024, 12, 24)), kwh), ElementsAre());
  EXPECT_EQ(peak_hour_of("model", 1), 13);
}

TEST_F(OddReadings, RanksWithNoRowsChangeNothing) {
  save(plain_layout(6, 21), planted_kwh);
  for (const std::string command : {"update {0}.h5 s.h5 -o {0}", "track s.h5 -o {0}", "target s.h5 -o {0}",
                                    "peaks s.h5 -o {0}", "cluster s.h5 --clusters 3 -o {0}"}) {
    const std::string name = command.substr(0, command.find(' '));
    json(fmt::format(fmt::runtime(command), name + "1"));
    json(fmt::format(fmt::runtime(command), name + "3"), mpirun(3));
    expect_same_files(name + "3", name + "1");
  }
}

TEST_F(OddReadings, ASeedRepeatsAndAllItsBitsCount) {
  save(usual, planted_kwh);
  const auto start_from = [&](const std::string& seed) {
    return json("cluster s.h5 -o c -f --clusters 9 --fuzzifier 1.1 --max-iterations 1 --seed " +
                seed)["objective"];
  };
  EXPECT_EQ(start_from("18446744073709551615"), start_from("18446744073709551615"));
  EXPECT_NE(start_from("18446744073709551615"), start_from("4294967295"));
  EXPECT_THAT(refused("cluster s.h5 -o d --clusters 2 --seed -1"), HasSubstr("--seed"));
}

struct ClockChange {
  std::string name;
  std::string zone;
  std::string date;
  double hours;
};

class OddClocks : public OddReadings, public ::testing::WithParamInterface<ClockChange> {};

TEST_P(OddClocks, ASteadyLoadKeepsItsEnergyFromTheFileToTheForecast) {
  const ClockChange& change = GetParam();
  const Date date = parse_iso_date(change.date, "");
  const TimeZone zone(change.zone);
  // Local stamps without offsets, so the import must sort out the change itself.
  std::string table = "time,a,b\n";
  for (Instant start = date - Days(9); start < date + Days(9); start += std::chrono::minutes(30))
    table += zone.format(start).substr(0, 16) + ",0.5,1\n";
  scratch.write("m.csv", table);
  const nlohmann::json imported = json("import m.csv -o s.h5 --timezone " + change.zone);
  EXPECT_EQ(imported["total_kwh"], 18 * 24 * 3);

  EXPECT_LT(json("derive s.h5 -o model --day-types 2 --profiles 1 --min-customers 1")["errors"]
                                                                                     ["total_error_percent"],
            0.01);
  for (const char* command :
       {"update u.h5 s.h5 --min-customers 1 -o u", "track s.h5 -o t", "target s.h5 -o g", "peaks s.h5 -o p"})
    json(command);
  scratch.write("p.csv", "customer,annual_kwh\na,8760\n");
  const nlohmann::json forecast = json(fmt::format(
      "forecast model --customers p.csv --from {0} --to {0} --slot-minutes 15 -o f.csv", change.date));
  EXPECT_EQ(forecast["intervals"], 4 * change.hours);
  EXPECT_NEAR(forecast["total_kwh"].get<double>(), change.hours, 1e-3);
}

INSTANTIATE_TEST_SUITE_P(
    Each, OddClocks,
    ::testing::Values(ClockChange{"southern_autumn", "Australia/Sydney", "2023-04-02", 25},
                      ClockChange{"southern_spring", "Australia/Sydney", "2023-10-01", 23},
                      ClockChange{"no_midnight", "America/Santiago", "2023-09-03", 23},
                      ClockChange{"back_from_midnight", "America/Santiago", "2023-04-01", 25},
                      ClockChange{"two_midnights", "America/Havana", "2023-11-05", 25},
                      ClockChange{"half_an_hour", "Australia/Lord_Howe", "2023-10-01", 23.5}),
    [](const auto& info) { return info.param.name; });

}  // namespace
}  // namespace slpforge::testing
