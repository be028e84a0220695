#include "model/weather_tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "base/csv_writer.hpp"
#include "base/fail.hpp"
#include "base/text.hpp"
#include "tables/table.hpp"

namespace slpforge {
namespace {

constexpr const char* kCoefficientsFile = "weather.csv";
constexpr const char* kTermsFile = "weather_terms.csv";
constexpr const char* kNormalFile = "normal_weather.csv";
constexpr const char* kDaylightFile = "normal_daylight.csv";
const std::vector<std::string> kDayNames = {"workday", "free"};

using Keys = std::vector<std::string>;

/// A table with a row for each slot of each of some days, which the keys name.
class SlotTable {
 public:
  SlotTable(Keys keys, std::vector<std::string> names)
      : key_names(std::move(keys)), columns(std::move(names)) {}

  Keys key_names;
  std::vector<std::string> columns;
  /// For each day, [column][slot].
  std::vector<std::pair<Keys, Matrix<double>>> days;

  /// Of the values in millionths, as the file has them.
  [[nodiscard]] ContentChecksum checksum() const {
    ContentChecksum sum;
    for (const auto& [keys, values] : days) {
      std::string fact = join(keys, "\t");
      for (const double value : values.values())
        fact += fmt::format_int(std::llround(value * 1e6)).str() + "\t";
      sum.add(fact);
    }
    return sum;
  }

  void write(const std::filesystem::path& path, int slot_minutes) const {
    CsvWriter file(path);
    for (const std::string& name : key_names) file.text(name);
    file.text("start");
    for (const std::string& name : columns) file.text(name);
    file.end_row();
    for (const auto& [keys, values] : days) {
      for (std::size_t slot = 0; slot < values.columns(); ++slot) {
        for (const std::string& key : keys) file.text(key);
        file.text(format_time(static_cast<int>(slot) * slot_minutes));
        for (std::size_t column = 0; column < values.rows(); ++column)
          file.number(static_cast<double>(std::llround(values(column, slot) * 1e6)) / 1e6, 15);
        file.end_row();
      }
    }
    file.finish();
  }

  void read(const std::filesystem::path& path, const Clock& clock, const TableChecksums& checksums) {
    std::vector<Column> wanted;
    for (const std::string& name : key_names) wanted.push_back({{name}});
    wanted.push_back({{"start"}});
    for (const std::string& name : columns) wanted.push_back({{name}, Column::Kind::kNumber});
    Table table(path, wanted);
    const std::chrono::minutes length(clock.slot_minutes());
    for (std::size_t row = 0; row < table.rows(); ++row) {
      Keys keys;
      for (std::size_t key = 0; key < key_names.size(); ++key) keys.push_back(table.text(row, key));
      const auto [entry, is_new] = index_.try_emplace(keys, days.size());
      if (is_new) days.emplace_back(keys, Matrix<double>(columns.size(), clock.slots, kMissing));
      const std::optional<std::chrono::seconds> start =
          parse_time_of_day(table.required_text(row, keys.size()));
      if (!start || *start >= Days(1) || (*start % length).count() != 0)
        refuse("{}: start is not that of a slot of {} minutes. Write it as HH:MM.", table.place(row),
               length.count());
      for (std::size_t column = 0; column < columns.size(); ++column) {
        double& value = days[entry->second].second(column, *start / length);
        if (!std::isnan(value)) refuse("{}: this slot appears twice. Keep one.", table.place(row));
        value = table.number(row, keys.size() + 1 + column);
        if (std::abs(value) > 1e9)
          refuse("{}: {} is too large. Correct it.", table.place(row), columns[column]);
      }
    }
    name_ = table.name();
    for (const auto& day : days) (void)at(day.first);
    require_unchanged(path, checksum(), checksums);
  }

  /// After read(). Refuses a day that is not whole.
  [[nodiscard]] const Matrix<double>& at(const Keys& keys) const {
    const auto found = index_.find(keys);
    const auto is_gap = [](double value) { return std::isnan(value); };
    if (found == index_.end() || std::any_of(days[found->second].second.values().begin(),
                                             days[found->second].second.values().end(), is_gap))
      refuse("{}: it is damaged, as rows for {} are missing. Restore it.", name_, quote(join(keys)));
    return days[found->second].second;
  }

