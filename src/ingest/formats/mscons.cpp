#include <algorithm>
#include <chrono>
#include <cstdint>
#include <map>
#include <numeric>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "base/fail.hpp"
#include "ingest/formats/formats.hpp"
#include "ingest/local_times.hpp"
#include "tables/edifact.hpp"
#include "tables/numbers.hpp"

namespace slpforge {
namespace {

class MsconsReader {
 public:
  explicit MsconsReader(Intake& intake)
      : intake_(intake), source_(intake.input().path, intake.input().name), segments_(source_) {}

  void read() {
    std::int64_t message_start = 0;
    bool is_closed = false;
    while (segments_.next()) {
      const std::string_view tag = segments_.at(0);
      if (tag == "QTY") {
        take_quantity();
      } else if (tag == "DTM") {
        take_time();
      } else if (tag == "PIA" && segments_.at(1) == "5") {
        finish_channel();
        code_ = segments_.at(2);
      } else if (tag == "LIN" || tag == "LOC" || tag == "UNT") {
        finish_channel();
        code_.clear();
      }
      if (tag == "LOC" && (segments_.at(1) == "172" || segments_.at(1) == "Z04"))
        location_ = segments_.at(2).empty() ? segments_.at(2, 3) : segments_.at(2);
      if (tag == "UNH") {
        if (segments_.at(2) != "MSCONS")
          fail(fmt::format("the message is of the type {}, and only MSCONS holds readings.",
                           quote(segments_.at(2))));
        message_start = segments_.number();
        location_.clear();
        intake_.advance(source_.share_read());
      }
      if (const std::int64_t count = segments_.number() - message_start + 1;
          tag == "UNT" && parse_integer(segments_.at(1)) != count)
        fail(fmt::format("the message should have {} segments, but has {}. Fetch it again.",
                         quote(segments_.at(1)), count));
      if (!tag.empty()) is_closed = tag == "UNZ";
    }
    if (!is_closed) fail("UNZ is missing, so the file is cut short. Fetch it again.");
  }

 private:
  struct Quantity {
    Value value;
    std::string unit;
    std::optional<std::int64_t> start;
    std::optional<std::int64_t> end;
  };

  [[noreturn]] void fail(const std::string& reason, std::int64_t segment = 0) const {
    refuse("{}, segment {}: {}", source_.name(), segment > 0 ? segment : segments_.number(), reason);
  }

  void take_quantity() {
    const std::string_view kind = segments_.at(1);
    const std::string_view text = segments_.at(1, 1);
    std::optional<double> amount = parse_with_either_mark(text);
    const bool is_gap = kind == "20" || kind == "Z30";
    if (!amount && !is_gap)
      intake_.reject(segments_.number(), fmt::format("{} is not a finite number. Correct it.", quote(text)),
                     text);
    const Quality quality = is_gap || !amount               ? Quality::kUnusable
                            : kind == "220" || kind == "79" ? Quality::kMeasured
                                                            : Quality::kEstimated;
    quantities_.push_back(
        {{amount.value_or(0.0), 0, 0, segments_.number(), quality}, std::string(segments_.at(1, 2))});
  }

  void take_time() {
    const std::string_view kind = segments_.at(1);
    // Before the first quantity, the times are those of the whole period.
    if (quantities_.empty() || (kind != "163" && kind != "164" && kind != "7" && kind != "9")) return;
    const std::string_view text = segments_.at(1, 1);
    const std::optional<Timestamp> stamp =
        TimestampReader(DateOrder::kAuto)
            .read(text.size() > 8 ? fmt::format("{}T{}", text.substr(0, 8), text.substr(8))
                                  : fmt::format("{}T0000", text));
    if (!stamp || !stamp->time) fail(fmt::format("{} is not a time that exists. Correct it.", quote(text)));
    std::optional<std::int64_t>& slot = kind == "164" ? quantities_.back().end : quantities_.back().start;
    if (kind == "9" && slot) return;
    slot = stamp->offset ? minute_of(stamp->date + *stamp->time - *stamp->offset) : from_local_clock(*stamp);
  }

  /// Values are in the order of time, so a repeated time that lies behind is the second.
  std::int64_t from_local_clock(const Timestamp& stamp) {
    FileReport& report = intake_.report();
    report.timezone = intake_.options().file_timezone.empty() ? intake_.options().timezone
                                                              : intake_.options().file_timezone;
    if (!zone_) zone_.emplace(report.timezone);
    const ClockReading clock = zone_->when(stamp.date, stamp.time.value_or(std::chrono::seconds(0)));
    const Quantity& own = quantities_.back();
    const std::int64_t earliest = own.start ? *own.start + 1
                                  : quantities_.size() > 1
                                      ? quantities_[quantities_.size() - 2].end.value_or(0)
                                      : 0;
    return minute_of(clock.kind == ClockReading::Kind::kRepeated && earliest > minute_of(clock.first)
                         ? clock.second
                         : clock.first);
  }

