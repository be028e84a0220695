#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "base/fail.hpp"
#include "ingest/formats/formats.hpp"
#include "ingest/local_times.hpp"
#include "tables/csv_reader.hpp"
#include "tables/numbers.hpp"

namespace slpforge {
namespace {

class Nem12Reader {
 public:
  explicit Nem12Reader(Intake& intake)
      : intake_(intake),
        reader_(intake.input().path, intake.input().name),

        // The market's clock is ten hours ahead of UTC all year. Names of this kind have the sign turned
        // round.
        zone_name_(intake.options().file_timezone.empty() ? "Etc/GMT-10" : intake.options().file_timezone),
        clock_(TimeZone(zone_name_)) {}

  void read() {
    intake_.report().timezone = zone_name_;
    bool is_closed = false;
    bool has_opening = false;
    while (reader_.next()) {
      const std::string_view type = cell(0);
      if (minutes_ == 0 && !parse_integer(type)) continue;  // A title.
      if (type != "400") finish_day();
      if (type == "100" && lower(cell(1)) != "nem12")
        intake_.fail(
            reader_.line(),
            fmt::format("this is {}, which holds no interval readings. Ask for NEM12.", quote(cell(1))));
      if (type == "200") take_channel();
      if (type == "300") take_day();
      if (type == "400") take_qualities();
      if (type.size() != 3 || !type.ends_with("00") ||
          std::string_view("123459").find(type[0]) == std::string_view::npos)
        reject(fmt::format("{} is no record type of NEM12. Correct it.", quote(type)));
      has_opening |= type == "100";
      is_closed = type == "900";
    }
    finish_day();
    finish_null_runs();
    // Portals leave out both.
    if (has_opening && !is_closed)
      intake_.reject(reader_.line(),
                     "the closing record 900 is missing, so the file may be cut short. Fetch it again.", "");
  }

 private:
  struct Day {
    Route route;
    int customer;
    std::vector<Value> values;
  };

  [[nodiscard]] std::string_view cell(std::size_t column) const {
    return column < reader_.cells().size() ? reader_.cells()[column] : std::string_view();
  }
  void reject(const std::string& reason) { intake_.reject(reader_.line(), reason, reader_.row()); }

  void take_channel() {
    using Kind = ChannelMeaning::Kind;
    intake_.advance(reader_.share_read());
    const long long minutes = parse_integer(cell(8)).value_or(0);
    if (minutes < 1 || minutes > 60 || 60 % minutes != 0)
      intake_.fail(
          reader_.line(),
          fmt::format("the interval is {}, and not minutes that fit an hour. Correct it.", quote(cell(8))));
    minutes_ = static_cast<int>(minutes);
    nmi_ = cell(1);
    serial_ = cell(6);

    intake_.set_issue({reader_.line(), 0, serial_});
    const char letter = cell(4).empty() ? ' ' : lower(cell(4))[0];
    const std::optional<Unit> unit = unit_named(cell(7));
    const Kind kind = letter == 'b'                    ? Kind::kFeedIn
                      : letter == 'q' || letter == 'k' ? Kind::kReactive
                      : letter == 'e'                  ? Kind::kConsumption
                                                       : Kind::kOther;
    if (kind == Kind::kConsumption && !unit && !cell(7).empty() && !intake_.options().unit)
      intake_.fail(
          reader_.line(),
          fmt::format("the unit {} is not one of energy. Correct it, or pass `unit`.", quote(cell(7))));
    is_feed_in_ = kind == Kind::kFeedIn;
    route_ = intake_.route({std::string(cell(4)),
                            {unit || kind != Kind::kFeedIn || cell(7).empty() ? kind : Kind::kOther, true},
                            unit});
  }

