#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <iterator>
#include <map>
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

struct ReadingType {
  Channel channel;
  /// For readings that do not have their own.
  long long seconds = 0;
  long long quality = 0;
};

ReadingType reading_type(pugi::xml_node type) {
  using Kind = ChannelMeaning::Kind;
  const long long unit = integer_in(type, "uom").value_or(72);
  const long long flow = integer_in(type, "flowDirection").value_or(1);
  const long long accumulation = integer_in(type, "accumulationBehaviour").value_or(4);
  const long long qualifier = integer_in(type, "dataQualifier").value_or(0);
  const long long commodity = integer_in(type, "commodity").value_or(0);
  const bool is_active = unit == 72 || unit == 38;
  // Of the qualifiers, 2 is a mean and 12 a plain value. The others are maxima and the like.
  const bool is_extreme =
      qualifier != 0 && qualifier != 2 && qualifier != 12 && qualifier != 26 && unit == 38;
  const bool is_electric = commodity <= 2 || commodity == 26;
  const Kind kind = unit == 73 || unit == 71 || unit == 63     ? Kind::kReactive
                    : !is_active || is_extreme || !is_electric ? Kind::kOther
                    : flow == 19                               ? Kind::kFeedIn
                    : flow <= 1                                ? Kind::kConsumption
                                                               : Kind::kOther;
  std::string name = !is_active     ? fmt::format("uom-{}", unit)
                     : !is_electric ? "gas or water"
                     : is_extreme   ? "peak demand"
                     : flow <= 1    ? "delivered"
                     : flow == 19   ? "received"
                     : flow == 4    ? "net"
                                    : fmt::format("flow-{}", flow);
  const std::size_t plain = name.size();
  for (const char* part : {"tou", "cpp", "consumptionTier"}) {
    if (const long long number = integer_in(type, part).value_or(0); number != 0)
      name += fmt::format(" {}-{}", part, number);
  }
  const bool is_part = name.size() > plain;
  return {
      {name,
       {kind, is_part, !is_part, accumulation == 1 || accumulation == 3 || accumulation == 9},
       unit == 38 ? Unit::kWatts : Unit::kWattHours,
       std::pow(10.0, std::clamp<long long>(integer_in(type, "powerOfTenMultiplier").value_or(0), -12, 12))},
      integer_in(type, "intervalLength").value_or(0),
      integer_in(type, "defaultQuality").value_or(0)};
}

/// In seconds from 1970. -1 where the block does not say.
struct Period {
  long long start = -1;
  long long seconds = 0;
};

/// Calls `visit(reading, period)`. A reading without a period follows the one before it.
template <class Visit>
void for_each_reading(pugi::xml_node block, const ReadingType& type, Visit visit) {
  constexpr long long kLatest = 1LL << 40;
  long long next =
      std::clamp(integer_in(child_named(block, "interval"), "start").value_or(-1), -1LL, kLatest);
  for_each_child(block, "IntervalReading", [&](pugi::xml_node one) {
    const pugi::xml_node own = child_named(one, "timePeriod");
    const Period period{std::clamp(own ? integer_in(own, "start").value_or(-1) : next, -1LL, kLatest),
                        std::clamp(integer_in(own, "duration").value_or(type.seconds), 0LL, kLatest)};
    next = period.start < 0 ? -1 : period.start + period.seconds;
    visit(one, period);
  });
}

