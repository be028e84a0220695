#include "publish/model_tables.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "base/csv_writer.hpp"
#include "ingest/table.hpp"
#include "publish/calendar_file.hpp"

namespace slpforge {
namespace {

namespace fs = std::filesystem;

/// Of a Fourier series with twelve harmonics.
constexpr std::size_t kMostCoefficients = 25;

std::string coefficient_name(std::size_t index) { return fmt::format("c{}", index); }

void write_profiles(const fs::path& path, const Model& model) {
  CsvWriter file(path, {"profile", "day_type", "start", "kwh"});
  for (int profile = 0; profile < std::ssize(model.profiles); ++profile) {
    for (int type = 0; type < model.calendar.size(); ++type) {
      int minute = 0;
      for (const double share : model.shape(profile, type)) {
        file.text(model.profiles[profile].name).text(model.calendar.types[type]).text(format_time(minute));
        file.number(share * kProfileKwh).end_row();
        minute += model.clock.slot_minutes();
      }
    }
  }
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
    // A polynomial's terms cancel, so they need more digits than its value has.
    for (std::size_t index = 0; index < width; ++index) {
      file.number(index < one.coefficients.size() ? std::optional(one.coefficients[index]) : std::nullopt,
                  15);
    }
    file.end_row();
  }
  file.finish();
}

std::map<std::string, Dynamization> read_dynamizations(const fs::path& path) {
  constexpr std::size_t kFirst = 2;
  std::vector<Column> columns = {{{"profile"}}, {{"function"}}};
  for (std::size_t index = 0; index < kMostCoefficients; ++index)
    columns.push_back({{coefficient_name(index)}, Column::Kind::kNumber, false});
  Table table(path, columns);
  std::map<std::string, Dynamization> result;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    Dynamization one{parse_name<Dynamization::Form>(table.required_text(row, 1), table.place(row)), {}};
    std::size_t count = kMostCoefficients;
    while (count > 1 && table.text(row, kFirst + count - 1).empty()) --count;
    if (one.form == Dynamization::Form::kFourier && count % 2 == 0) ++count;  // A cosine needs its sine.
    for (std::size_t index = 0; index < count; ++index)
      one.coefficients.push_back(table.number(row, kFirst + index));
    if (!result.try_emplace(table.required_text(row, 0), one).second)
      refuse("{}: this profile appears twice. Keep one.", table.place(row));
  }
  return result;
}

struct NamedShapes {
  std::string name;
  Matrix<double> shapes;
};

std::vector<NamedShapes> read_shapes(const fs::path& path, const Model& model) {
  enum { kProfile, kType, kStart, kKwh };
  Table table(path, {{{"profile"}}, {{"day_type"}}, {{"start"}}, {{"kwh"}, Column::Kind::kNumber}});
  const std::vector<std::string>& types = model.calendar.types;
  const std::chrono::minutes length(model.clock.slot_minutes());
  std::vector<NamedShapes> profiles;
  std::map<std::string, std::size_t> index;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const auto [entry, is_new] = index.try_emplace(table.required_text(row, kProfile), profiles.size());
    if (is_new) profiles.push_back({entry->first, Matrix<double>(types.size(), model.clock.slots, kMissing)});
    const auto type = std::find(types.begin(), types.end(), table.required_text(row, kType));
    if (type == types.end()) continue;  // An edited calendar need not use every type.
    const std::optional<std::chrono::seconds> start = parse_time_of_day(table.required_text(row, kStart));
    if (!start || *start >= Days(1) || (*start % length).count() != 0) {
      refuse("{}: {} is not the start of a slot of {} minutes. Write it as HH:MM.", table.place(row),
             quote(table.text(row, kStart)), length.count());
    }
    double& share = profiles[entry->second].shapes(type - types.begin(), *start / length);
    if (!std::isnan(share)) refuse("{}: this slot appears twice. Keep one.", table.place(row));
    share = table.number(row, kKwh) / kProfileKwh;
  }
  return profiles;
}

}  // namespace

void write_model_tables(const fs::path& folder, const Model& model) {
  write_profiles(folder / "profiles.csv", model);
  write_dynamizations(folder / "dynamization.csv", model);
  write_calendar(folder / "calendar.csv", model.calendar);
}

Model read_model_tables(const fs::path& folder, const Clock& clock, int reference_year) {
  Model model{
      clock, read_calendar(folder / "calendar.csv", clock.holidays, reference_year), reference_year, {}, {},
      {}};
  const std::map<std::string, Dynamization> dynamizations = read_dynamizations(folder / "dynamization.csv");
  for (const auto& [name, shapes] : read_shapes(folder / "profiles.csv", model)) {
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
