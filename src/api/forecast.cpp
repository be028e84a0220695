#include <nlohmann/json.hpp>

#include "cli/command.hpp"
#include "cli/customer_warnings.hpp"
#include "model/forecast_file.hpp"
#include "model/model_folder.hpp"

namespace slpforge::cli {
namespace {

void warn_of_missing_holidays(Context& context, const Holidays& holidays, Date to) {
  if (!holidays.region().empty() || holidays.listed().empty() ||
      year_of(to) <= year_of(holidays.listed().back()))
    return;
  context.console().warn(
      fmt::format("The model knows no holidays after {}. Pass those of the forecast with --holidays.",
                  format_date(holidays.listed().back())));
}

void run_forecast(Context& context) {
  const Arguments& arguments = context.arguments();
  const std::filesystem::path folder = arguments.paths()[0];
  const ForecastOptions options{parse_iso_date(arguments.text("from"), "--from"),
                                parse_iso_date(arguments.text("to"), "--to"),
                                arguments.integer("slot-minutes").value_or(0)};
  const AssignedModel assigned = read_model(folder, dates_of(arguments, "holidays")).assigned;
  const std::vector<CustomerEntry> customers =
      read_customers(arguments.text("customers"), style_of(arguments));
  const std::unique_ptr<Output> output =
      context.open_output(with_model_files(folder, {arguments.text("customers")}));
  const ForecastReport report = write_forecast(output->draft(), assigned, customers, options,
                                               arguments.flag("per-customer"), context.console());
  output->commit();

  warn_of_missing_holidays(context, assigned.model.clock.holidays, options.to);
  warn_of_unknown_customers(context.console(), assigned, report.unknown_customers);
  context.report({{"customers", customers.size()},
                  {"unknown_customers", report.unknown_customers},
                  {"intervals", report.intervals},
                  {"total_kwh", report.total_kwh}},
                 fmt::format("Forecast {} kWh for {} in {}, written to {}.\n",
                             with_commas(report.total_kwh, 1), counted(std::ssize(customers), "customer"),
                             counted(report.intervals, "interval"), arguments.text("output")));
}

}  // namespace

Command forecast_command() {
  return {.name = "forecast",
          .summary = "Forecast the load of customers from their annual consumption",
          .usage = "MODEL --customers FILE --from DATE --to DATE -o FILE [options]",
          .example = "model --customers portfolio.csv --from 2025-01-01 --to 2025-12-31 -o forecast.csv",
          .least_operands = 1,
          .most_operands = 1,
          .options = {{"output,o", "FILE", "the CSV to write"},
                      {"customers", "FILE", "a CSV of customer,annual_kwh[,profile]"},
                      {"from", "DATE", "the first date"},
                      {"to", "DATE", "the last date"},
                      {"per-customer", "", "a column for each customer, and not their sum"},
                      {"slot-minutes", "N",
                       "15, 30 or 60 (default: the model's). Finer slots keep each interval's energy"},
                      {"holidays", "FILE", "more holidays than the model has"}},
          .run = run_forecast};
}

}  // namespace slpforge::cli