/// Entries come in any order, so the file is read once for what the readings mean, and then for them.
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
      if (kind == "ReadingType") types_.emplace_back(entry, reading_type(resource));
    });
    if (types_.empty())
      refuse(
          "{}: this XML has no ReadingType, so it is not a Green Button feed. Export it as Green Button or "
          "as CSV.",
          intake_.input().name);
    const auto for_each_block = [&](auto take) {
      for_each_resource([&](const FeedEntry& entry, pugi::xml_node resource, std::int64_t line) {
        if (local_name(resource) == "IntervalBlock") (this->*take)(origin_of(entry, line), resource, line);
      });
    };
    if (types_.size() > 1) for_each_block(&GreenButtonReader::note_block);
    for_each_block(&GreenButtonReader::take_block);
  }

 private:
  struct Origin {
    const FeedEntry* point;
    ReadingType type;
  };
  /// Of two ways to give the same energy the lower is taken: energy before a register before power, and then
  /// the shorter.
  using Rank = std::pair<int, long long>;
  /// The ends of the times that are covered, by their starts.
  using Spans = std::map<long long, long long>;

  static Rank rank_of(const Channel& channel, Period period) {
    return {period.seconds > 3600          ? 3
            : channel.unit == Unit::kWatts ? 2
            : channel.meaning.is_register  ? 1
                                           : 0,
            period.seconds};
  }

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

  [[nodiscard]] Origin origin_of(const FeedEntry& entry, std::int64_t line) const {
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
    Origin origin{point != nullptr ? &point->first : nullptr, type->second};
    if (point != nullptr && !point->second)
      origin.type.channel = {"gas or water", {ChannelMeaning::Kind::kOther}};
    return origin;
  }

  void note_block(const Origin& origin, pugi::xml_node block, std::int64_t /*line*/) {
    std::map<Rank, Spans>& ranks = covered_[{origin.point, origin.type.channel.name}];
    for_each_reading(block, origin.type, [&](pugi::xml_node /*reading*/, Period period) {
      if (period.start < 0 || period.seconds < 59 || period.seconds > 3600) return;
      Spans& spans = ranks[rank_of(origin.type.channel, period)];
      const auto after = spans.upper_bound(period.start);
      const bool joins = after != spans.begin() && std::prev(after)->second >= period.start;
      long long& end = joins ? std::prev(after)->second : spans[period.start];
      end = std::max(end, period.start + period.seconds);
    });
  }

  static bool is_covered(const std::map<Rank, Spans>& ranks, Rank rank, Period period) {
    return std::any_of(ranks.begin(), ranks.lower_bound(rank), [&](const auto& better) {
      const auto after = better.second.lower_bound(period.start + period.seconds);
      return after != better.second.begin() && std::prev(after)->second > period.start;
    });
  }

  void take_block(const Origin& origin, pugi::xml_node block, std::int64_t line) {
    const Channel& channel = origin.type.channel;
    const Route route = intake_.route(channel);
    const std::map<Rank, Spans>& ranks = covered_[{origin.point, channel.name}];
    std::optional<int> customer;
    const auto own_customer = [&] {
      return customer ? *customer : customer.emplace(intake_.customer(id_of(origin.point), line));
    };
    for_each_reading(block, origin.type, [&](pugi::xml_node one, Period period) {
      const std::optional<double> amount = parse_double(trim(text_in(child_named(one, "value"))));
      if (route.left_out != nullptr) return intake_.add(route, own_customer, {amount.value_or(0.0)});
      if (!amount || period.start < 0 || period.start % 60 != 0 || period.seconds < 59)
        return intake_.reject(line,
                              "a reading in this entry lacks its value, or a start and a duration in whole "
                              "minutes. Correct it.",
                              "");
      if (period.seconds > 3600) return intake_.leave_out_as_coarse({*amount, 0, 0, line});
      if (is_covered(ranks, rank_of(channel, period), period))
        return intake_.add(intake_.route({channel.name + " again", {ChannelMeaning::Kind::kCovered}}),
                           own_customer, {*amount});
      const long long code =
          integer_in(child_named(one, "ReadingQuality"), "quality").value_or(origin.type.quality);
      const Quality quality = code == 10                                          ? Quality::kUnusable
                              : code == 7 || code == 8 || code == 9 || code == 12 ? Quality::kEstimated
                                                                                  : Quality::kMeasured;
      const long long minutes = (period.seconds + 1) / 60;
      intake_.add(route, own_customer,
                  {*amount, period.start / 60 + (route.is_register ? minutes : 0), minutes, line, quality});
    });
  }

  Intake& intake_;
  std::vector<std::pair<FeedEntry, bool>> points_;  ///< And whether each is of electricity.
  std::vector<FeedEntry> meter_readings_;
  std::vector<std::pair<FeedEntry, ReadingType>> types_;
  /// By usage point and channel.
  std::map<std::pair<const FeedEntry*, std::string>, std::map<Rank, Spans>> covered_;
};

}  // namespace

void read_green_button(Intake& intake) { GreenButtonReader(intake).read(); }

}  // namespace slpforge
