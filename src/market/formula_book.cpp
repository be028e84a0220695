#include "market/formula_book.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "base/fail.hpp"
#include "base/text.hpp"
#include "market/formula_tables.hpp"
#include "model/forecaster.hpp"

namespace slpforge {
namespace {

// Rows and columns count from 0 in code, and from 1 in the text of a formula.

/// On the sheet Load.
constexpr std::size_t kFirstSlotRow = 17;
/// The days before the date that the sheet Temperatures has. The date is on its row 3, and they follow it.
constexpr int kDaysBefore = 60;

/// `x` is the term's input, after any smoothing.
std::string term_formula(const WeatherTerm& term, const std::string& input) {
  using enum WeatherTerm::Function;
  std::string x = fmt::format("MEDIAN({},{},{})", term.lowest, input, term.highest);
  const std::string below = fmt::format("EXP(({}-{})/{})", term.threshold, x, term.width);
  switch (term.function) {
    case kBelow:
      return fmt::format("{}*LN(1+{})", term.width, below);
    case kAbove:
      return fmt::format("{}*LN(1+1/{})", term.width, below);
    case kRoot:
      return fmt::format("SQRT(MAX({},0)/{})", x, term.width);
    case kDecay:
      return fmt::format("EXP(-{}/{})", x, term.width);
    case kLinear:
      return fmt::format("{}/{}", x, term.width);
    case kStep:
      return fmt::format("1/(1+{})", below);
  }
  return x;
}

/// A sheet's cells from a column on, below its header.
std::string table_range(const std::string& sheet, std::size_t rows, std::size_t first, std::size_t columns) {
  return fmt::format("{}!{}:{}", sheet, cell_reference(1, first), cell_reference(rows, first + columns - 1));
}

class FormulaBook {
 public:
  FormulaBook(const std::filesystem::path& path, const Model& model, const ExportOptions& options)
      : book_(path),
        model_(model),
        options_(options),
        slots_(model.clock.slots),
        dates_(dates_between(make_date(options.year, 1, 1),
                             make_date(std::min(options.year + kFormulaYears, kLastYear) - 1, 12, 31))) {
    if (!model.weather || model.weather->basis->measured() == 0) return;
    all_terms_ = model.weather->basis->terms;
    for (std::size_t at = 0; at < all_terms_.size(); ++at) {
      const WeatherTerm& term = all_terms_[at];
      if (term.input != WeatherTerm::Input::kIrradiance) terms_.push_back(at);
      if (term.input == WeatherTerm::Input::kTemperature &&
          std::count(half_lives_.begin(), half_lives_.end(), term.half_life_hours) == 0)
        half_lives_.push_back(term.half_life_hours);
    }
  }

  void write(int zone) {
    add_load();
    if (has_weather()) add_temperatures();
    add_profile_tables(book_, model_, options_.profiles);
    add_dates_table(book_, model_, options_.profiles, dates_);
    if (has_weather()) {
      add_smoothing();
      add_terms();
      add_weather_tables(book_, model_, options_.profiles, terms_, zone);
    }
    book_.close();
  }

 private:
  [[nodiscard]] bool has_weather() const { return !terms_.empty(); }

  /// `column` is a formula or a number, and counts from 0.
  template <class Column>
  [[nodiscard]] std::string of_date(const Column& column) const {
    return fmt::format(
        "INDEX({},Load!B13,1+{})",
        table_range("Dates", dates_.size(), 0, DatesColumn::kFactors + options_.profiles.size() + slots_),
        column);
  }
  [[nodiscard]] std::string of_date(decltype(DatesColumn::kDate) column) const {
    return of_date(static_cast<std::size_t>(column));
  }

  void add_inputs() {
    book_.text(0, 0, "A customer's load on one day", true);
    book_.text(1, 0,
               "Fill in the shaded cells. If the others are empty, let your program enable editing, so that "
               "it computes them.");
    book_.text(3, 0, "Profile");
    book_.text(3, 1, model_.profiles[options_.profiles.back()].name);
    book_.text(3, 2, "The sheet Profiles says who gets which.");
    book_.text(4, 0, "Annual consumption in kWh");
    book_.number(4, 1, options_.annual_kwh, false);
    book_.text(5, 0, "Date");
    book_.date(5, 1, make_date(options_.year, 1, 15));
    book_.text(5, 2,
               fmt::format("From {} to {}, on the clock of {}.", format_date(dates_.front()),
                           format_date(dates_.back()), model_.clock.timezone));
    if (has_weather()) {
      book_.text(6, 0, "Mean temperature in °C");
      book_.text(6, 2, "Empty for normal weather. The sheet Temperatures takes those of the days around.");
    }
    for (std::size_t row = 3; row < (has_weather() ? 7 : 6); ++row) book_.mark_as_input(row, 1);
  }

