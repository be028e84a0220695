#include "market/workbook_file.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "calendar/type_names.hpp"
#include "market/book.hpp"
#include "model/calendar_file.hpp"

namespace slpforge {
namespace {

void add_profile_sheet(Book& book, const Model& model, int profile, const ExportOptions& options) {
  book.add_sheet(model.profiles[profile].name, 12.0);
  book.text(0, 0, model.profiles[profile].name, true);
  book.text(1, 0,
            fmt::format("kWh in each {} minutes, for {} kWh a year. Multiply by the day's factor from the "
                        "sheet Dynamization.",
                        options.slot_minutes, with_commas(options.annual_kwh)));
  if (model.weather)
    book.text(2, 0, "At normal weather. The model's weather.csv has the correction for actual weather.");
  book.text(3, 1, "[kWh]", true);
  book.header(3, model.calendar.types, 2);
  const Matrix<double> days = typical_days(model, profile, options);
  for (int slot = 0; slot < static_cast<int>(days.columns()); ++slot) {
    book.text(4 + slot, 1,
              format_time(slot * options.slot_minutes) + "-" +
                  format_time((slot + 1) * options.slot_minutes % kMinutesPerDay));
    for (std::size_t type = 0; type < days.rows(); ++type) book.number(4 + slot, 2 + type, days(type, slot));
  }
}

void add_calendar_sheet(Book& book, const Model& model, int year) {
  book.add_sheet("Calendar", 12.0);
  book.text(
      0, 0,
      fmt::format("The first rule that matches gives a date its type. Clock: {}. Holidays: {}.",
                  model.clock.timezone,
                  model.clock.holidays.region().empty() ? "none by rule" : model.clock.holidays.region()));
  book.header(2, {"from", "to", "day_type", "days", "name"});
  const std::vector<std::string> names = with_names(model.calendar).names;
  std::size_t row = 3;
  for (const CalendarRule& rule : model.calendar.rules) {
    std::size_t column = 0;
    for (const std::string& cell :
         {format_month_day(rule.from), format_month_day(rule.to), model.calendar.types[rule.type],
          format_kinds(rule.kinds), names[rule.type]})
      book.text(row, column++, cell);
    ++row;
  }
  for (const Date date : model.clock.holidays.listed())
    book.text(++row, 0, "Further holiday: " + format_date(date));
  for (const Date date : model.clock.holidays.edits().removed)
    book.text(++row, 0, "No holiday: " + format_date(date));
  for (const Date date : dates_between(make_date(year, 1, 1), make_date(year, 12, 31))) {
    if (model.clock.holidays.contains(date))
      book.text(++row, 0, fmt::format("Holiday of {}: {}", year, format_date(date)));
  }
}

void add_dynamization_sheet(Book& book, const Model& model, const ExportOptions& options) {
  book.add_sheet("Dynamization", 14.0);
  book.text(0, 0,
            "For day t of a year of Y days, polynomial is c0 + c1 t + c2 t^2 + ..., and fourier is c0 + c1 "
            "cos a + c2 sin a + c3 cos 2a + ..., with a = 2 pi t / Y.");
  std::size_t terms = 0;
  for (const int profile : options.profiles)
    terms = std::max(terms, model.dynamization(profile).coefficients.size());
  const std::size_t first_day = terms + 6;
  const Date new_year = make_date(options.year, 1, 1);
  book.text(3, 0, "function");
  for (std::size_t term = 0; term < terms; ++term) book.text(4 + term, 0, fmt::format("c{}", term));
  book.text(first_day - 1, 0, "date", true);
  book.text(first_day - 1, 1, "day_type", true);
  for (int day = 0; day < days_in_year(options.year); ++day) {
    book.text(first_day + day, 0, format_date(new_year + Days(day)));
    book.text(first_day + day, 1, model.calendar.types[model.type_of(new_year + Days(day))]);
  }
  std::vector<std::string> names;
  for (const int profile : options.profiles) {
    const std::size_t column = 2 + names.size();
    const Dynamization& function = model.dynamization(profile);
    names.push_back(model.profiles[profile].name);
    book.text(3, column, name_of(function.form));
    for (std::size_t term = 0; term < function.coefficients.size(); ++term)
      book.number(4 + term, column, function.coefficients[term], false);
    for (int day = 0; day < days_in_year(options.year); ++day)
      book.number(first_day + day, column, function.at(new_year + Days(day)));
  }
  book.header(2, names, 2);
}

void add_errors_sheet(Book& book, const Json& summary) {
  book.add_sheet("Errors", 20.0);
  book.header(0, {"Error in %", "total", "portfolio", "customer"});
  std::size_t row = 1;
  for (const auto& [key, name] :
       {std::pair("errors", "This model"), std::pair("normal_weather", "At normal weather"),
        std::pair("baseline", "Baseline"), std::pair("legacy", "Today's table"),
        std::pair("groups", "Given groups")}) {
    if (!summary.contains(key) || !summary[key].is_object()) continue;
    book.text(row, 0, name);
    std::size_t column = 1;
    for (const char* kind : {"total_error_percent", "portfolio_error_percent", "customer_error_percent"}) {
      if (const Json value = summary[key].value(kind, Json()); value.is_number())
        book.number(row, column, value.get<double>());
      ++column;
    }
    ++row;
  }
  if (row == 1) book.text(row++, 0, "This model has not been scored. slpforge evaluate does that.");
  for (const Json& finding : summary.value("findings", Json::array())) {
    if (finding.is_string()) book.text(++row, 0, finding.get<std::string>());
  }
}

}  // namespace

void write_workbook(const std::filesystem::path& path, const Model& model, const Json& summary,
                    const ExportOptions& options) {
  if (options.profiles.size() > 1000)
    refuse("The model has {}, too many for a workbook. Choose some with `profile`.",
           counted(std::ssize(options.profiles), "profile"));
  Book book(path);
  for (const int profile : options.profiles) add_profile_sheet(book, model, profile, options);
  add_calendar_sheet(book, model, options.year);
  add_dynamization_sheet(book, model, options);
  add_errors_sheet(book, summary);
  book.close();
}

}  // namespace slpforge
