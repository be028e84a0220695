#include "market/family_files.hpp"

#include <fmt/format.h>

#include <set>

#include "base/csv_writer.hpp"
#include "market/book.hpp"

namespace slpforge {

FamilyFiles::FamilyFiles(const AssignedModel& assigned, const ExportOptions& options, const FamilyRule& rule,
                         int normal_zone)
    : assigned_(assigned),
      options_(options),
      rule_(rule),
      families_(families_of(assigned.model, options.profiles, rule, options.slot_minutes, normal_zone)) {}

void FamilyFiles::write_table(const std::filesystem::path& path) const {
  CsvWriter file(path, {}, options_.style);
  file.text("profile").text("temperature").text("tmz").text("seen");
  for (int minute = 0; minute < kMinutesPerDay; minute += options_.slot_minutes)
    file.text(format_time(minute));
  file.end_row();
  for (std::size_t family = 0; family < families_.size(); ++family) {
    for (const FamilyCurve& curve : families_[family].curves) {
      file.text(name_of_family(family))
          .integer(curve.celsius)
          .integer(curve.tmz)
          .text(curve.is_seen ? "yes" : "no");
      for (const double value : curve.values) file.number(value, 7);
      file.end_row();
    }
  }
  file.finish();
}

void FamilyFiles::write_specific_work(const std::filesystem::path& path) const {
  CsvWriter file(path, {"customer", "profile", "specific_work_kwh_per_kelvin"}, options_.style);
  std::set<std::string_view> names;
  for (std::size_t family = 0; family < families_.size(); ++family) names.insert(name_of_family(family));
  for (const CustomerEntry& entry : assigned_.assignments) {
    // The sum of TMZ is the weather's, and so the same for every profile.
    if (names.contains(entry.profile) || names.contains(kAllProfile))
      file.text(entry.customer)
          .text(entry.profile)
          .number(entry.annual_kwh / families_[0].annual_tmz, 7)
          .end_row();
  }
  file.finish();
}

void FamilyFiles::write_workbook(const std::filesystem::path& path) const {
  Book book(path);
  for (std::size_t family = 0; family < families_.size(); ++family) {
    book.add_sheet(name_of_family(family), 30.0);
    book.text(0, 0, name_of_family(family) + ", in K/h", true);
    std::size_t row = 0;
    for (const char* label : {"Equivalent temperature (°C)", "TMZ", "Seen in the training"})
      book.text(++row, 0, label, true);
    for (int minute = 0; minute < kMinutesPerDay; minute += options_.slot_minutes)
      book.text(++row, 0, format_time(minute));
    std::size_t column = 0;
    for (const FamilyCurve& curve : families_[family].curves) {
      book.number(1, ++column, curve.celsius, false);
      book.number(2, column, curve.tmz, false);
      book.text(row = 3, column, curve.is_seen ? "yes" : "no");
      for (const double value : curve.values) book.number(++row, column, value);
    }
  }
  book.add_sheet("Rule", 40.0);
  std::size_t row = 0;
  for (const auto& [label, values] : {std::pair("Weights of the day and those before", rule_.weights),
                                      {"Reference temperature (°C)", {1.0 * rule_.reference}},
                                      {"Limiting constant", {1.0 * rule_.limit}},
                                      {"Sum of TMZ in a normal year", {families_[0].annual_tmz}}}) {
    book.text(row, 0, label, true);
    for (std::size_t at = 0; at < values.size(); ++at) book.number(row, at + 1, values[at], false);
    ++row;
  }
  book.close();
}

std::string FamilyFiles::write_messages(const std::filesystem::path& path,
                                        const Interchange& interchange) const {
  InterchangeWriter writer(interchange);
  for (std::size_t family = 0; family < families_.size(); ++family) {
    std::vector<std::string> segments = {fmt::format("DTM+157:{}01:610", options_.year)};
    for (const FamilyCurve& curve : families_[family].curves) {
      segments.push_back(fmt::format("LIN+{}", curve.tmz));
      segments.emplace_back("PIA+5+1-1?:9.99.0:Z02");
      for (const double value : curve.values) segments.push_back(fmt::format("QTY+187:{:.5f}", value));
    }
    writer.add_message(kFamilyOfCurves, name_of_family(family), segments);
  }
  return writer.write(path);
}

}  // namespace slpforge