 private:
  std::string name_;
  std::map<Keys, std::size_t> index_;
};

std::vector<std::string> names_of_terms(std::span<const WeatherTerm> terms) {
  std::vector<std::string> names;
  for (const WeatherTerm& term : terms) names.push_back(term.name);
  return names;
}

Matrix<double> times(Matrix<double> values, double factor) {
  for (double& value : values.values()) value *= factor;
  return values;
}

SlotTable coefficient_columns(const WeatherBasis& basis) {
  return {{"profile", "days"}, names_of_terms(basis.terms)};
}
SlotTable daylight_columns(const WeatherBasis& basis) {
  return {{"day_type"}, names_of_terms(basis.daylight())};
}
SlotTable normal_columns(const WeatherBasis& basis) {
  SlotTable table{{"zone", "month", "day"}, names_of_terms(std::span(basis.terms).first(basis.measured()))};
  if (basis.uses(WeatherTerm::Input::kIrradiance)) table.columns.insert(table.columns.begin(), "irradiance");
  table.columns.insert(table.columns.begin(), "temperature");
  return table;
}

Keys normal_keys(const std::string& zone, int day) {
  const Date date = make_date(2000, 1, 1) + Days(day);
  return {zone, std::to_string(month_of(date)), std::to_string(day_of_month(date))};
}

std::map<std::string, SlotTable> slot_tables(const Model& model) {
  const WeatherResponse& response = model.weather.value();
  const WeatherBasis& basis = *response.basis;
  SlotTable coefficients = coefficient_columns(basis);
  for (std::size_t profile = 0; profile < response.coefficients.size(); ++profile) {
    for (std::size_t days = 0; days < kDayNames.size(); ++days) {
      coefficients.days.emplace_back(Keys{model.profiles[profile].name, kDayNames[days]},
                                     times(response.coefficients[profile][days], kProfileKwh));
    }
  }
  SlotTable daylight = daylight_columns(basis);
  for (std::size_t type = 0; type < response.normal_daylight.size(); ++type)
    daylight.days.emplace_back(Keys{model.calendar.types[type]}, response.normal_daylight[type]);
  SlotTable normals = normal_columns(basis);
  for (const NormalWeather& normal : basis.zones) {
    for (int day = 0; day < kNormalDays; ++day) {
      Matrix<double>& values =
          normals.days.emplace_back(normal_keys(normal.zone, day), Matrix<double>()).second;
      values.append(normal.celsius.row(day));
      if (!normal.irradiance.empty()) values.append(normal.irradiance.row(day));
      for (const Matrix<double>& term : normal.terms) values.append(term.row(day));
    }
  }
  if (model.solar) return {{kNormalFile, std::move(normals)}};
  return {{kCoefficientsFile, std::move(coefficients)},
          {kDaylightFile, std::move(daylight)},
          {kNormalFile, std::move(normals)}};
}

ContentChecksum checksum_of_terms(const std::vector<WeatherTerm>& terms) {
  ContentChecksum sum;
  for (const WeatherTerm& term : terms) {
    sum.add(fmt::format("{}\t{}\t{}\t{}\t{}\t{}\t{}\t{}\t{}", term.name, name_of(term.input),
                        term.is_of_daily_means, term.half_life_hours, term.lowest + 0.0, term.highest + 0.0,
                        name_of(term.function), term.threshold, term.width));
  }
  return sum;
}

void write_terms(const std::filesystem::path& path, const std::vector<WeatherTerm>& terms) {
  CsvWriter file(path, {"term", "input", "daily_means", "half_life_hours", "lowest", "highest", "function",
                        "threshold", "width"});
  for (const WeatherTerm& term : terms) {
    file.text(term.name).text(name_of(term.input)).text(term.is_of_daily_means ? "yes" : "no");
    file.number(term.half_life_hours).number(term.lowest).number(term.highest);
    file.text(name_of(term.function)).number(term.threshold).number(term.width).end_row();
  }
  file.finish();
}

std::vector<WeatherTerm> read_terms(const std::filesystem::path& path, const TableChecksums& checksums) {
  enum { kName, kInput, kHalfLife, kFunction, kThreshold, kWidth, kLowest, kHighest, kDaily };
  constexpr Column::Kind kNumber = Column::Kind::kNumber;
  Table table(path, {{{"term"}},
                     {{"input"}},
                     {{"half_life_hours"}, kNumber},
                     {{"function"}},
                     {{"threshold"}, kNumber},
                     {{"width"}, kNumber},
                     {{"lowest"}, kNumber},
                     {{"highest"}, kNumber},
                     {{"daily_means"}}});
  std::vector<WeatherTerm> terms;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const WeatherTerm& term = terms.emplace_back(
        WeatherTerm{table.required_text(row, kName),
                    parse_name<WeatherTerm::Input>(table.text(row, kInput), table.place(row)),
                    table.number(row, kHalfLife),
                    parse_name<WeatherTerm::Function>(table.text(row, kFunction), table.place(row)),
                    table.number(row, kThreshold), table.number(row, kWidth), table.number(row, kLowest),
                    table.number(row, kHighest), parse_yes_or_no(table.text(row, kDaily)).value_or(false)});
    if (term.half_life_hours < 0.0 || term.width <= 0.0 || term.lowest > term.highest ||
        !(std::abs(term.value(term.lowest)) + std::abs(term.value(term.highest)) < 1e9))
      refuse("{}: this term has no proper value. Restore it.", table.place(row));
  }
  require_unchanged(path, checksum_of_terms(terms), checksums);
  std::stable_partition(terms.begin(), terms.end(),
                        [](const WeatherTerm& term) { return term.is_measured(); });
  return terms;
}

std::vector<NormalWeather> read_normals(const std::filesystem::path& path, const WeatherBasis& basis,
                                        const Clock& clock, const TableChecksums& checksums) {
  SlotTable table = normal_columns(basis);
  table.read(path, clock, checksums);
  std::vector<NormalWeather> zones;
  for (const auto& [keys, unused] : table.days) {
    if (std::any_of(zones.begin(), zones.end(),
                    [&name = keys[0]](const NormalWeather& known) { return known.zone == name; }))
      continue;
    NormalWeather& normal =
        zones.emplace_back(NormalWeather{keys[0], {}, {}, std::vector<Matrix<double>>(basis.measured())});
    for (int day = 0; day < kNormalDays; ++day) {
      const Matrix<double>& values = table.at(normal_keys(normal.zone, day));
      std::size_t column = 0;
      normal.celsius.append(values.row(column++));
      if (basis.uses(WeatherTerm::Input::kIrradiance)) normal.irradiance.append(values.row(column++));
      for (Matrix<double>& term : normal.terms) term.append(values.row(column++));
    }
  }
  if (zones.empty()) refuse("{}: it has no rows. Restore it.", path.string());
  return zones;
}

}  // namespace

