// The message E66 of SDAT-CH: an element MeteringData for each metering point and product.
#include <algorithm>
#include <chrono>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>

#include "base/fail.hpp"
#include "ingest/formats/formats.hpp"
#include "tables/text_source.hpp"
#include "tables/xml_stream.hpp"

namespace slpforge {
namespace {

std::string text_at(pugi::xml_node node, std::initializer_list<std::string_view> path) {
  for (const std::string_view name : path) node = child_named(node, name);
  return std::string(trim(text_in(node)));
}

std::optional<Instant> instant_in(const std::string& text) {
  const std::optional<Timestamp> stamp = TimestampReader(DateOrder::kAuto).read(text);
  if (!stamp || !stamp->time) return std::nullopt;
  return stamp->date + *stamp->time - stamp->offset.value_or(std::chrono::minutes(0));
}

void take_metering_data(Intake& intake, pugi::xml_node data, std::int64_t line) {
  using Kind = ChannelMeaning::Kind;
  const std::string consumer = text_at(data, {"ConsumptionMeteringPoint", "VSENationalID"});
  const std::string producer = text_at(data, {"ProductionMeteringPoint", "VSENationalID"});
  const std::string product = text_at(data, {"Product", "ID"});
  const std::string unit_name = text_at(data, {"Product", "MeasureUnit"});
  const std::optional<Unit> unit = unit_name == "KWT" ? Unit::kKilowatts : unit_named(unit_name);
  // Active energy, and active power.
  const bool is_active = unit && (product == "8716867000030" || product == "8716867000016");
  const Route route =
      intake.route(!is_active          ? Channel{fmt::format("product {}", product),
                                        {unit_name == "K3" ? Kind::kReactive : Kind::kOther}}
                   : !consumer.empty() ? Channel{"consumption", {Kind::kConsumption, false, true}, unit}
                   : !producer.empty() ? Channel{"production", {Kind::kFeedIn, false, true}, unit}
                                       : Channel{"exchange or sum", {Kind::kOther}});
  const std::optional<Instant> start = instant_in(text_at(data, {"Interval", "StartDateTime"}));
  const std::string step_unit = text_at(data, {"Resolution", "Unit"});
  const long long step =
      std::clamp<long long>(parse_integer(text_at(data, {"Resolution", "Resolution"})).value_or(0), 0,
                            100'000) *
      (step_unit == "MIN"   ? 1
       : step_unit == "HUR" ? 60
                            : kMinutesPerDay);
  if (route.left_out == nullptr && (!start || step == 0))
    return intake.reject(line, "this MeteringData lacks its start or its resolution. Fetch the file again.",
                         "");
  for_each_child(data, "Observation", [&](pugi::xml_node one) {
    const long long position = parse_integer(text_at(one, {"Position", "Sequence"})).value_or(0);
    const std::optional<double> amount = parse_double(text_at(one, {"Volume"}));
    if (!amount || position < 1 || position > 1'000'000)
      return intake.reject(
          line, "an observation in this MeteringData lacks its position or its volume. Correct it.", "");
    // Only provisional and estimated values have a condition.
    const Quality quality = text_at(one, {"Condition"}).empty() ? Quality::kMeasured : Quality::kEstimated;
    intake.add(route, [&] { return intake.customer(consumer.empty() ? producer : consumer, line); },
               {*amount, minute_of(start.value_or(Instant())) + (position - 1) * step, step, line, quality});
  });
}

}  // namespace

void read_sdat(Intake& intake) {
  const auto for_each = [&](std::string_view name, const auto& visit) {
    TextSource source(intake.input().path, intake.input().name);
    for_each_element(
        [&](std::string& text) {
          intake.advance(source.share_read());
          return source.read(text);
        },
        name, source.name(), visit);
  };
  Instant created;
  for_each("InstanceDocument", [&](pugi::xml_node document, std::int64_t /*line*/) {
    created = instant_in(text_at(document, {"Creation"})).value_or(created);
  });
  intake.set_issue({0, created.time_since_epoch().count()});
  bool has_data = false;
  for_each("MeteringData", [&](pugi::xml_node data, std::int64_t line) {
    has_data = true;
    take_metering_data(intake, data, line);
  });
  if (!has_data)
    refuse("{}: this XML has no MeteringData. Ask for the message E66 of SDAT-CH.", intake.input().name);
}

}  // namespace slpforge
