#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <map>
#include <string>

#include "report/model_sections.hpp"

namespace slpforge {
namespace {

std::string how_days_are_typed(const std::string& source) {
  static const std::map<std::string, std::string> kWords = {
      {"learn",
       "The day types were chosen so that they come nearest to a typical year of the sample's load."},
      {"raw", "The day types come from clustering the sample's mean day of each date."},
      {"bdew", "The day types are BDEW's: three seasons by workday, Saturday and Sunday."},
      {"keitsch", "The day types are those of Keitsch and others: three seasons by five kinds of day."}};
  return kWords.contains(source) ? kWords.at(source) : "The day types were given.";
}

std::string how_customers_are_grouped(const Page& page, const std::string& assignment) {
  if (assignment == "vote")
    return "The days of each type were clustered into patterns, and each customer got the pattern that was "
           "nearest on most of its days.";
  const std::string classes = page.has("/classes/0")
                                  ? " A class is a rule on what is known without a smart meter, and its "
                                    "profile is that of the sample's customers who meet the rule."
                                  : "";
  if (page.has("/classes/0") && page.summary()["profiles"][0] == page.summary()["classes"][0])
    return classes.substr(1);
  return "Customers with similar mean days share a profile." + classes;
}

}  // namespace

void add_method(Page& page) {
  const Json& options = page.summary()["options"];
  page.section("The method");
  page.paragraph(
      fmt::format("A profile is a table of typical days, one for each day type, and a calendar gives each "
                  "date its type. A customer's load "
                  "is its annual consumption times that table{}. {} {}",
                  options.value("dynamization", "") == "none"
                      ? ""
                      : ", times a factor for the day of the year, called the dynamization",
                  how_days_are_typed(options.value("calendar", "learn")),
                  how_customers_are_grouped(page, options.value("assignment", ""))));
  if (page.has("/normal_weather"))
    page.paragraph(
        "A regression separates the weather from the calendar. The tables are for normal weather, which is "
        "the mean of the "
        "years that were given, and a correction is added for each day's departure from it.");
  if (page.has("/errors"))
    page.paragraph(
        "An error is the sum of the absolute differences between profile and readings, as a share of the "
        "consumption. A gain is "
        "the share by which one error lies below another. Its interval comes from drawing whole weeks anew "
        "2,000 times, and from "
        "leaving out each tenth of the customers in turn.");
}

}  // namespace slpforge
