// Attributes as people write them, and the rules that use them.
#include "base/text.hpp"
#include "derive/attribute_bins.hpp"
#include "model/classes_file.hpp"
#include "tests/support/support.hpp"

namespace slpforge::testing {
namespace {

TEST(ClassRules, TheFirstMatchWinsAndAMissingValueFallsToTheClassAbove) {
  const Scratch scratch;
  const ClassRules rules = read_classes(
      scratch.write("c.csv",
                    "profile;name;Night share;tariff\nlow;;< 0,3;\nheat;;>= 0,3;two-rate | A\\|B\n"
                    "other;;>=0.3 and <=0.5;flat\nhigh;any text;>= 0.3;\n"));
  const Attributes attributes = read_attributes(
      scratch.write("a.csv",
                    "meter,night_share,Tariff\na,0.29,flat\nb,30%,Two-Rate\nc,'0.5,flat\nd,0.6,flat\n"
                    "e,0.4,new\nf,0.4,\ng,n/a,flat\nh,0.9,A|B\n"));
  const Classifier classifier(rules, attributes);
  std::vector<std::string> found;
  for (std::size_t customer = 0; customer < attributes.customers.size(); ++customer) {
    const auto [rule, fell] = classifier.classify(customer);
    found.push_back((rule < 0 ? "all" : rules[rule].profile) + (fell ? " fell" : ""));
  }
  EXPECT_THAT(found,
              ElementsAre("low", "heat", "other", "high", "high fell", "high fell", "all fell", "heat"));

  write_classes(scratch / "again.csv", rules);
  EXPECT_THAT(scratch.read("again.csv"),
              AllOf(HasSubstr(">= 0.3 and <= 0.5"), HasSubstr("two-rate | A\\|B")));
  EXPECT_EQ(checksum_of_classes(read_classes(scratch / "again.csv")).text(),
            checksum_of_classes(rules).text());
}

TEST(ClassRules, UsersTextStaysTextAndSlipsAreNamed) {
  const Scratch scratch;
  const ClassRules rules = {{"C1", {{.attribute = "=trade", .values = {"<5 staff", "@home"}}}},
                            {"C2", {{.attribute = "=trade", .values = {"=1+1"}}}}};
  write_classes(scratch / "c.csv", rules);
  EXPECT_THAT(scratch.read("c.csv"), AllOf(HasSubstr(",'=trade\n"), HasSubstr(",'=1+1\n")));
  EXPECT_EQ(read_classes(scratch / "c.csv")[0].conditions[0].values, rules[0].conditions[0].values);

  const auto complaint = [&](const std::string& cell) {
    return refusal([&] { read_classes(scratch.write("c.csv", "profile;annual_kwh\nC1;" + cell + "\n")); });
  };
  EXPECT_THAT(complaint("< 2,500"), HasSubstr("line 2: \"< 2,500\" is no condition"));
  EXPECT_THAT(complaint("> 5 and < 3"), HasSubstr("no number is"));
  EXPECT_THAT(complaint("large"), HasSubstr("no range of annual_kwh"));
}

TEST(Attributes, RepeatsIdsAndSlipsInNumbersAreFound) {
  const Scratch scratch;
  EXPECT_EQ(refusal([&] { read_attributes(scratch.write("a.csv", "customer,x\na,1\nb,2\na,1\n")); }),
            "accepted");
  EXPECT_THAT(refusal([&] { read_attributes(scratch.write("a.csv", "customer,x\na,1\nb,2\na,3\n")); }),
              AllOf(HasSubstr("line 4: customer \"a\" appears twice"), HasSubstr("line 2")));

  std::string text = "customer,contract,row,address,area,rooms\n";
  for (int row = 0; row < 30; ++row)
    text += fmt::format("c{},{},{},{} High St,{}.5,{}\n", row, 770'000'000 + 977 * row, row, row,
                        40 + 3 * row, row % 4 == 0 ? "4+" : "2");
  Attributes attributes = read_attributes(scratch.write("a.csv", text));
  EXPECT_THAT(drop_unfit_attributes(attributes),
              ElementsAre(HasSubstr("\"contract\""), HasSubstr("\"row\""), HasSubstr("\"address\"")));
  const std::vector<BinnedAttribute> binned = bin_attributes(attributes, std::vector(30, 1.0));
  EXPECT_THAT(binned.at(0).cuts, ::testing::Contains(43.0));
  EXPECT_THAT(binned.at(1).values, ElementsAre("2", "4+"));

  attributes = read_attributes(scratch.write("a.csv", text + "z,1,30,x,about 80,2\n"));
  EXPECT_THAT(refusal([&] { drop_unfit_attributes(attributes); }),
              AllOf(HasSubstr("line 32"), HasSubstr("about 80")));
}

}  // namespace
}  // namespace slpforge::testing
