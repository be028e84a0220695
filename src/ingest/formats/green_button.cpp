#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/fail.hpp"
#include "ingest/formats/formats.hpp"
#include "tables/text_source.hpp"
#include "tables/xml_stream.hpp"

namespace slpforge {
namespace {

std::optional<long long> integer_in(pugi::xml_node parent, std::string_view name) {
  return parse_integer(trim(text_in(child_named(parent, name))));
}

/// An entry of the feed, and how it is joined to the others.
struct FeedEntry {
  std::string self;
  std::string up;
  std::vector<std::string> related;

  explicit FeedEntry(pugi::xml_node entry) {
    for_each_child(entry, "link", [&](pugi::xml_node link) {
      const std::string_view relation = link.attribute("rel").value();
      std::string target = link.attribute("href").value();
      if (target.ends_with('/')) target.pop_back();
      if (relation == "self") self = target;
      if (relation == "up") up = target;
      if (relation == "related") related.push_back(target);
    });
  }

  [[nodiscard]] bool leads_to(const FeedEntry& other) const {
    const bool lies_under = !self.empty() && other.self.starts_with(self + "/");
    return lies_under || std::any_of(related.begin(), related.end(), [&](const std::string& link) {
             return link == other.self || link == other.up;
           });
  }
  [[nodiscard]] std::string id() const { return self.substr(self.rfind('/') + 1); }
};

Channel channel_of_type(pugi::xml_node type) {
  using Kind = ChannelMeaning::Kind;
  const long long unit = integer_in(type, "uom").value_or(72);
  const long long flow = integer_in(type, "flowDirection").value_or(1);
  const long long accumulation = integer_in(type, "accumulationBehaviour").value_or(4);
  const bool is_active = unit == 72 || unit == 38;
  const Kind kind = unit == 73 || unit == 71 || unit == 63 ? Kind::kReactive
                    : is_active && flow == 19              ? Kind::kFeedIn
                    : is_active && flow <= 1               ? Kind::kConsumption
                                                           : Kind::kOther;
  const std::string name = !is_active   ? fmt::format("uom-{}", unit)
                           : flow <= 1  ? "delivered"
                           : flow == 19 ? "received"
                           : flow == 4  ? "net"
                                        : fmt::format("flow-{}", flow);
  return {
      name,
      {kind, false, true, accumulation == 1 || accumulation == 3},
      unit == 38 ? Unit::kWatts : Unit::kWattHours,
      std::pow(10.0, std::clamp<long long>(integer_in(type, "powerOfTenMultiplier").value_or(0), -12, 12))};
}

/// Entries come in any order, so the file is read once for what the readings mean, and once for them.
class GreenButtonReader {
 public:
  explicit GreenButtonReader(Intake& intake) : intake_(intake) {}

  void read() {
    for_each_resource([&](const FeedEntry& entry, pugi::xml_node resource, std::int64_t /*line*/) {
      const std::string_view kind = local_name(resource);
      if (kind == "UsagePoint")
        points_.emplace_back(entry,
                             integer_in(child_named(resource, "ServiceCategory"), "kind").value_or(0) == 0);
      if (kind == "MeterReading") meter_readings_.push_back(entry);
      if (kind == "ReadingType") types_.emplace_back(entry, channel_of_type(resource));
    });
    if (types_.empty())
      refuse(
          "{}: this XML has no ReadingType, so it is not a Green Button feed. Export it as Green Button or "
          "as CSV.",
          intake_.input().name);
    for_each_resource([&](const FeedEntry& entry, pugi::xml_node resource, std::int64_t line) {
      if (local_name(resource) == "IntervalBlock") take_block(entry, resource, line);
    });
    const bool has_none = intake_.report().values == 0 && intake_.report().estimated == 0;
    if (coarse_line_ && has_none) intake_.fail(*coarse_line_, kTooCoarse);
  }

 private:
  void for_each_resource(const std::function<void(const FeedEntry&, pugi::xml_node, std::int64_t)>& visit) {
    TextSource source(intake_.input().path, intake_.input().name);
    for_each_element([&](std::string& text) { return source.read(text); }, "entry", source.name(),
                     [&](pugi::xml_node node, std::int64_t line) {
                       intake_.advance(source.share_read());
                       const FeedEntry entry(node);
                       for (const pugi::xml_node resource : child_named(node, "content").children())
                         visit(entry, resource, line);
                     });
  }

