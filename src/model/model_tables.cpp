#include "model/model_tables.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "base/csv_writer.hpp"
#include "model/calendar_file.hpp"
#include "tables/table.hpp"

namespace slpforge {
namespace {

namespace fs = std::filesystem;

/// Of a Fourier series with twelve harmonics.
constexpr std::size_t kMostCoefficients = 25;

std::string coefficient_name(std::size_t index) { return fmt::format("c{}", index); }

/// A polynomial's terms cancel, so they need more digits than its value has.
constexpr int kCoefficientDigits = 15;

std::string slot_fact(std::string_view profile, std::string_view type, std::int64_t minute, double kwh) {
  return fmt::format("{}\t{}\t{}\t{:.9g}", profile, type, minute, kwh + 0.0);
}

std::string dynamization_fact(std::string_view profile, const Dynamization& dynamization) {
  std::string fact = fmt::format("{}\t{}", profile, name_of(dynamization.form));
  for (const double coefficient : dynamization.coefficients)
    fact += fmt::format("\t{:.{}g}", coefficient + 0.0, kCoefficientDigits);
  return fact;
}

constexpr const char* kCalendarWords = "calendar.csv names";

ContentChecksum checksum_of(const Calendar& calendar) {
  ContentChecksum checksum;
  for (std::size_t place = 0; place < calendar.rules.size(); ++place) {
    const CalendarRule& rule = calendar.rules[place];
    checksum.add(fmt::format("{}\t{}\t{}\t{}\t{}", place, format_month_day(rule.from),
                             format_month_day(rule.to), format_kinds(rule.kinds), calendar.types[rule.type]));
  }
  return checksum;
}

/// Calls `visit(profile, day type, minute, kwh)` for each row of profiles.csv.
template <class Visit>
void for_each_profile_row(const Model& model, Visit visit) {
  for (int profile = 0; profile < std::ssize(model.profiles); ++profile) {
    for (int type = 0; type < model.calendar.size(); ++type) {
      int minute = 0;
      for (const double share : model.shape(profile, type)) {
        visit(model.profiles[profile].name, model.calendar.types[type], minute, share * kProfileKwh);
        minute += model.clock.slot_minutes();
      }
    }
  }
}

void write_profiles(const fs::path& path, const Model& model) {
  CsvWriter file(path, {"profile", "day_type", "start", "kwh"});
  for_each_profile_row(model, [&](std::string_view profile, std::string_view type, int minute, double kwh) {
    file.text(profile).text(type).text(format_time(minute)).number(kwh).end_row();
  });
  file.finish();
}

void write_dynamizations(const fs::path& path, const Model& model) {
  std::size_t width = 0;
  for (const Dynamization& one : model.dynamizations) width = std::max(width, one.coefficients.size());
  CsvWriter file(path);
  file.text("profile").text("function");
  for (std::size_t index = 0; index < width; ++index) file.text(coefficient_name(index));
  file.end_row();
  for (const Profile& profile : model.profiles) {
    const Dynamization& one = model.dynamizations[profile.dynamization];
    file.text(profile.name).text(name_of(one.form));
    for (std::size_t index = 0; index < width; ++index) {
      file.number(index < one.coefficients.size() ? std::optional(one.coefficients[index]) : std::nullopt,
                  kCoefficientDigits);
    }
    file.end_row();
  }
  file.finish();
}

std::map<std::string, Dynamization> read_dynamizations(const fs::path& path,
                                                       const TableChecksums& checksums) {
  constexpr std::size_t kFirst = 2;
  std::vector<Column> columns = {{{"profile"}}, {{"function"}}};
  for (std::size_t index = 0; index < kMostCoefficients; ++index)
    columns.push_back({{coefficient_name(index)}, Column::Kind::kNumber, false});
  Table table(path, columns);
  std::map<std::string, Dynamization> result;
  ContentChecksum checksum;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    Dynamization one{parse_name<Dynamization::Form>(table.required_text(row, 1), table.place(row)), {}};
    std::size_t count = kMostCoefficients;
    while (count > 1 && table.text(row, kFirst + count - 1).empty()) --count;
    if (one.form == Dynamization::Form::kFourier && count % 2 == 0) ++count;  // A cosine needs its sine.
    for (std::size_t index = 0; index < count; ++index)
      one.coefficients.push_back(table.number(row, kFirst + index));
    if (!result.try_emplace(table.required_text(row, 0), one).second)
      refuse("{}: this profile appears twice. Keep one.", table.place(row));
    checksum.add(dynamization_fact(table.text(row, 0), one));
  }
  require_unchanged(path, checksum, checksums);
  return result;
}

struct NamedShapes {
  std::string name;
  Matrix<double> shapes;
};

std::vector<NamedShapes> read_shapes(const fs::path& path, const Model& model,
                                     const TableChecksums& checksums) {
  enum { kProfile, kType, kStart, kKwh };
  Table table(path, {{{"profile"}}, {{"day_type"}}, {{"start"}}, {{"kwh"}, Column::Kind::kNumber}});
  const std::vector<std::string>& types = model.calendar.types;
  const std::chrono::minutes length(model.clock.slot_minutes());
  std::vector<NamedShapes> profiles;
  std::map<std::string, std::size_t> index;
  ContentChecksum checksum;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const auto [entry, is_new] = index.try_emplace(table.required_text(row, kProfile), profiles.size());
    if (is_new) profiles.push_back({entry->first, Matrix<double>(types.size(), model.clock.slots, kMissing)});
    const std::optional<std::chrono::seconds> start = parse_time_of_day(table.required_text(row, kStart));
    if (!start || *start >= Days(1) || (*start % length).count() != 0) {
      refuse("{}: {} is not the start of a slot of {} minutes. Write it as HH:MM.", table.place(row),
             quote(table.text(row, kStart)), length.count());
    }
    const double kwh = table.number(row, kKwh);
    checksum.add(slot_fact(entry->first, table.text(row, kType), start->count() / 60, kwh));

    const auto type = std::find(types.begin(), types.end(), table.required_text(row, kType));
    if (type == types.end()) continue;  // An edited calendar need not use every type.
    double& share = profiles[entry->second].shapes(type - types.begin(), *start / length);
    if (!std::isnan(share)) refuse("{}: this slot appears twice. Keep one.", table.place(row));
    share = kwh / kProfileKwh;
  }
  require_unchanged(path, checksum, checksums);
  return profiles;
}

}  // namespace

