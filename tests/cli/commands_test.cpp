#include "base/random.hpp"
#include "store/store.hpp"
#include "tests/cli/program.hpp"
#include "tests/support/planted.hpp"

namespace slpforge::testing {
namespace {

class Commands : public Program {
 protected:
  void SetUp() override { json("synth -o s.h5 --customers 70 --days 450 --slot-minutes 60 --missing 0.03"); }
  nlohmann::json derive_model() {
    return json("derive s.h5 -o model --day-types 3,6 --profiles 2,4 --test-from 2024-01-01");
  }
};

}  // namespace

TEST_F(Program, ImportAndInfoReportWhatWasRead) {
  scratch.write("m.csv", "timestamp,a,b\n2024-06-01T00:00Z,1.5,\n2024-06-01T00:30Z,2,0.25\n");
  scratch.write("h.txt", "2024-06-03\n");
  EXPECT_THAT(run("import m.csv -o s.h5 --timezone Europe/London --holidays h.txt").out,
              HasSubstr("3 readings with 3.750 kWh"));
  const nlohmann::json info = json("info s.h5 -o gaps");
  for (const auto& [key, value] : nlohmann::json{
           {"customers", 2},
           {"days", 1},
           {"slot_minutes", 30},
           {"readings", 3},
           {"missing_share", 93.0 / 96},
           {"first_start", "2024-06-01T00:00:00Z"},
           {"total_kwh", 3.75}}.get<std::map<std::string, nlohmann::json>>()) {
    EXPECT_EQ(info.at(key), value) << key;
  }
  EXPECT_THAT(column("gaps/gaps_by_customer.csv", "readings"), ElementsAre("2", "1"));
  EXPECT_EQ(StoreReader(scratch / "s.h5").layout().clock.holidays.listed(),
            std::vector{make_date(2024, 6, 3)});
  EXPECT_THAT(refused("import m.csv -o s.h5 --timezone UTC"), HasSubstr("--force"));
  EXPECT_THAT(refused("import m.csv -o t.h5 --timezone UTC --region XX"), HasSubstr("\"XX\" is unknown"));
  EXPECT_THAT(refused("import m.csv -o t.h5"), HasSubstr("--timezone"));
  scratch.write("m.csv", "t,M\xFCller\n2024-06-01T00:00Z,1\n2024-06-01T00:30Z,2\n");
  EXPECT_THAT(run("import m.csv -o w.h5 --timezone UTC").err, HasSubstr("Windows-1252, such as \"Müller\""));
  EXPECT_THAT(refused("import none.csv -o t.h5 --timezone UTC"), HasSubstr("none.csv"));
}

TEST_F(Commands, ForecastScalesEachCustomersProfile) {
  derive_model();
  scratch.write("p.csv", "customer,annual_kwh,profile\nC0000001,1000,\n=new,2000,\nforced,3000," +
                             column("model/assignments.csv", "profile")[0] + "\nmean,500,all\n");
  const std::string forecast =
      "forecast model --customers p.csv --from 2023-01-01 --to 2023-12-31 --force -o ";
  EXPECT_EQ(json(forecast + "sum.csv").at("unknown_customers"), 1);
  EXPECT_NEAR(sum_of("sum.csv", "kwh"), 6500.0, 1e-3);
  const std::vector<std::string> stamps = column("sum.csv", "timestamp");
  EXPECT_EQ(stamps.size(), 8760U);
  EXPECT_EQ(stamps[0], "2023-01-01T00:00:00+01:00");
  EXPECT_THAT(stamps, AllOf(::testing::Contains("2023-10-29T02:00:00+02:00"),
                            ::testing::Contains("2023-10-29T02:00:00+01:00")));

  const std::string rules = scratch.read("model/classes.csv");
  scratch.write("model/classes.csv", "profile\nall\n");  // So that the new customer gets no class.
  json(forecast + "each.csv --per-customer --slot-minutes 15");
  scratch.write("model/classes.csv", rules);
  EXPECT_THAT(scratch.read("each.csv"), ::testing::StartsWith("timestamp,C0000001,'=new,forced,mean\n"));
  EXPECT_NEAR(sum_of("each.csv", "forced"), 3000.0, 1e-3);
  const auto at = [&](const char* name) { return std::stod(column("each.csv", name).at(1234)); };
  EXPECT_NEAR(at("forced") / at("C0000001"), 3.0, 1e-7);
  EXPECT_NEAR(at("new") / at("mean"), 4.0, 1e-7);

  scratch.write("p.csv", "customer,annual_kwh\nM\xFCller,1\n");
  EXPECT_THAT(run(forecast + "old.csv").err, HasSubstr("p.csv, line 2: \"Müller,1\" is not UTF-8"));
  scratch.write("p.csv", "customer,annual_kwh,profile\na,1,P99\n");
  EXPECT_THAT(refused(forecast + "bad.csv"), AllOf(HasSubstr("p.csv, line 2"), HasSubstr("P99")));
}

TEST_F(Commands, EvaluateGivesDerivesTestErrorsAndAssignItsProfiles) {
  const nlohmann::json derived = derive_model();
  const nlohmann::json evaluated = json("evaluate model s.h5 --from 2024-01-01");
  for (const char* which : {"errors", "baseline"}) {
    for (const char* key : {"total_error_percent", "portfolio_error_percent", "customer_error_percent"}) {
      EXPECT_NEAR(evaluated[which][key].get<double>(), derived[which][key].get<double>(), 1e-3)
          << which << " " << key;
    }
  }
  json("assign model s.h5 -o found.csv");
  const std::vector<std::string> found = column("found.csv", "profile");
  const std::vector<std::string> known = column("model/assignments.csv", "profile");
  EXPECT_GE(
      std::inner_product(found.begin(), found.end(), known.begin(), 0, std::plus<>(), std::equal_to<>()), 60);
  json("synth -o fine.h5 --customers 2 --days 2");
  EXPECT_THAT(refused("evaluate model fine.h5"), HasSubstr("--slot-minutes 60"));
}

TEST_F(Commands, LearnedCalendarHandedBackGivesTheSameProfiles) {
  json("derive s.h5 -o learned --day-types 6 --profiles 3");
  json("derive s.h5 -o again --calendar learned/calendar.csv --profiles 3");
  EXPECT_EQ(scratch.read("again/profiles.csv"), scratch.read("learned/profiles.csv"));
}

TEST_F(Commands, GridSweepsListsAndHasTheIndicesAskedFor) {
  scratch.write("job.conf",
                "\xEF\xBB\xBF# a sweep\r\nrecipe = bock\r\nmetric = euclidean,exponential\r\nrestarts = "
                "9\r\nexact = yes\r\n");
  const nlohmann::json summary = json(
      "derive s.h5 -o model --config job.conf --restarts 2 --day-types 2 --profiles 3 --init kmeans++,random "
      "--fuzzifier 1.2,auto "
      "--indices xb,fuzzy-hypervolume --select-by acu --dynamization bdew --weighted no --max-iterations 5");
  EXPECT_EQ(summary["options"]["restarts"], 2);
  EXPECT_EQ(summary["chosen"]["restarts_on"], "all rows");
  EXPECT_EQ(column("model/grid.csv", "init").size(), 8U);
  EXPECT_EQ(sum_of("model/grid.csv", "chosen"), 1.0);
  EXPECT_GT(sum_of("model/grid.csv", "xie_beni"), 0.0);
  EXPECT_THAT(scratch.read("model/grid.csv"),
              AllOf(HasSubstr(",xie_beni,log_fuzzy_hypervolume\n"), Not(HasSubstr("silhouette"))));
  EXPECT_THAT(scratch.read("model/dynamization.csv"), HasSubstr("polynomial,1.24,0.0021,"));
}

TEST_F(Commands, SummarySaysInWordsWhenAGainCouldBeChance) {
  // These are nearly the baseline's own settings.
  const Ran ran =
      run("derive s.h5 -o model --calendar bdew --profiles 1 --harmonics 1 --smoothing no --test-from "
          "2024-01-01");
  const nlohmann::json summary = nlohmann::json::parse(scratch.read("model/summary.json"));
  const nlohmann::json& gain = summary["gain_over_baseline"]["total"];
  ASSERT_LT(gain["interval_95_percent"][0], 0.0);
  ASSERT_GT(gain["interval_95_percent"][1], 0.0);
  EXPECT_THAT(ran.out, HasSubstr("The interval includes no gain"));
  EXPECT_THAT(summary["findings"].dump(), HasSubstr("The interval includes no gain"));
}

TEST_F(Commands, BadOptionsAndModelsAreRefused) {
  for (const auto& [arguments, cause] :
       {std::pair{"derve s.h5", "Did you mean derive?"},
        {"derive s.h5 -o m --profile 3", "Did you mean --profiles?"},
        {"derive s.h5 -o m --profiles 9:2", "\"9:2\""},
        {"derive s.h5 -o m --fuzzifier 1", "above 1"},
        {"derive s.h5 -o m --metric cosine", "euclidean, manhattan, exponential"},
        {"derive s.h5 -o m --test-from 2020-01-01", "No day with readings is left"},
        {"derive s.h5 -o m --test-from 2030-01-01", "test period has no readings"},
        {"derive s.h5 -o m --test-from 1.1.2024", "YYYY-MM-DD"},
        {"derive s.h5 -o m --recipe bock --min-customers 5", "plain vote"},
        {"derive s.h5 -o m --calendar bdw", "neither a file nor"},
        {"derive s.h5 -o m --memory lots", "512M"},
        {"derive s.h5 -o no/m", "does not exist"},
        {"derive s.h5", "-o is missing"},
        {"evaluate . s.h5", "not a model"}}) {
    EXPECT_THAT(refused(arguments), HasSubstr(cause));
  }
  nlohmann::json summary = derive_model();
  summary["format_version"] = 99;
  scratch.write("model/summary.json", summary.dump());
  EXPECT_THAT(refused("evaluate model s.h5"), AllOf(HasSubstr("summary.json"), HasSubstr("newer")));
}

TEST_F(Program, NoTestReadingReachesTheModel) {
  const Layout layout = plain_layout(70, 365);
  const auto is_test = [](Date date) { return week_of(date) % 5 == 0; };
  std::string dates;
  for (int day = 0; day < layout.days; ++day)
    dates += is_test(layout.date_of(day)) ? format_date(layout.date_of(day)) + "\n" : "";
  scratch.write("test.txt", dates);
  std::string annual = "customer,annual_kwh\n";
  for (int customer = 0; customer < 70; ++customer)
    annual += fmt::format("c{},{}\n", customer, 3000 * (1 + customer % 4));
  scratch.write("annual.csv", annual);

  Random random(5, Purpose::kSynthetic);
  std::vector<nlohmann::json> summaries;
  for (const bool scrambled : {false, true}) {
    StoreWriter writer(scratch / "s.h5", layout);
    writer.write(0, 70, readings_from(layout, [&](int customer, Date date, int slot) {
                   if (!scrambled || !is_test(date)) return planted_kwh(customer, date, slot);
                   return random.uniform() < 0.2 ? kMissing : random.uniform(0.0, 1e5);
                 }));
    writer.close();
    summaries.push_back(json(fmt::format(
        "derive s.h5 -o {} --test-dates test.txt --annual annual.csv --day-types 2,5 --profiles 2,3,6",
        scrambled)));
  }
  for (const std::string file : {"/profiles.csv", "/calendar.csv", "/dynamization.csv", "/assignments.csv"}) {
    EXPECT_EQ(scratch.read("true" + file), scratch.read("false" + file)) << file;
  }
  EXPECT_EQ(summaries[0]["chosen"], summaries[1]["chosen"]);
  EXPECT_GT(summaries[1]["errors"]["total_error_percent"], 90.0);
}

TEST_F(Program, ClusterRunsExactlyTheUpdatesAskedForOnTheRowsAsStored) {
  Layout layout = plain_layout(3, 1, make_date(2023, 1, 1), 1);
  StoreWriter writer(scratch / "s.h5", layout);
  writer.write(0, 3, std::vector{0.0F, 1.0F, 3.0F});
  writer.close();
  scratch.write("start.csv", "0\n3\n");
  EXPECT_EQ(
      json("cluster s.h5 -o c --clusters 2 --start start.csv --fuzzifier 2 --max-iterations 1 --tolerance 0")
          ["iterations"],
      1);
  const std::string text = scratch.read("c/prototypes.csv");
  EXPECT_NEAR(std::stod(text), 0.64 / 1.64, 1e-6);
  EXPECT_NEAR(std::stod(text.substr(text.find('\n'))), 3.04 / 1.04, 1e-6);
  EXPECT_THAT(refused("cluster s.h5 -o d --clusters 3 --start start.csv"), HasSubstr("2 rows"));
  EXPECT_THAT(run("cluster s.h5 -o d --clusters 5").err, HasSubstr("only 3 of 5"));
}

TEST_F(Program, DemoBeatsItsBaselineAndDoctorPasses) {
  const nlohmann::json demo = json("demo");
  EXPECT_TRUE(demo["gain_over_baseline"]["portfolio"]["certain"].get<bool>());
  EXPECT_EQ(column("slpforge-demo/forecast.csv", "kwh").size(), 365U * 96);

  const nlohmann::json backends = json("doctor")["backends"];
  EXPECT_EQ(backends[1]["name"], "cpu");
  EXPECT_EQ(backends[1]["self_test"], "passed");
  const std::string cluster =
      "cluster slpforge-demo/readings.h5 -o c --clusters 2 --fuzzifier 2 --max-iterations 1 --device ";
  const Ran hidden = run(cluster + "cuda", "CUDA_VISIBLE_DEVICES=");
  EXPECT_EQ(hidden.status, 1);
  EXPECT_THAT(hidden.err, ::testing::ContainsRegex("driver|without CUDA|No GPU is visible"));
  EXPECT_EQ(run(cluster + "auto", "CUDA_VISIBLE_DEVICES=").status, 0);
}

}  // namespace slpforge::testing