  void add_load() {
    book_.add_sheet("Load", 30.0);
    add_inputs();
    const auto add_line = [&](std::size_t row, const std::string& name, const std::string& formula) {
      book_.text(row, 0, name, row == 8);
      book_.formula(row, 1, formula);
    };
    const std::string last = std::to_string(kFirstSlotRow + slots_);
    add_line(8, "The day's energy in kWh",
             fmt::format("SUMPRODUCT(B{0}:B{1},C{0}:C{1})", kFirstSlotRow + 1, last));
    book_.formula(
        8, 2,
        R"(IF(ISERROR(B12),"There is no such profile.",IF(ISERROR(B13),"The date is none of the sheet Dates.",IF(ISERROR(B9),"A consumption or temperature is no number.",""))))");
    add_line(9, "Day type", of_date(DatesColumn::kTypeName));
    add_line(10, "Dynamization", of_date(fmt::format("{}+B12", DatesColumn::kFactors - 1)));
    // MATCH would ignore case, and take a star for any text.
    add_line(11, "Number of the profile",
             fmt::format("MATCH(1,INDEX(1*EXACT({},B4),0),0)",
                         table_range("Profiles", options_.profiles.size(), 0, 1)));
    add_line(12, "Number of the date",
             fmt::format("MATCH(B6,{},0)", table_range("Dates", dates_.size(), 0, 1)));
    add_line(13, "Number of the day type", of_date(DatesColumn::kType));
    book_.text(15, 0, "When the clocks change, some slots occur twice or not at all.");
    std::size_t column = 0;
    for (const char* name : {"start", "kWh", "occurs", "normal kWh", "weather kWh"})
      book_.text(kFirstSlotRow - 1, column++, name, true);
    for (std::size_t slot = 0; slot < slots_; ++slot) add_slot(slot);
  }

  void add_slot(std::size_t slot) {
    const std::size_t row = kFirstSlotRow + slot;
    const std::size_t profiles = options_.profiles.size();
    const int types = model_.calendar.size();
    book_.text(row, 0, format_time(static_cast<int>(slot) * model_.clock.slot_minutes()));
    book_.formula(
        row, 1,
        fmt::format("IF(D{0}=0,0,IF(D{0}>0,MAX(D{0}+E{0},{1}*D{0}),D{0}+E{0}))", row + 1, kLeastOfNormal));
    book_.formula(
        row, 2,
        fmt::format("IF(AND({0}>={1},{0}<={2}),{3},1)", slot + 1, of_date(DatesColumn::kFirstChanged),
                    of_date(DatesColumn::kLastChanged), of_date(DatesColumn::kPasses)));
    book_.formula(row, 3,
                  fmt::format("B5/{}*B11*INDEX({},(B12-1)*{}+B14,{})", kProfileKwh,
                              table_range("Days", profiles * types, 2, slots_), types, slot + 1));
    if (!has_weather()) return book_.number(row, 4, 0.0, false);
    book_.formula(
        row, 4,
        fmt::format("IF(ISBLANK(B7),0,B5/{}*SUMPRODUCT(Terms!{}:{},INDEX({},((B12-1)*2+{})*{}+{},0)))",
                    kProfileKwh, cell_reference(1 + slot, 1), cell_reference(1 + slot, terms_.size()),
                    table_range("Coefficients", 2 * profiles * slots_, 3, terms_.size()),
                    of_date(DatesColumn::kIsFree), slots_, slot + 1));
  }

  void add_temperatures() {
    book_.add_sheet("Temperatures", 12.0);
    book_.header(0, {"date", "mean in °C", "taken as", "day of the year",
                     "Buildings respond late. An empty cell takes the value of the day next to it."});
    for (std::size_t row = 1; row <= 2 + kDaysBefore; ++row) {
      book_.formula(row, 0, fmt::format("Load!B6{:+}", 2 - static_cast<int>(row)));
      book_.show_as_date(row, 0);
      if (row != 2) book_.mark_as_input(row, 1);
      book_.formula(
          row, 2,
          row == 2 ? "1*Load!B7" : fmt::format("IF(ISBLANK(B{0}),C{1},1*B{0})", row + 1, row == 1 ? 3 : row));
      book_.formula(row, 3, fmt::format("DATE(2000,MONTH(A{0}),DAY(A{0}))-DATE(1999,12,31)", row + 1));
    }
  }

