#include "derive/cell_result.hpp"

#include <nlohmann/json.hpp>

#include "base/checksum.hpp"

namespace nlohmann {

template <class T>
struct adl_serializer<std::optional<T>> {
  static void to_json(json& out, const std::optional<T>& value) { out = value ? json(*value) : json(); }
  static void from_json(const json& in, std::optional<T>& value) {
    value = in.is_null() ? std::nullopt : std::optional(in.get<T>());
  }
};

}  // namespace nlohmann

namespace slpforge {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Cell, day_types, profiles, metric, init, fuzzifier)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(IndexValues, values)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Diagnostics, indices, distinct_patterns, iterations, sampled)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(BandErrors, mape, nrmse)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Score::Week, number, errors)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Score, weeks, bands, actual_kwh, forecast_kwh)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(CellResult, cell, day_types, profiles, diagnostics, held_out, test,
                                   held_out_without_curves)

std::string encode(const CellResult& result) {
  const std::string text = nlohmann::json(result).dump();
  return checksum_of_text(text) + "\n" + text;
}

std::optional<CellResult> decode_cell_result(std::string_view bytes) {
  const std::size_t end = bytes.find('\n');
  if (end == std::string_view::npos || bytes.substr(0, end) != checksum_of_text(bytes.substr(end + 1)))
    return std::nullopt;
  try {
    return nlohmann::json::parse(bytes.substr(end + 1)).get<CellResult>();
  } catch (const nlohmann::json::exception&) {
    return std::nullopt;
  }
}

}  // namespace slpforge