  [[nodiscard]] Channel channel_for(const std::string& unit) const {
    Channel channel{code_, code_.empty() ? ChannelMeaning() : meaning_of_column(code_),
                    unit == "KWT" ? Unit::kKilowatts : unit_named(unit)};
    const bool is_obis = channel.meaning.is_total || channel.meaning.is_part;
    if (!code_.empty() && (!is_obis || code_.find('.') == std::string::npos))
      channel.meaning = {ChannelMeaning::Kind::kOther};
    if (!unit.empty() && !channel.unit && !channel.meaning.is_left_out())
      channel.meaning.kind = ChannelMeaning::Kind::kOther;
    if (unit.empty() && (code_.find(".29.") != std::string::npos || code_.find(".8.") != std::string::npos))
      channel.unit = Unit::kKilowattHours;
    if (unit.empty() && code_.find(":1.5.") != std::string::npos) channel.unit = Unit::kKilowatts;
    return channel;
  }

  /// Sets each value's start and length. A meter whose clock was set has irregular intervals, which join up
  /// and make as many as regular ones would.
  void place_intervals() {
    std::map<std::int64_t, int> counts;
    for (Quantity& one : quantities_) {
      if (!one.start || !one.end)
        fail("the quantity lacks its start or its end (DTM+163, DTM+164). Fetch the file again.",
             one.value.line);
      one.value.minute = *one.start;
      ++counts[one.value.length = *one.end - *one.start];
    }
    const std::int64_t usual =
        std::max_element(counts.begin(), counts.end(), [](const auto& a, const auto& b) {
          return a.second < b.second;
        })->first;
    if (usual > 60) fail(kTooCoarse, quantities_[0].value.line);
    const auto is_regular = [](const Quantity& one) {
      return one.value.length > 0 && 60 % one.value.length == 0 &&
             one.value.minute % std::gcd(one.value.length, 15) == 0;
    };
    for (auto first = quantities_.begin(); first != quantities_.end();) {
      if (first->value.length == usual && usual > 0) {
        ++first;
        continue;
      }
      auto last = first;
      const auto adds_up = [&] { return last->end == first->value.minute + (last - first + 1) * usual; };
      while (!adds_up() && last + 1 != quantities_.end() && (last + 1)->start == last->end &&
             last - first < 96)
        ++last;
      if (!adds_up() || usual <= 0 || std::all_of(first, last + 1, is_regular)) {
        if (!is_regular(*first)) {
          intake_.reject(first->value.line,
                         fmt::format("its interval lasts {} minutes, and the others {}. Correct the times.",
                                     first->value.length, usual),
                         "");
          first->value.length = 0;
        }
        ++first;
        continue;
      }
      if (!intake_.options().renumber_irregular) {
        fail(fmt::format("the interval lasts {} minutes and not {}, as when a meter's clock is set. To take "
                         "the values as a row of regular intervals, pass `irregular` renumber.",
                         first->value.length, usual),
             first->value.line);
      }
      intake_.assume("Values of irregular length are taken as a row of regular intervals (--irregular).");
      for (std::int64_t start = first->value.minute; first != last + 1; ++first, start += usual)
        std::tie(first->value.minute, first->value.length) = std::pair(start, usual);
    }
    std::erase_if(quantities_, [](const Quantity& one) { return one.value.length == 0; });
  }

  void finish_channel() {
    if (quantities_.empty()) return;
    std::string unit = quantities_[0].unit;
    Route route = intake_.route(channel_for(unit));
    if (route.is_register) {
      for (Quantity& one : quantities_) {
        if (!one.start && !one.end)
          fail("the register's reading has no time. Fetch the file again.", one.value.line);
        one.value.minute = one.end.value_or(one.start.value_or(0));
      }
    } else if (route.left_out == nullptr) {
      place_intervals();
    }
    for (const Quantity& one : quantities_) {
      if (one.unit != unit) route = intake_.route(channel_for(unit = one.unit));
      intake_.add(
          route, [&] { return intake_.customer(location_, one.value.line); }, one.value);
    }
    quantities_.clear();
  }

  Intake& intake_;
  TextSource source_;
  SegmentReader segments_;
  std::optional<TimeZone> zone_;
  std::string location_;
  std::string code_;
  std::vector<Quantity> quantities_;
};

}  // namespace

void read_mscons(Intake& intake) { MsconsReader(intake).read(); }

}  // namespace slpforge