  void take_day() {
    if (minutes_ == 0)
      intake_.fail(reader_.line(), "these readings have no record 200 before them. Fetch the file again.");
    const std::size_t count = kMinutesPerDay / minutes_;
    const std::optional<Timestamp> date =
        TimestampReader(DateOrder::kAuto).read(fmt::format("{}T0000", cell(1)));
    if (!date) return reject(fmt::format("{} is not a date that exists. Correct it.", quote(cell(1))));
    const std::string_view flag = cell(2 + count);
    if (flag.empty() || std::string_view("AESFNV").find(flag[0]) == std::string_view::npos)
      return reject(
          fmt::format("it should have {} values and then a quality flag. Is the file cut short?", count));
    const std::int64_t midnight = clock_.midnight(date->date.time_since_epoch().count());

    const std::string_view updated = cell(5 + count);
    const std::optional<Timestamp> issued =
        updated.size() < 12 ? std::nullopt
                            : TimestampReader(DateOrder::kAuto)
                                  .read(fmt::format("{}T{}", updated.substr(0, 8), updated.substr(8)));

    intake_.set_issue({reader_.line(),
                       issued && issued->time ? (issued->date + *issued->time).time_since_epoch().count() : 0,
                       serial_});
    for (std::size_t slot = 0; slot < count; ++slot) {
      const std::string_view text = cell(2 + slot);
      const std::optional<double> amount = parse_with_either_mark(text);
      if (!amount && !means_no_value(text))
        reject(fmt::format("{} is not a finite number. Correct it.", quote(text)));
      day_.push_back({amount.value_or(kMissing), midnight + static_cast<std::int64_t>(slot) * minutes_,
                      minutes_, reader_.line(), quality_of(flag)});
    }
  }

  void take_qualities() {
    const long long first = parse_integer(cell(1)).value_or(0);
    const long long last = parse_integer(cell(2)).value_or(0);
    if (first < 1 || last < first || last > std::ssize(day_))
      return reject("its intervals are not among those of the day before it. Correct them.");
    for (long long slot = first - 1; slot < last; ++slot) day_[slot].quality = quality_of(cell(3));
  }

  static bool is_null(const Value& value) { return value.quality == Quality::kUnusable; }

  void add(const Day& day) {
    for (const Value& value : day.values) {
      if (!std::isnan(value.amount))
        intake_.add(
            day.route, [&] { return day.customer; }, value);
    }
  }

  void finish_day() {
    if (day_.empty()) return;
    const int customer = route_.left_out != nullptr ? -1 : intake_.customer(nmi_, day_[0].line);
    Day day{route_, customer, std::exchange(day_, {})};
    if (customer < 0 || is_null(day.values.front()) == is_null(day.values.back())) return add(day);
    const std::tuple key(customer, is_feed_in_, day.values[0].minute);
    half_days_[key].push_back(std::move(day));
  }

  /// When a meter is exchanged, the old one's channel has no data from the time at which the new one's
  /// starts. That is no gap in the customer's readings.
  void finish_null_runs() {
    const auto change_of = [](const Day& day) {
      return std::find_if(day.values.begin(), day.values.end(),
                          [&](const Value& one) { return is_null(one) != is_null(day.values[0]); })
          ->minute;
    };
    for (const auto& entry : half_days_) {
      for (Day day : entry.second) {
        const bool is_handed_over =
            std::any_of(entry.second.begin(), entry.second.end(), [&](const Day& other) {
              const bool is_old = is_null(day.values.back());
              return is_old != is_null(other.values.back()) &&
                     (is_old ? change_of(other) <= change_of(day) : change_of(day) <= change_of(other));
            });
        if (is_handed_over) std::erase_if(day.values, is_null);
        add(day);
      }
    }
  }

  Intake& intake_;
  CsvReader reader_;

  std::string zone_name_;
  LocalClock clock_;
  std::string nmi_;
  int minutes_ = 0;
  Route route_;
  /// It waits for the records that give its qualities.
  std::vector<Value> day_;
  std::string serial_;
  bool is_feed_in_ = false;
  /// By customer, direction and midnight, the days that have no data at one end.
  std::map<std::tuple<int, bool, std::int64_t>, std::vector<Day>> half_days_;
};

}  // namespace

void read_nem12(Intake& intake) { Nem12Reader(intake).read(); }

}  // namespace slpforge
