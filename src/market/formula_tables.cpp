#include "market/formula_tables.hpp"

#include <cmath>
#include <numeric>
#include <string>
#include <vector>

#include "calendar/time_zone.hpp"
#include "calendar/type_names.hpp"
#include "model/profile_names.hpp"
#include "weather/sun.hpp"

namespace slpforge {
namespace {

std::vector<std::string> with_slot_names(std::vector<std::string> names, const Clock& clock,
                                         const std::string& before = "") {
  for (int slot = 0; slot < clock.slots; ++slot)
    names.push_back(before + format_time(slot * clock.slot_minutes()));
  return names;
}

/// The slots, from 1, that the clocks skip or repeat, and how often they occur.
void add_clock_change(Book& book, std::size_t row, const std::vector<Interval>& intervals, int slots) {
  std::vector<int> passes(slots, 0);
  for (const Interval& interval : intervals) ++passes[interval.slot];
  int first = 0;
  for (int slot = 0; slot < slots; ++slot) {
    if (passes[slot] == 1) continue;
    first = first == 0 ? slot + 1 : first;
    book.number(row, DatesColumn::kFirstChanged, first, false);
    book.number(row, DatesColumn::kLastChanged, slot + 1, false);
    book.number(row, DatesColumn::kPasses, passes[slot], false);
  }
}

class WeatherTables {
 public:
  WeatherTables(Book& book, const Model& model, std::span<const std::size_t> terms)
      : book_(book), model_(model), response_(model.weather.value()), terms_(terms) {}

  void add_coefficients(std::span<const int> profiles) {
    start("Coefficients", {"profile", "days", "start"});
    for (const int profile : profiles) {
      for (const int is_free : {0, 1}) {
        for (int slot = 0; slot < model_.clock.slots; ++slot) {
          add_row([&](std::size_t term) {
            return kProfileKwh * response_.coefficients[profile][is_free](term, slot);
          });
          book_.text(row_, 0, model_.profiles[profile].name);
          book_.text(row_, 1, is_free == 1 ? "free" : "workday");
          book_.text(row_, 2, start_of(slot));
        }
      }
    }
  }

  void add_normal(const NormalWeather& normal) {
    start("Normal", {"day", "start", "daily cycle"});
    for (int day = 0; day < kNormalDays; ++day) {
      const std::span<const double> celsius = normal.celsius.row(day);
      const double mean = std::accumulate(celsius.begin(), celsius.end(), 0.0) / model_.clock.slots;
      for (int slot = 0; slot < model_.clock.slots; ++slot) {
        add_row([&](std::size_t term) {
          return term < normal.terms.size() ? normal.terms[term](day, slot) : NAN;
        });
        book_.number(row_, 0, day + 1, false);
        book_.text(row_, 1, start_of(slot));
        book_.number(row_, 2, celsius[slot] - mean);
      }
    }
  }

  void add_daylight() {
    start("Daylight", {"day type", "", "start"});
    const std::size_t measured = response_.basis->measured();
    for (int type = 0; type < model_.calendar.size(); ++type) {
      for (int slot = 0; slot < model_.clock.slots; ++slot) {
        add_row([&](std::size_t term) {
          return term < measured ? NAN : response_.normal_daylight[type](term - measured, slot);
        });
        book_.text(row_, 0, model_.calendar.types[type]);
        book_.text(row_, 2, start_of(slot));
      }
    }
  }

 private:
  [[nodiscard]] std::string start_of(int slot) const {
    return format_time(slot * model_.clock.slot_minutes());
  }

  void start(const std::string& sheet, std::vector<std::string> names) {
    book_.add_sheet(sheet, 12.0);
    for (const std::size_t term : terms_) names.push_back(response_.basis->terms[term].name);
    book_.header(0, names);
    row_ = 0;
  }

  template <class ValueOf>
  void add_row(ValueOf value_of) {
    ++row_;
    for (std::size_t at = 0; at < terms_.size(); ++at) book_.number(row_, 3 + at, value_of(terms_[at]));
  }

  Book& book_;
  const Model& model_;
  const WeatherResponse& response_;
  std::span<const std::size_t> terms_;
  std::size_t row_ = 0;
};

}  // namespace

void add_profile_tables(Book& book, const Model& model, std::span<const int> profiles) {
  book.add_sheet("Profiles", 12.0);
  book.header(0, {"profile", "who gets it"});
  const std::vector<std::string> descriptions = profile_names(model);
  for (std::size_t at = 0; at < profiles.size(); ++at) {
    book.text(1 + at, 0, model.profiles[profiles[at]].name);
    book.text(1 + at, 1, descriptions[profiles[at]]);
  }
  book.add_sheet("Days", 26.0);
  book.header(0, with_slot_names({"profile, for 1,000,000 kWh", "day type"}, model.clock));
  std::size_t row = 0;
  for (const int profile : profiles) {
    for (int type = 0; type < model.calendar.size(); ++type) {
      book.text(++row, 0, model.profiles[profile].name);
      book.text(row, 1, model.calendar.types[type]);
      for (int slot = 0; slot < model.clock.slots; ++slot)
        book.number(row, 2 + slot, kProfileKwh * model.shape(profile, type)[slot]);
    }
  }
}

void add_dates_table(Book& book, const Model& model, std::span<const int> profiles,
                     std::span<const Date> dates) {
  const bool has_sun =
      model.weather && model.weather->basis->measured() > 0 && model.weather->basis->location;
  std::vector<std::string> names = {"date",        "day type",     "its number", "is free",
                                    "summer time", "changed from", "changed to", "passes"};
  for (const int profile : profiles) names.push_back(model.profiles[profile].name);
  book.add_sheet("Dates", 12.0);
  book.header(0, has_sun ? with_slot_names(names, model.clock, "sun at ") : names);
  const TimeZone zone(model.clock.timezone);
  const std::vector<std::string> type_names = with_names(model.calendar).names;
  std::size_t row = 0;
  for (const Date date : dates) {
    const int type = model.type_of(date);
    book.date(++row, DatesColumn::kDate, date);
    book.text(row, DatesColumn::kTypeName, model.calendar.types[type] + ": " + type_names[type]);
    book.number(row, DatesColumn::kType, type + 1, false);
    book.number(row, DatesColumn::kIsFree, model.clock.holidays.is_free(date) ? 1.0 : 0.0, false);
    book.number(row, DatesColumn::kSummerTime, zone.is_summer_time(date) ? 1.0 : 0.0, false);
    add_clock_change(book, row, zone.intervals(date, model.clock.slots), model.clock.slots);
    std::size_t column = DatesColumn::kFactors;
    for (const int profile : profiles) book.number(row, column++, model.dynamization(profile).at(date));
    if (!has_sun) continue;
    for (const Instant middle : slot_middles(zone, date, model.clock.slots))
      book.number(row, column++,
                  std::round(1000.0 * sun_elevation(middle, *model.weather->basis->location)) / 1000.0);
  }
}

void add_weather_tables(Book& book, const Model& model, std::span<const int> profiles,
                        std::span<const std::size_t> terms, int zone) {
  WeatherTables tables(book, model, terms);
  tables.add_coefficients(profiles);
  tables.add_normal(model.weather.value().basis->zones[zone]);
  tables.add_daylight();
}

}  // namespace slpforge
