#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <map>
#include <string>
#include <vector>

#include "report/model_sections.hpp"

namespace slpforge {
namespace {

/// The strongest test that the run has, as pointers into the summary.
struct Evidence {
  /// "/unseen", or empty for the sample's own customers.
  std::string customers;
  /// "legacy" or "baseline".
  std::string against;

  explicit Evidence(const Page& page)
      : customers(page.has("/unseen") ? "/unseen" : ""),
        against(page.has(customers + "/legacy") ? "legacy" : "baseline") {}

  [[nodiscard]] std::string gain() const { return fmt::format("{}/gain_over_{}/total", customers, against); }
};

const Json& value_at(const Page& page, const std::string& pointer) {
  return page.summary()[Json::json_pointer(pointer)];
}

std::string text_at(const Page& page, const std::string& pointer) {
  return page.has(pointer) ? value_at(page, pointer).get<std::string>() : "";
}

/// Dates in ISO 8601 sort as text.
bool tests_later_days(const Page& page) {
  return page.has("/test/from") && text_at(page, "/test/from") > text_at(page, "/training/to");
}

Markup scored_days(const Page& page, const Derivation& result) {
  if (tests_later_days(page))
    return page.figure("/test/days") +
           fmt::format(" later days, from {} to {}", text_at(page, "/test/from"), text_at(page, "/test/to"));
  if (result.has_test) return page.figure("/test/days") + " days that were kept out of the fit";
  if (result.unseen && result.unseen->are_test_customers) return "the very days that were fitted";
  return page.figure("/held_out/days") + " days that were held out";
}

Markup how_much_better(const Page& page, const Derivation& result, const Evidence& evidence) {
  const auto error_of = [&](const std::string& model) {
    return page.figure(fmt::format("{}/{}/total_error_percent", evidence.customers, model), 1) + " %";
  };
  Markup text = evidence.customers.empty()
                    ? Markup("For the sample's own customers")
                    : "For " + page.figure("/unseen/customers") + " customers that the fit has not seen";
  text += ", on " + scored_days(page, result) + ", the profiles miss the summed load by " +
          error_of("errors") + " of the consumption. ";
  text +=
      evidence.against == "legacy"
          ? fmt::format("Today's profile, {},", text_at(page, "/options/legacy_profile"))
          : "Today's profile was not given. A plain one with nine day types, fitted to the same readings,";
  text += " misses it by " + error_of(evidence.against) + ". ";
  if (page.has(evidence.gain() + "/percent")) {
    const double gain = value_at(page, evidence.gain() + "/percent");
    text += gain >= 0.0 ? "That is a gain of " + page.figure(evidence.gain() + "/percent") + " %."
                        : "So the new profiles are worse: the gain is " +
                              page.figure(evidence.gain() + "/percent") + " %.";
  }
  if (page.has(evidence.customers + "/normal_weather"))
    text += " This is with the actual weather; as tables fixed in advance, the profiles miss by " +
            error_of("normal_weather") + ".";
  return text;
}

Markup how_sure(const Page& page, const Evidence& evidence) {
  const std::string interval = evidence.gain() + "/interval_95_percent";
  Markup text = "Too few weeks were scored to say.";
  if (page.has(interval)) {
    text = "With 95 % confidence the gain lies between " + page.figure(interval + "/0") + " and " +
           page.figure(interval + "/1") + " %, allowing for the choice of weeks and customers. ";
    text += value_at(page, interval + "/0") > 0.0   ? "So it is hardly chance."
            : value_at(page, interval + "/1") < 0.0 ? "So the loss is hardly chance."
                                                    : "So the difference may be chance.";
  }
  if (evidence.customers.empty())
    text += " No customer was kept aside, so expect less for those without a smart meter.";
  constexpr int kFewCustomers = 200;
  if (page.has("/unseen") && value_at(page, "/unseen/customers") < kFewCustomers)
    text +=
        " The ups and downs of so few customers do not cancel, so both errors are higher than in a whole "
        "grid.";
  if (!tests_later_days(page)) text += " No later period was tested, so expect less in a later year.";
  if (text_at(page, "/options/annual") == "same-year")
    text += " All profiles were scaled by the true annual consumption, which a market knows only afterwards.";
  return text;
}

Markup what_it_is_worth(const Page& page) {
  const bool by_file = page.has("/worth/priced_by_file_percent");
  Markup text = (by_file ? "At the given prices, which average " : "At a price of ") +
                page.figure("/worth/mean_price_per_mwh", 2) +
                " for each MWh of error, too high or too low, the error costs " +
                page.figure("/worth/cost_per_mwh", 2) + " for each MWh consumed, in place of " +
                page.figure("/worth/former_cost_per_mwh", 2) + ". The saving is " +
                page.figure("/worth/saving_per_gwh") +
                " for each GWh that is settled, in the currency of the price.";
  if (by_file && value_at(page, "/worth/priced_by_file_percent") < 99.0)
    text += " The prices cover " + page.figure("/worth/priced_by_file_percent") +
            " % of the consumption; their mean stands in for the rest.";
  return text;
}

Markup what_was_left_out(const Page& page, const Derivation& result) {
  std::map<Exclusion, int> counts;
  for (const LeftOut& one : result.population.left_out) ++counts[one.reason];
  std::vector<std::string> reasons;
  for (const auto& [reason, count] : counts)
    reasons.push_back(fmt::format("{} with {}", with_commas(count), name_of(reason)));
  Markup text = "The profiles rest on " + page.figure("/customers/used") + " customers. ";
  text += reasons.empty() ? Markup("None was left out.") : "Left out: " + join(reasons) + ".";
  if (page.has("/screening/customers") && value_at(page, "/screening/customers") > 0)
    text += fmt::format(" In all, faulty days of {} were dropped.",
                        counted(value_at(page, "/screening/customers"), "meter"));
  text += result.profiles.model.weather && result.profiles.model.weather->basis->measured() > 0
              ? " The profiles know no school holidays and no trend from year to year."
              : " The profiles know no weather, no school holidays and no trend from year to year.";
  if (!result.warnings.empty())
    text += fmt::format(" See also {} at the end.", counted(std::ssize(result.warnings), "warning"));
  return text;
}

void add_classes_answer(Page& page) {
  constexpr std::size_t kMostShown = 12;
  const std::string question = "Which classes are there, and who belongs to them?";
  const std::size_t count = page.has("/classes") ? value_at(page, "/classes").size() : 0;
  if (count == 0) {
    return page.answer(
        question,
        "There are none: every customer without a smart meter gets the profile \"all\". Any other "
        "profile below is for customers whose own readings are known.");
  }
  page.answer(
      question,
      fmt::format("A customer without a smart meter gets the first class whose conditions it meets.{}",
                  count > kMostShown
                      ? fmt::format(" These are the first {} of {}; classes.csv has all.", kMostShown, count)
                      : ""));
  std::vector<TableRow> rows;
  for (std::size_t index = 0; index < std::min(count, kMostShown); ++index) {
    const std::string at = fmt::format("/classes/{}/", index);
    rows.push_back({text_at(page, at + "name"), text_at(page, at + "description"),
                    page.figure(at + "customers"), page.figure(at + "half_width_percent")});
  }
  page.table({"Class", "Who belongs to it", "Meters", "Precision (± %)"}, rows, 2);
  page.paragraph(
      "The precision says how far another sample's profile could differ. A wide rule after narrower ones is "
      "for customers with a missing value.");
}

}  // namespace

void add_answers(Page& page, const Derivation& result) {
  const Evidence evidence(page);
  const std::string question = "How much better are these profiles than today's?";
  if (page.has(evidence.customers + "/errors")) {
    page.answer(question, how_much_better(page, result, evidence));
    page.answer("How sure is that?", how_sure(page, evidence));
  } else {
    page.answer(question,
                "This run has not compared them. slpforge evaluate does that, on readings that the fit has "
                "not seen.");
  }
  if (page.has("/worth")) page.answer("What is it worth?", what_it_is_worth(page));
  page.answer("What was left out?", what_was_left_out(page, result));
  add_classes_answer(page);
}

}  // namespace slpforge
