#include "slpforge/target.hpp"

#include <nlohmann/json.hpp>

#include "api/command.hpp"
#include "api/input_files.hpp"
#include "customers/target_folder.hpp"
#include "report/reports.hpp"

namespace slpforge {
namespace {

Declaration declare_target(TargetSettings& settings, TargetOptions& inner) {
  WordOptions& words = inner.words;
  return {
      nullptr, &settings.stores,
      Options{output_option("DIR", "the folder to write", settings.output)} + date_options(settings) +
          Options{
              option({"holidays", "FILE", "dates to add as holidays, or with \"no\" beside them to remove"},
                     settings.holidays),
              option({"peak-window", "RANGE",
                      "such as 17:00-20:00 (default auto: the three busiest hours of a weekday)"},
                     settings.peak_window),
              option({"periods", "P",
                      "paper (default), auto (from the mean day), or such as "
                      "06:00-16:00,16:00-22:30,22:30-06:00"},
                     settings.periods),
              option({"weekend-periods", "P", "(default: as --periods)"}, settings.weekend_periods),
              option({"symbols", "N", "in the alphabet (default {})"}, settings.symbols, inner.symbols),
              option({"clusters", "N", "of days (default {})"}, settings.clusters, words.clusters),
              option({"linkage", "L", "average (default), single, complete or ward"}, settings.linkage,
                     words.linkage),
              option({"compare", "LIST",
                      "the linkages whose cophenetic correlation is given (default: all four)"},
                     settings.compare, words.compared),
              option({"index-range", "RANGE",
                      "the numbers of clusters to give Davies-Bouldin and MIA for (default: twelve from 2 to "
                      "300)"},
                     settings.index_range, words.index_range),
              option({"min-daily-kwh", "KWH", "a day with less is left out (default {})"},
                     settings.min_daily_kwh, inner.min_daily_kwh),
              option({"drop-low", "WHAT", "day (default), or as in the paper the whole customer"},
                     settings.drop_low, inner.low_days),
              option({"min-days", "N", "that a customer needs to be a candidate (default {})"},
                     settings.min_days, inner.min_days),
              option({"max-words", "N", "with more distinct words, k-means reduces them first (default {})"},
                     settings.max_words, words.most_words)}};
}

std::vector<DayPeriod> periods_of(const std::string& text, std::string_view field, DayGroup group) {
  if (text == "auto") return {};
  return text == "paper" ? paper_periods(group) : parse_periods(text, field);
}

TargetOptions target_options_of(Session& session, const TargetSettings& settings) {
  TargetOptions options = session.resolve(settings, TargetOptions(), declare_target);
  const std::string periods = settings.periods.value_or("paper");
  options.periods = {
      periods_of(periods, "`periods`", DayGroup::kWeekday),
      periods_of(settings.weekend_periods.value_or(periods), "`weekend_periods`", DayGroup::kWeekend)};
  if (const std::string text = settings.peak_window.value_or("auto"); text != "auto") {
    const std::vector<DayPeriod> window = parse_periods(text, "`peak_window`");
    if (window.size() != 1 || window[0].from == window[0].to)
      refuse("`peak_window` is {}. Give one range, such as 17:00-20:00.", quote(text));
    options.peak_window = window[0];
  }
  options.words.seed = settings.seed;
  options.check();
  session.warn_of({{"drop_low", settings.drop_low && options.min_daily_kwh == 0.0,
                    "no day is under a `min_daily_kwh` of 0"}});
  return options;
}

Report do_target(Session& session, const TargetSettings& settings) {
  const TargetOptions options = target_options_of(session, settings);
  const std::unique_ptr<Source> stores = dated_stores(settings);
  const std::unique_ptr<Output> output = session.open_output(settings, settings.stores, target_entries());
  const Targeting result = target(Panel(*stores, session.engine()), options);
  const Json inputs = store_inputs(settings.stores, session.engine());
  if (!output) return {};
  const Json summary = write_target_folder(output->draft(), stores->layout(), result, options, inputs);
  write_target_report(output->draft(), stores->layout(), result, summary);
  output->commit();
  return Report::of_findings(summary);
}

}  // namespace

TargetResult run_target(const TargetSettings& settings, const Runtime& runtime) {
  const Report report = run_session(runtime, shared_call("target", settings, declare_target),
                                    [&](Session& session) { return do_target(session, settings); });
  return {report.result(), report.json.at("findings")};
}

Command target_command() {
  return make_command({"target",
                       "Rank customers by how steady their days are, and find candidates for demand response",
                       "STORE... -o DIR [options]",
                       "meters.h5 -o targets --peak-window 17:00-20:00",
                       {},
                       {"output", "peak-window"}},
                      declare_target, run_target);
}

}  // namespace slpforge
