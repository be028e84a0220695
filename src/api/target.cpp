#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>
#include <memory>
#include <string>
#include <vector>

#include "cli/command.hpp"
#include "cli/dated_stores.hpp"
#include "customers/target_folder.hpp"

namespace slpforge::cli {
namespace {

std::vector<DayPeriod> periods_of(const Arguments& arguments, const std::string& option, DayGroup group) {
  const std::string text = arguments.text(option, "paper");
  if (text == "auto") return {};
  return text == "paper" ? paper_periods(group) : parse_periods(text, "--" + option);
}

TargetOptions target_options_of(const Arguments& arguments) {
  TargetOptions options;
  options.periods = {periods_of(arguments, "periods", DayGroup::kWeekday),
                     periods_of(arguments, arguments.has("weekend-periods") ? "weekend-periods" : "periods",
                                DayGroup::kWeekend)};
  options.symbols = arguments.integer("symbols").value_or(options.symbols);
  options.min_daily_kwh = arguments.number("min-daily-kwh").value_or(options.min_daily_kwh);
  options.low_days = arguments.choice("drop-low", options.low_days);
  options.min_days = arguments.integer("min-days").value_or(options.min_days);
  if (const std::string text = arguments.text("peak-window", "auto"); text != "auto") {
    const std::vector<DayPeriod> window = parse_periods(text, "--peak-window");
    if (window.size() != 1 || window[0].from == window[0].to)
      refuse("--peak-window is {}. Give one range, such as 17:00-20:00.", quote(text));
    options.peak_window = window[0];
  }
  WordOptions& words = options.words;
  words.clusters = arguments.integer("clusters").value_or(words.clusters);
  words.linkage = arguments.choice("linkage", words.linkage);
  words.compared = arguments.choices("compare", words.compared);
  words.index_range = arguments.range("index-range").value_or(words.index_range);
  words.most_words = arguments.integer("max-words").value_or(words.most_words);
  words.seed = seed_of(arguments);
  options.check();
  return options;
}

void run_target(Context& context) {
  const Arguments& arguments = context.arguments();
  const TargetOptions options = target_options_of(arguments);
  const std::unique_ptr<Source> stores = dated_stores(arguments);
  const std::unique_ptr<Output> output = context.open_output(arguments.paths(), target_entries());
  const Targeting result = target(Panel(*stores, context.engine()), options);
  if (!output) return;
  const Json summary =
      write_target_folder(output->draft(), stores->layout(), result, options, store_inputs(arguments));
  output->commit();
  context.report_findings(summary);
}

}  // namespace

Command target_command() {
  return {.name = "target",
          .summary = "Rank customers by how steady their days are, and find candidates for demand response",
          .usage = "STORE... -o DIR [options]",
          .example = "meters.h5 -o targets --peak-window 17:00-20:00",
          .least_operands = 1,
          .most_operands = kAnyNumber,
          .options = with_date_options(
              {{"output,o", "DIR", "the folder to write"},
               {"holidays", "FILE", "more holidays than the stores have"},
               {"peak-window", "RANGE",
                "such as 17:00-20:00 (default auto: the three busiest hours of a weekday)"},
               {"periods", "P",
                "paper (default), auto (from the mean day), or such as 06:00-16:00,16:00-22:30,22:30-06:00"},
               {"weekend-periods", "P", "(default: as --periods)"},
               {"symbols", "N", "in the alphabet (default 7)"},
               {"clusters", "N", "of days (default 120)"},
               {"linkage", "L", "average (default), single, complete or ward"},
               {"compare", "LIST", "the linkages whose cophenetic correlation is given (default: all four)"},
               {"index-range", "RANGE",
                "the numbers of clusters to give Davies-Bouldin and MIA for (default: twelve from 2 to 300)"},
               {"min-daily-kwh", "KWH", "a day with less is left out (default 3)"},
               {"drop-low", "WHAT", "day (default), or as in the paper the whole customer"},
               {"min-days", "N", "that a customer needs to be a candidate (default 20)"},
               {"max-words", "N", "with more distinct words, k-means reduces them first (default 20000)"}}),
          .sharded = true,
          .run = run_target};
}

}  // namespace slpforge::cli