  /// Where there is only one, a feed's links need not be right.
  template <class Item, class Is>
  const Item* linked(const std::vector<Item>& items, Is is) const {
    const auto found = std::find_if(items.begin(), items.end(), is);
    return found != items.end() ? &*found : items.size() == 1 ? items.data() : nullptr;
  }

  /// The file's name for its only meter, as a feed numbers its usage points from 1.
  [[nodiscard]] std::string id_of(const FeedEntry* point) const {
    const auto electric =
        std::count_if(points_.begin(), points_.end(), [](const auto& one) { return one.second; });
    if (electric <= 1 && !intake_.options().customer.empty()) return intake_.options().customer;
    if (point == nullptr || (electric <= 1 && point->id().size() < 6)) return intake_.input().stem;
    const auto namesakes = std::count_if(points_.begin(), points_.end(),
                                         [&](const auto& one) { return one.first.id() == point->id(); });
    return namesakes > 1            ? point->self
           : point->id().size() < 6 ? intake_.input().stem + "/" + point->id()
                                    : point->id();
  }

  void take_block(const FeedEntry& entry, pugi::xml_node block, std::int64_t line) {
    const FeedEntry* reading =
        linked(meter_readings_, [&](const FeedEntry& one) { return one.leads_to(entry); });
    const auto* type = linked(types_, [&](const auto& one) {
      return reading != nullptr &&
             std::count(reading->related.begin(), reading->related.end(), one.first.self) > 0;
    });
    const auto* point = linked(
        points_, [&](const auto& one) { return one.first.leads_to(reading != nullptr ? *reading : entry); });
    if (type == nullptr || (point == nullptr && !points_.empty()))
      intake_.fail(line, "no link says whose readings these are, or in which unit. Export the file again.");
    Channel channel = type->second;
    if (point != nullptr && !point->second) channel = {"gas or water", {ChannelMeaning::Kind::kOther}};
    const Route route = intake_.route(channel);
    const int customer = route.left_out != nullptr
                             ? 0
                             : intake_.customer(id_of(point != nullptr ? &point->first : nullptr), line);

    for_each_child(block, "IntervalReading", [&](pugi::xml_node one) {
      const pugi::xml_node period = child_named(one, "timePeriod");
      const long long start = integer_in(period, "start").value_or(-1);
      const long long seconds = integer_in(period, "duration").value_or(0);
      const std::optional<double> amount = parse_double(trim(text_in(child_named(one, "value"))));
      if (!amount || start < 0 || start % 60 != 0 || seconds < 59)
        return intake_.reject(line,
                              "a reading in this entry lacks its value, or a start and a duration in whole "
                              "minutes. Correct it.",
                              "");
      if (seconds > 3600 &&
          route.left_out == nullptr) {  // A feed may hold daily totals beside its intervals.
        coarse_line_ = line;
        return intake_.add(intake_.route({"longer than an hour", {ChannelMeaning::Kind::kOther}}),
                           [] { return 0; }, {*amount});
      }
      const long long code = integer_in(child_named(one, "ReadingQuality"), "quality").value_or(0);
      const Quality quality = code == 10                                          ? Quality::kUnusable
                              : code == 7 || code == 8 || code == 9 || code == 12 ? Quality::kEstimated
                                                                                  : Quality::kMeasured;
      const long long minutes = (std::min(seconds, 86'400LL) + 1) / 60;
      intake_.add(route, [&] { return customer; },
                  {*amount, start / 60 + (route.is_register ? minutes : 0), minutes, line, quality});
    });
  }

  Intake& intake_;
  std::vector<std::pair<FeedEntry, bool>> points_;  ///< And whether each is of electricity.
  std::vector<FeedEntry> meter_readings_;
  std::vector<std::pair<FeedEntry, Channel>> types_;
  std::optional<std::int64_t> coarse_line_;
};

}  // namespace

void read_green_button(Intake& intake) { GreenButtonReader(intake).read(); }

}  // namespace slpforge
