#include "ingest/intake.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/fail.hpp"
#include "tables/csv_reader.hpp"

namespace slpforge {

Intake::Intake(const Input& input, const ImportOptions& options, Spool& spool, SkippedRows& skipped,
               Progress& progress)
    : input_(input),
      options_(options),
      spool_(spool),
      skipped_(skipped),
      progress_(progress),
      stage_("Reading " + std::filesystem::path(input.name).filename().string()),
      report_{input.name} {
  advance(0.0);
}

void Intake::fail(std::int64_t line, const std::string& reason) const {
  refuse("{}: {}", place_of(input_.name, line), reason);
}

int Intake::customer(std::string_view id, std::int64_t line) {
  id = trim(id);
  if (id.empty() || id.size() > kLongestId || id.find('\0') != std::string_view::npos)
    fail(line, fmt::format("the id {} is empty, over {} bytes long or not text. Correct it.", quote(id),
                           kLongestId));
  return spool_.customer(id);
}

std::optional<Flow> Intake::flow_of(const Channel& channel) const {
  const ChannelMeaning& meaning = channel.meaning;
  const bool is_listed =
      std::any_of(options_.channels.begin(), options_.channels.end(),
                  [&](const std::string& name) { return lower(name) == lower(to_utf8(channel.name)); });
  if (is_listed) return options_.flow.value_or(Flow::kOfftake);
  const bool is_signed = options_.flow == Flow::kNet;
  if (meaning.is_left_out()) return is_signed && channel.name == "net" ? options_.flow : std::nullopt;
  // A table has weighed the option against its other columns.
  const bool is_imposed = options_.flow && (report_.format != Format::kTable || is_signed);
  if (!meaning.may_be_offtake()) return is_signed ? std::nullopt : std::optional(Flow::kFeedIn);
  if (!options_.channels.empty() && !channel.name.empty()) return std::nullopt;
  return is_imposed ? options_.flow : Flow::kOfftake;
}

std::uint32_t Intake::number_of(const Series& series) {
  const auto [entry, is_new] =
      series_.try_emplace({series.name.is_feed_in, series.meter, series.channel, series.kind});
  if (is_new) entry->second = spool_.add_series(series);
  if (is_new && series.kind == Series::Kind::kRegister)
    spool_.add_series({.kind = Series::Kind::kRegisterRest, .name = series.name});
  return entry->second;
}

Route Intake::route(const Channel& channel) {
  const std::string name = to_utf8(channel.name);
  const std::optional<Flow> flow = flow_of(channel);
  if (!flow) {
    LeftOutChannel& left_out = report_.left_out[name];
    left_out.reason = name_of(channel.meaning.kind);
    return {.left_out = &left_out};
  }
  if (!options_.unit && !channel.unit) assume("It names no unit, so values are taken as kWh (--unit).");
  const Unit unit = options_.unit.value_or(channel.unit.value_or(Unit::kKilowattHours));
  const bool is_register = options_.registers.value_or(channel.meaning.is_register && !is_power(unit));
  if (is_register && is_power(unit))
    refuse("{}: a register counts energy, but the unit is {}. Pass `unit`, or `register_` no.", input_.name,
           name_of(unit));
  report_.units.insert(unit);
  report_.registers |= is_register;
  if (is_register && flow == Flow::kNet)
    refuse("{}: a register that runs both ways cannot be split. Export each direction's register.",
           input_.name);
  const bool is_feed_in = flow == Flow::kFeedIn;
  if (is_feed_in || !name.empty()) (is_feed_in ? report_.feed_in_channels : report_.channels).insert(name);

  const bool is_whole = channel.meaning.is_total && (options_.channels.empty() || is_feed_in);
  const bool is_tariff = flow == Flow::kOfftake && !is_whole && channel.meaning.is_part;
  Series series{input_.name,
                is_whole ? "" : name,
                is_register      ? Series::Kind::kRegister
                : is_power(unit) ? Series::Kind::kPower
                                 : Series::Kind::kEnergy,
                report_.stamp,
                issues_,
                channel.meter,
                {is_feed_in, is_tariff ? channel.tariff.value_or(register_name(name)) : ""}};
  Route route{number_of(series), to_kilo(unit) * channel.factor, is_register};
  series.name = kFeedInSeries;
  if (flow == Flow::kNet) route.below_zero = number_of(series);
  return route;
}

void Intake::keep(const Route& route, int customer, const Value& value) {
  constexpr std::int64_t kEndOfTime = std::int64_t{kLastYear + 1 - 1970} * 366 * kMinutesPerDay;
  const double kilo = value.amount * route.factor;

  if (!(std::abs(kilo) <= kLargestKwh))
    return reject(value.line,
                  fmt::format("{} is no meter's reading. Correct it, or leave the cell empty.", value.amount),
                  "");
  if (value.minute < -kMinutesPerDay || value.minute > kEndOfTime)
    return reject(value.line,
                  fmt::format("its time is outside the years {} to {}. Correct it.", kFirstYear, kLastYear),
                  "");
  const bool counts = value.quality == Quality::kMeasured ||
                      (value.quality == Quality::kEstimated && !options_.measured_only);
  if (value.quality != Quality::kMeasured)
    ++(value.quality == Quality::kEstimated ? report_.estimated : report_.unusable);
  report_.values += counts ? 1 : 0;
  if (route.is_register && !counts) return;

  Reading reading{static_cast<std::int32_t>(value.minute), counts ? static_cast<float>(kilo) : kMissing,
                  static_cast<std::uint32_t>(value.line)};
  reading.length = route.is_register ? 0 : static_cast<std::uint32_t>(value.length) & 63U;
  if (route.below_zero) {
    Reading fed_in = reading;
    fed_in.series = *route.below_zero & 0xFFFFFU;
    if (counts)
      std::tie(reading.value, fed_in.value) =
          std::pair(std::max(0.0F, reading.value), std::max(0.0F, -reading.value));
    spool_.add(customer, fed_in);
  }
  reading.series = route.series & 0xFFFFFU;
  spool_.add(customer, reading);
  if (!route.is_register) return;
  reading.value = static_cast<float>(kilo - reading.value);
  ++reading.series;
  spool_.add(customer, reading);
}

void Intake::leave_out_as_coarse(const Value& value) {
  if (!coarse_line_) coarse_line_ = value.line;
  LeftOutChannel& left_out = report_.left_out["longer than an hour"];
  left_out = {name_of(ChannelMeaning::Kind::kCoarse), left_out.values + 1, left_out.sum + value.amount};
}

void Intake::set_issue(Issue issue) {
  if (!issues_) issues_ = std::make_shared<std::vector<Issue>>();
  if (issues_->empty() || issues_->back().second != issue.second || issues_->back().meter != issue.meter)
    issues_->push_back(std::move(issue));
}

void Intake::finish() const {
  if (coarse_line_ && report_.values == 0 && report_.estimated == 0) fail(*coarse_line_, kTooCoarse);
}

void Intake::set_stamp(Stamp stamp) {
  report_.stamp = stamp;
  for (const auto& [key, number] : series_) spool_.series(number).stamp = stamp;
}

void Intake::assume(const std::string& sentence) {
  if (std::find(report_.assumptions.begin(), report_.assumptions.end(), sentence) ==
      report_.assumptions.end())
    report_.assumptions.push_back(sentence);
}

}  // namespace slpforge
