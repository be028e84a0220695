#include "model/solar_table.hpp"

#include <cmath>
#include <map>
#include <string>
#include <vector>

#include "base/csv_writer.hpp"
#include "base/fail.hpp"
#include "tables/table.hpp"

namespace slpforge {
namespace {

constexpr std::array kKnowsNames = {"date", "weather"};

/// Calls `visit(keys, coefficients)` for each row of the file.
template <class Response, class Visit>
void for_each_solar_row(const Model& model, Response& response, Visit visit) {
  for (std::size_t profile = 0; profile < model.profiles.size(); ++profile) {
    for (std::size_t knows = 0; knows < kKnowsNames.size(); ++knows) {
      auto& coefficients = response.coefficients[profile][knows];
      for (std::size_t term = 0; term < coefficients.rows(); ++term)
        visit(std::vector<std::string>{model.profiles[profile].name, kKnowsNames[knows], kSkyTerms[term]},
              coefficients.row(term));
    }
  }
}

long long in_thousandths(double share) { return std::llround(share * kProfileKwh * 1e3); }

ContentChecksum checksum_of_response(const Model& model, const SolarResponse& response) {
  ContentChecksum sum;
  for_each_solar_row(model, response, [&](std::vector<std::string> cells, std::span<const double> shares) {
    for (const double share : shares) cells.push_back(std::to_string(in_thousandths(share)));
    sum.add(join(cells, "\t"));
  });
  return sum;
}

}  // namespace

ContentChecksum checksum_of_solar(const Model& model) {
  return checksum_of_response(model, model.solar.value());
}

void write_solar(const std::filesystem::path& folder, const Model& model) {
  CsvWriter file(folder / kSolarFile);
  file.text("profile").text("knows").text("sky_term");
  for (const char* name : kSunTerms) file.text(name);
  file.end_row();
  for_each_solar_row(model, model.solar.value(),
                     [&](const std::vector<std::string>& keys, std::span<const double> shares) {
                       for (const std::string& key : keys) file.text(key);
                       for (const double share : shares)
                         file.number(static_cast<double>(in_thousandths(share)) / 1e3, 15);
                       file.end_row();
                     });
  file.finish();
}

SolarResponse read_solar(const std::filesystem::path& folder, const Model& model, Location location,
                         bool has_weather, const TableChecksums& checksums) {
  constexpr std::size_t kKeys = 3;
  std::vector<Column> columns = {{{"profile"}}, {{"knows"}}, {{"sky_term"}}};
  for (const char* name : kSunTerms) columns.push_back({{name}, Column::Kind::kNumber});
  Table table(folder / kSolarFile, columns);
  std::map<std::vector<std::string>, std::size_t> rows;
  for (std::size_t row = 0; row < table.rows(); ++row)
    rows[{table.text(row, 0), table.text(row, 1), table.text(row, 2)}] = row;
  SolarResponse response{location, {}};
  response.coefficients.assign(model.profiles.size(),
                               {Matrix<double>(kSkyTermsOfDate, kSunTerms.size()),
                                Matrix<double>(has_weather ? kSkyTerms.size() : 0, kSunTerms.size())});
  for_each_solar_row(model, response, [&](const std::vector<std::string>& keys, std::span<double> shares) {
    if (!rows.contains(keys))
      refuse("{}: it is damaged, as the row {} is missing. Restore it.", table.name(), quote(join(keys)));
    for (std::size_t term = 0; term < shares.size(); ++term) {
      shares[term] = table.number(rows[keys], kKeys + term) / kProfileKwh;
      if (std::abs(shares[term]) > 1e3)
        refuse("{}: {} is too large. Correct it.", table.place(rows[keys]), kSunTerms[term]);
    }
  });
  require_unchanged(folder / kSolarFile, checksum_of_response(model, response), checksums);
  return response;
}

}  // namespace slpforge
