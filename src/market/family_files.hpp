#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "market/interchange.hpp"
#include "market/profile_tables.hpp"
#include "model/assigned_model.hpp"
#include "model/family.hpp"

namespace slpforge {

/// The families of an export's profiles, in each of their forms.
class FamilyFiles {
 public:
  /// Model and options must outlive it.
  FamilyFiles(const AssignedModel& assigned, const ExportOptions& options, const FamilyRule& rule,
              int normal_zone);

  [[nodiscard]] const std::vector<Family>& families() const { return families_; }

  /// profile,temperature,tmz,seen and a column for each slot.
  void write_table(const std::filesystem::path& path) const;
  /// A sheet for each profile, with a column for each temperature, and one for the rule.
  void write_workbook(const std::filesystem::path& path) const;
  /// Use case 13011, valid from January of the options' year. Returns the name that the market wants the file
  /// to have.
  [[nodiscard]] std::string write_messages(const std::filesystem::path& path,
                                           const Interchange& interchange) const;
  /// customer,profile,specific_work_kwh_per_kelvin, for the model's customers that have one of the profiles.
  void write_specific_work(const std::filesystem::path& path) const;

 private:
  [[nodiscard]] const std::string& name_of_family(std::size_t family) const {
    return assigned_.model.profiles[options_.profiles[family]].name;
  }

  const AssignedModel& assigned_;
  const ExportOptions& options_;
  FamilyRule rule_;
  std::vector<Family> families_;
};

}  // namespace slpforge