TableChecksums checksums_of_weather(const Model& model) {
  TableChecksums checksums = {{kTermsFile, checksum_of_terms(model.weather.value().basis->terms).text()}};
  for (const auto& [name, table] : slot_tables(model)) checksums[name] = table.checksum().text();
  return checksums;
}

void write_weather_tables(const std::filesystem::path& folder, const Model& model) {
  write_terms(folder / kTermsFile, model.weather.value().basis->terms);
  for (const auto& [name, table] : slot_tables(model)) table.write(folder / name, model.clock.slot_minutes());
}

WeatherResponse read_weather_tables(const std::filesystem::path& folder, const Model& model,
                                    std::optional<Location> location, const TableChecksums& checksums) {
  WeatherBasis basis{read_terms(folder / kTermsFile, checksums), location, {}};
  basis.zones = read_normals(folder / kNormalFile, basis, model.clock, checksums);
  if (model.solar) {
    if (basis.measured() == 0) refuse("{}: it has no term. Restore it.", (folder / kTermsFile).string());
    return {std::make_shared<const WeatherBasis>(std::move(basis)), {}, {}};
  }
  SlotTable coefficients = coefficient_columns(basis);
  coefficients.read(folder / kCoefficientsFile, model.clock, checksums);
  SlotTable daylight = daylight_columns(basis);
  daylight.read(folder / kDaylightFile, model.clock, checksums);

  WeatherResponse response{std::make_shared<const WeatherBasis>(std::move(basis)), {}, {}};
  for (const std::string& type : model.calendar.types)
    response.normal_daylight.push_back(daylight.at({type}));
  for (const Profile& profile : model.profiles) {
    const auto on = [&](const std::string& days) {
      return times(coefficients.at({profile.name, days}), 1.0 / kProfileKwh);
    };
    response.coefficients.push_back({on(kDayNames[0]), on(kDayNames[1])});
  }
  return response;
}

}  // namespace slpforge