TableChecksums checksums_of_tables(const Model& model) {
  ContentChecksum dynamizations;
  for (const Profile& profile : model.profiles)
    dynamizations.add(dynamization_fact(profile.name, model.dynamizations[profile.dynamization]));
  ContentChecksum profiles;
  for_each_profile_row(model, [&](std::string_view profile, std::string_view type, int minute, double kwh) {
    profiles.add(slot_fact(profile, type, minute, kwh));
  });
  return {{"calendar.csv", checksum_of(model.calendar).text()},
          {kCalendarWords, checksum_of_words(model.calendar).text()},
          {"dynamization.csv", dynamizations.text()},
          {"profiles.csv", profiles.text()}};
}

void write_model_tables(const fs::path& folder, const Model& model) {
  write_calendar(folder / "calendar.csv", model.calendar);
  write_dynamizations(folder / "dynamization.csv", model);
  write_profiles(folder / "profiles.csv", model);
}

Model read_model_tables(const fs::path& folder, const Clock& clock, int reference_year,
                        const TableChecksums& checksums) {
  ContentChecksum words;
  Model model{clock,
              read_calendar(folder / "calendar.csv", clock.holidays, reference_year, &words),
              reference_year,
              {},
              {},
              {}};
  require_unchanged(folder / "calendar.csv", checksum_of(model.calendar), checksums);
  require_unchanged(folder / "calendar.csv", words, checksums, kCalendarWords);
  const std::map<std::string, Dynamization> dynamizations =
      read_dynamizations(folder / "dynamization.csv", checksums);
  for (const auto& [name, shapes] : read_shapes(folder / "profiles.csv", model, checksums)) {
    const auto found = dynamizations.find(name);
    if (found == dynamizations.end()) {
      refuse("{}: profile {} has no line. Add one, with the function none if it has no season.",
             (folder / "dynamization.csv").string(), quote(name));
    }
    model.add_profile(name, shapes, found->second);
  }
  verify(model, (folder / "profiles.csv").string());
  return model;
}

}  // namespace slpforge
