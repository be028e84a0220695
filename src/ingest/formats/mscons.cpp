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
  MsconsReader(Intake& intake, bool takes_profiles)
      : intake_(intake),
        source_(intake.input().path, intake.input().name),
        segments_(source_),
        takes_profiles_(takes_profiles) {}

  bool read() {
    bool is_closed = false;
    intake_.set_issue({});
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
      if (tag == "LOC") take_location();
      if (tag == "BGM" || (tag == "RFF" && segments_.at(1) == "Z13"))
        take_use_case(tag == "BGM" ? segments_.at(1) : segments_.at(1, 1));
      if (tag.starts_with("UN")) take_envelope(tag);
      if (!tag.empty()) is_closed = tag == "UNZ";
    }
    if (!is_closed) fail("UNZ is missing, so the file is cut short. Fetch it again.");
    return has_profiles_;
  }

 private:
  enum class Use { kReadings, kProfile, kOther };
  struct Message {
    std::int64_t first_segment = 0;
    Use use = Use::kReadings;
    std::string location = {};
    std::optional<Timestamp> period_start = {};
    std::int64_t step = 0;
  };
  struct Quantity {
    Value value;
    std::string unit;
    std::optional<std::int64_t> start;
    std::optional<std::int64_t> end;
  };

  [[noreturn]] void fail(const std::string& reason, std::int64_t segment = 0) const {
    refuse("{}, segment {}: {}", source_.name(), segment > 0 ? segment : segments_.number(), reason);
  }

  void take_envelope(std::string_view tag) {
    if (tag == "UNH") {
      if (segments_.at(2) != "MSCONS")
        fail(fmt::format("the message is of the type {}, and only MSCONS holds readings.",
                         quote(segments_.at(2))));
      message_ = {segments_.number()};
      ++messages_;
      intake_.set_issue({segments_.number()});
      intake_.advance(source_.share_read());
    }
    if (const std::int64_t count = segments_.number() - message_.first_segment + 1;
        tag == "UNT" && parse_integer(segments_.at(1)) != count)
      intake_.reject(segments_.number(),
                     fmt::format("the message should have {} segments, but has {}. Fetch it again.",
                                 quote(segments_.at(1)), count),
                     "UNT");
    if (tag == "UNG") ++groups_;
    if (tag != "UNZ") return;
    const std::int64_t count = groups_ > 0 ? groups_ : messages_;
    if (parse_integer(segments_.at(1)) != count)
      fail(fmt::format("UNZ counts {} messages, but the file has {}. Fetch it again.", quote(segments_.at(1)),
                       count));
    messages_ = groups_ = 0;
  }

  /// By the document's code in BGM, or the check id in RFF+Z13.
  void take_use_case(std::string_view code) {
    const Words words(code);
    if (words.is("z06 z16 z20 13010 13011 13012")) message_.use = Use::kProfile;
    // Sums of balancing groups and grids, transfers of renewable energy, and redispatch.
    if (words.is("bk z15 z39 z45 z46 z50 13003 13005 13020 13021 13022 13023 13026"))
      message_.use = Use::kOther;
  }

  void take_location() {
    const std::string_view kind = segments_.at(1);
    if (kind == "Z04" || kind == "Z06") message_.use = Use::kProfile;
    if (kind == "172" || kind == "Z04" || kind == "Z06")
      message_.location = segments_.at(2).empty() ? segments_.at(2, 3) : segments_.at(2);
  }

  void take_quantity() {
    const std::string_view kind = segments_.at(1);
    const std::string_view text = segments_.at(1, 1);
    std::optional<double> amount = parse_with_either_mark(text);
    const bool is_gap = kind == "20" || kind == "Z30";
    if (!amount && !is_gap)
      intake_.reject(segments_.number(), fmt::format("{} is not a finite number. Correct it.", quote(text)),
                     text);
    const Quality quality = is_gap || !amount                               ? Quality::kUnusable
                            : kind == "220" || kind == "79" || kind == "46" ? Quality::kMeasured
                                                                            : Quality::kEstimated;
    quantities_.push_back(
        {{amount.value_or(0.0), 0, 0, segments_.number(), quality}, std::string(segments_.at(1, 2))});
  }

  void take_time() {
    const std::string_view kind = segments_.at(1);
    const std::string_view text = segments_.at(1, 1);
    if (kind == "672")
      message_.step = std::clamp<long long>(parse_integer(text).value_or(0), 0, kMinutesPerDay) *
                      (segments_.at(1, 2) == "805" ? 60 : 1);
    if (kind != "163" && kind != "164" && kind != "7" && kind != "9" && kind != "137") return;
    const std::optional<Timestamp> stamp =
        TimestampReader(DateOrder::kAuto)
            .read(text.size() > 8 ? fmt::format("{}T{}", text.substr(0, 8), text.substr(8))
                                  : fmt::format("{}T0000", text));
    // Before the first quantity, the times are those of the message and of the whole period.
    if (quantities_.empty() || kind == "137") {
      if (!stamp || !stamp->time) return;
      const Instant written = stamp->date + *stamp->time - stamp->offset.value_or(std::chrono::minutes(0));
      if (kind == "137" && quantities_.empty())
        intake_.set_issue({segments_.number(), written.time_since_epoch().count()});
      if (kind == "163") message_.period_start = stamp;
      return;
    }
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
    // In 1-b:1.29.0, b numbers a location's channels. 0 names none, and 65 is a computed one.
    if (const long long b =
            code_.starts_with("1-") ? parse_integer(code_.substr(2, code_.find(':') - 2)).value_or(0) : 0;
        b > 1 && b < 65)
      channel.meter = static_cast<int>(b);
    if (message_.use != Use::kReadings && !channel.meaning.is_left_out() &&
        !(takes_profiles_ && message_.use == Use::kProfile)) {
      channel.name = trim((message_.use == Use::kProfile ? "profile " : "use case ") + code_);
      channel.meaning.kind = ChannelMeaning::Kind::kOther;
    }
    return channel;
  }

  /// With DTM+672, values without times follow each other from the start of the period.
  void count_from_period_start() {
    if (message_.step == 0) return;
    std::optional<std::int64_t> next;
    if (const std::optional<Timestamp>& start = message_.period_start;
        start && start->time && !quantities_[0].start)
      next =
          start->offset ? minute_of(start->date + *start->time - *start->offset) : from_local_clock(*start);
    for (Quantity& one : quantities_) {
      if (!one.start) one.start = next;
      if (one.start && !one.end) one.end = *one.start + message_.step;
      next = one.end;
    }
  }

  /// Sets each value's start and length. A meter whose clock was set has irregular intervals, which join up
  /// and make as many as regular ones would.
  void place_intervals() {
    std::map<std::int64_t, int> counts;
    count_from_period_start();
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
    if (usual > 60) return;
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
    has_profiles_ |= message_.use == Use::kProfile;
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
          route, [&] { return intake_.customer(message_.location, one.value.line); }, one.value);
    }
    quantities_.clear();
  }

  Intake& intake_;
  TextSource source_;
  SegmentReader segments_;
  std::optional<TimeZone> zone_;
  bool takes_profiles_;
  bool has_profiles_ = false;
  std::int64_t messages_ = 0;
  std::int64_t groups_ = 0;
  Message message_;
  std::string code_;
  std::vector<Quantity> quantities_;
};

}  // namespace

bool read_mscons(Intake& intake) { return MsconsReader(intake, false).read(); }

void read_mscons_profiles(Intake& intake) {
  MsconsReader(intake, true).read();
  intake.assume("Each of its standard profiles is stored as a customer.");
}

}  // namespace slpforge