  /// The temperature of each slot up to the date's last, and that smoothed with each half-life.
  void add_smoothing() {
    book_.add_sheet("Smoothing", 12.0);
    std::vector<std::string> names = {"temperature"};
    for (const double hours : half_lives_) names.push_back(fmt::format("half-life {} h", hours));
    book_.header(0, names);
    for (std::size_t row = 1; row <= (kDaysBefore + 1) * slots_; ++row) {
      const std::size_t slot = (row - 1) % slots_;
      const std::size_t day_row = 3 + kDaysBefore - (row - 1) / slots_;
      // Each day's mean stands at its noon.
      const double from_noon = (static_cast<double>(slot) + 0.5) / static_cast<double>(slots_) - 0.5;
      const std::size_t other_row =
          from_noon < 0.0 ? std::min<std::size_t>(day_row + 1, 3 + kDaysBefore) : day_row - 1;
      std::string celsius = fmt::format("Temperatures!C{0}+{1:.12f}*(Temperatures!C{2}-Temperatures!C{0})",
                                        day_row, std::abs(from_noon), other_row);
      if (!all_terms_[0].is_of_daily_means)
        celsius += fmt::format("+INDEX({},(Temperatures!D{}-1)*{}+{})",
                               table_range("Normal", kNormalDays * slots_, 2, 1), day_row, slots_, slot + 1);
      book_.formula(row, 0, celsius);
      for (std::size_t at = 0; at < half_lives_.size(); ++at) {
        const double part = half_lives_[at] > 0.0
                                ? 1.0 - std::exp2(-24.0 / static_cast<double>(slots_) / half_lives_[at])
                                : 1.0;
        book_.formula(row, 1 + at,
                      row == 1 ? fmt::format("AVERAGE(A2:A{})", 1 + slots_)
                               : fmt::format("{0}+{1:.12f}*(A{2}-{0})", cell_reference(row - 1, 1 + at), part,
                                             row + 1));
      }
    }
  }

  [[nodiscard]] std::string input_of(const WeatherTerm& term, std::size_t slot) const {
    if (term.input == WeatherTerm::Input::kSummerTime) return of_date(DatesColumn::kSummerTime);
    if (term.input == WeatherTerm::Input::kSunElevation)
      return of_date(DatesColumn::kFactors + options_.profiles.size() + slot);
    const auto place =
        std::find(half_lives_.begin(), half_lives_.end(), term.half_life_hours) - half_lives_.begin();
    return "Smoothing!" + cell_reference(1 + kDaysBefore * slots_ + slot, 1 + place);
  }

  /// Each term of the date, less its normal value.
  void add_terms() {
    book_.add_sheet("Terms", 12.0);
    std::vector<std::string> names = {"start"};
    for (const std::size_t term : terms_) names.push_back(all_terms_[term].name);
    book_.header(0, names);
    for (std::size_t slot = 0; slot < slots_; ++slot) {
      book_.text(1 + slot, 0, format_time(static_cast<int>(slot) * model_.clock.slot_minutes()));
      for (std::size_t at = 0; at < terms_.size(); ++at) {
        const WeatherTerm& term = all_terms_[terms_[at]];
        const std::string normal = term.is_measured()
                                       ? table_range("Normal", kNormalDays * slots_, 3 + at, 1)
                                       : table_range("Daylight", model_.calendar.size() * slots_, 3 + at, 1);
        book_.formula(
            1 + slot, 1 + at,
            fmt::format("{}-INDEX({},({}-1)*{}+{})", term_formula(term, input_of(term, slot)), normal,
                        term.is_measured() ? "Temperatures!D3" : "Load!B14", slots_, slot + 1));
      }
    }
  }

  Book book_;
  const Model& model_;
  const ExportOptions& options_;
  std::size_t slots_;
  std::vector<Date> dates_;
  std::vector<WeatherTerm> all_terms_;
  /// The places of all but those of irradiance, which the workbook takes to be normal.
  std::vector<std::size_t> terms_;
  std::vector<double> half_lives_;
};

}  // namespace

void write_formula_book(const std::filesystem::path& path, const Model& model, const ExportOptions& options,
                        int zone) {
  constexpr std::size_t kMostProfiles = 100;
  if (model.solar) refuse("Feed-in follows the sun, and not the temperature. Export it with `format` year.");
  if (options.profiles.size() > kMostProfiles)
    refuse("The model has {}, too many for a workbook of formulas. Choose some with `profile`.",
           counted(std::ssize(options.profiles), "profile"));
  FormulaBook(path, model, options).write(zone);
}

}  // namespace slpforge
