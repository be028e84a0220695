// A record HDR, and then a record DET for each interval and register.
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "ingest/detect/stamp_parser.hpp"
#include "ingest/formats/formats.hpp"
#include "ingest/local_times.hpp"
#include "tables/csv_reader.hpp"
#include "tables/numbers.hpp"

namespace slpforge {
namespace {

class Eiep13aReader {
 public:
  explicit Eiep13aReader(Intake& intake)
      : intake_(intake),
        reader_(intake.input().path, intake.input().name),
        clock_(TimeZone(intake.report().timezone = intake.options().file_timezone.empty()
                                                       ? "Pacific/Auckland"
                                                       : intake.options().file_timezone)) {}

  void read() {
    while (reader_.next()) {
      const CsvRow row = reader_.keep();
      if (row.line % 65'536 == 0) intake_.advance(reader_.share_read());
      if (row.cell(0) == "HDR") {
        check_count();
        header_ = row;
      } else if (row.cell(0) == "DET") {
        ++records_;
        take(row);
      } else {
        reject(fmt::format("{} is no record type of EIEP13A. Correct it.", quote(row.cell(0))));
      }
    }
    check_count();
    changes_.resolve(intake_, clock_, false);
  }

 private:
  /// Of a record DET.
  enum Field : std::size_t {
    kIcp = 2,
    kResponse,
    kClock,
    kSerial,
    kFlow,
    kRegister,
    kHours,
    kStart,
    kEnd,
    kStatus,
    kKwh
  };
  /// Of the record HDR.
  static constexpr std::size_t kCount = 8;
  static constexpr int kStandardOffset = 12 * 60;

  void reject(const std::string& reason) { intake_.reject(reader_.line(), reason, reader_.row()); }

  void check_count() {
    const std::int64_t records = std::exchange(records_, 0);
    if (parse_integer(header_.cell(kCount)).value_or(records) != records)
      intake_.reject(header_.line,
                     fmt::format("it counts {} records, but {} follow. Fetch the file again.",
                                 quote(header_.cell(kCount)), records),
                     "HDR");
  }

  const Route& route_of(const CsvRow& row) {
    using Kind = ChannelMeaning::Kind;
    const std::string name =
        fmt::format("{} {}{} {}", row.cell(kFlow), row.cell(kRegister), row.cell(kHours), row.cell(kSerial));
    const auto [entry, is_new] = routes_.try_emplace(name);
    const Kind kind = row.cell(kFlow) == "X"   ? Kind::kConsumption
                      : row.cell(kFlow) == "I" ? Kind::kFeedIn
                                               : Kind::kOther;
    if (is_new)
      entry->second =
          intake_.route({std::string(trim(name)),
                         {kind, true},
                         Unit::kKilowattHours,
                         1.0,
                         0,
                         register_name(fmt::format("{}{}", row.cell(kRegister), row.cell(kHours)))});
    return entry->second;
  }

  void take(const CsvRow& row) {
    // A request that was turned down has a code, and no readings.
    if (parse_integer(row.cell(kResponse)).value_or(0) != 0 && row.cell(kKwh).empty()) return;
    const RowTime* start = starts_.read(reader_.cells());
    const RowTime* end = ends_.read(reader_.cells());
    if (start == nullptr || end == nullptr) return reject((start == nullptr ? starts_ : ends_).complaint());
    const std::optional<double> amount = parse_double(row.cell(kKwh));
    if (!amount)
      return means_no_value(row.cell(kKwh))
                 ? void()
                 : reject(fmt::format("{} is not a finite number. Correct it.", quote(row.cell(kKwh))));
    const bool is_standard = row.cell(kClock) == "NZST";
    const std::optional<std::int64_t> utc =
        is_standard ? start->minute - kStandardOffset : clock_.to_utc(start->minute);
    std::int64_t length = end->minute - start->minute;
    if (length <= 120 && !is_standard && !clock_.was_steady()) {
      length = 0;  // The clocks may have changed in it.
    } else if (length < 1) {
      return reject("it ends before it starts. Correct it.");
    }
    const Value value{*amount, utc.value_or(start->minute), length, row.line, quality_of(row.cell(kStatus))};
    const Route& route = route_of(row);
    const auto customer = [&] { return intake_.customer(row.cell(kIcp), row.line); };
    utc || route.left_out != nullptr ? intake_.add(route, customer, value)
                                     : changes_.add(route, customer(), value, start->day);
  }

  Intake& intake_;
  CsvReader reader_;
  LocalClock clock_;
  StampParser starts_{{kStart}, TimestampReader(DateOrder::kDayFirst)};
  StampParser ends_{{kEnd}, TimestampReader(DateOrder::kDayFirst)};
  CsvRow header_;
  std::int64_t records_ = 0;
  std::map<std::string, Route> routes_;
  ChangeOfClocks changes_;
};

}  // namespace

void read_eiep13a(Intake& intake) { Eiep13aReader(intake).read(); }

}  // namespace slpforge
