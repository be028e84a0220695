#include "ingest/meter_table.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "calendar/time_zone.hpp"
#include "ingest/meter_columns.hpp"

namespace slpforge {
namespace {

using Cells = std::span<const std::string_view>;

/// The cells that are looked at before any is read, to find the columns and the decimal mark.
constexpr std::size_t kSampleCells = 200'000;

bool has_date(Cells cells) {
  return std::any_of(cells.begin(), cells.end(), TimestampReader::looks_like_date);
}

double to_kilo(Unit unit) {
  if (unit == Unit::kWattHours || unit == Unit::kWatts) return 1e-3;
  return unit == Unit::kMegawattHours ? 1e3 : 1.0;
}

class MeterTable {
 public:
  MeterTable(const std::filesystem::path& path, const ImportOptions& options, Spool& spool)
      : path_(path),
        options_(options),
        spool_(spool),
        reader_(path),
        zone_(options.timezone),
        numbers_(options.style.decimal, reader_.separator()),
        stamps_(options.style.date_order),
        file_(spool.add_file(reader_.name())) {}

  FileReport read(Progress& progress) {
    const std::vector<CsvRow> sample = read_head();
    prepare(sample);
    for (const CsvRow& row : sample)
      take_row(std::vector<std::string_view>(row.cells.begin(), row.cells.end()), row.line);
    const std::string stage = "Reading " + path_.filename().string();
    for (std::size_t cells = 0; reader_.next(); cells += reader_.cells().size()) {
      take_row(reader_.cells(), reader_.line());
      if (cells < kSampleCells) continue;
      progress.advance(stage, reader_.share_read());
      cells = 0;
    }
    if (report_.values == 0)
      refuse("{}: every cell for a reading is empty. Check the export.", reader_.name());
    return report_;
  }

 private:
  /// Finds the header, and returns the first rows under it.
  std::vector<CsvRow> read_head() {
    std::vector<CsvRow> rows;
    for (std::size_t cells = 0; (cells < kSampleCells || rows.size() < 3) && reader_.next();
         cells += reader_.cells().size()) {
      rows.push_back(reader_.keep());
    }
    const MeterHead head = find_meter_head(reader_.name(), rows);
    header_ = rows[head.header];
    columns_ = find_meter_columns(reader_.name(), header_, std::span(rows).subspan(head.first_dated),
                                  options_.layout);
    rows.erase(rows.begin(), rows.begin() + static_cast<std::ptrdiff_t>(head.header) + 1);
    return rows;
  }

  void prepare(const std::vector<CsvRow>& sample) {
    report_.file = reader_.name();
    report_.layout = columns_.customer ? TableLayout::kLong : TableLayout::kWide;
    report_.unit = options_.unit.value_or(columns_.unit.value_or(Unit::kKilowattHours));
    width_ = std::max(filled_width(header_), columns_.date + 1);
    for (std::size_t column = columns_.date + 1; column < width_; ++column) {
      if (header_.cells[column].empty() && column != columns_.time) unnamed_.push_back(column);
    }
    for (const MeterColumns::Value& value : columns_.values) {
      customers_.push_back(columns_.customer ? -1 : spool_.customer(value.customer));
    }
    for (const CsvRow& row : sample) {
      if (row.cells.size() < width_) continue;
      stamps_.observe(row.cells[columns_.date]);
      for (const MeterColumns::Value& value : columns_.values) numbers_.observe(row.cells[value.column]);
    }
    if (stamps_.undecided() && std::filesystem::is_regular_file(path_)) settle_date_order();
  }

  /// Reads ahead to the first day past the twelfth.
  void settle_date_order() {
    CsvReader ahead(path_);
    while (stamps_.undecided() && ahead.next()) {
      if (ahead.line() > header_.line && ahead.cells().size() >= width_)
        stamps_.observe(ahead.cells()[columns_.date]);
    }
  }

  void take_row(Cells cells, std::int64_t line) {
    line_ = line;
    if (!read_stamp(cells)) return;
    if (cells.size() < width_)
      fail(fmt::format("it has {} cells, and the header has {}. Is the file cut short?", cells.size(),
                       width_));
    for (const std::size_t column : unnamed_) require_empty(cells, column);
    for (std::size_t column = width_; column < cells.size(); ++column) require_empty(cells, column);
    if (columns_.customer) customers_[0] = customer_of(cells[*columns_.customer]);
    Reading reading{.minute = minute_of_row(), .line = static_cast<std::uint32_t>(line)};
    reading.is_power = report_.unit == Unit::kKilowatts || report_.unit == Unit::kWatts ? 1 : 0;
    reading.file = file_ & 0x1FFFFFFU;
    for (std::size_t index = 0; index < customers_.size(); ++index) {
      const std::string_view cell = cells[columns_.values[index].column];
      const std::optional<double> value = cell.empty() ? std::nullopt : numbers_.read(cell);
      if (!value && means_no_value(cell)) continue;
      if (!value) fail(numbers_.complaint(cell));
      const double kilo = *value * to_kilo(report_.unit);
      if (std::abs(kilo) > kLargestKwh)
        fail(fmt::format("{} is no meter's reading. Correct it, or leave the cell empty.", quote(cell)));
      if (clock_.kind == ClockReading::Kind::kSkipped) {
        fail(
            fmt::format("{} did not exist in {}, as the clocks went forward. If the stamps are UTC or "
                        "standard time, add their offset.",
                        quote(stamp_text_), options_.timezone));
      }
      reading.value = static_cast<float>(kilo);
      spool_.add(customers_[index], reading);
      ++report_.values;
    }
  }

  void require_empty(Cells cells, std::size_t column) const {
    if (cells[column].empty()) return;
    fail(
        fmt::format("{} stands in column {}, which has no name in the header. Name it, or put quotes round a "
                    "cell that holds the separator.",
                    quote(cells[column]), column + 1));
  }

  /// Sets `clock_`. False for a row that holds no readings: the header again, a comment or the totals.
  bool read_stamp(Cells cells) {
    std::string_view text = columns_.date < cells.size() ? cells[columns_.date] : std::string_view();
    if (columns_.time && *columns_.time < cells.size())
      text = joined_.assign(text).append(" ").append(cells[*columns_.time]);
    if (text == stamp_text_ && !text.empty()) return true;
    const std::optional<Timestamp> stamp = stamps_.read(text);
    if (!stamp) {
      const bool header_again =
          std::equal(cells.begin(), cells.end(), header_.cells.begin(), header_.cells.end());
      if (!has_date(cells) && (header_again || cells[0].starts_with('#') || is_totals_label(cells[0])))
        return false;
      fail(stamps_.complaint(text));
    }
    stamp_text_ = text;
    const std::chrono::seconds time = stamp->time.value_or(std::chrono::seconds(0));
    if (time.count() % 60 != 0)
      fail(fmt::format("{} is not on a whole minute. Correct the stamp.", quote(text)));
    if (stamp->offset) {
      clock_ = {};
      clock_.first = stamp->date + time - *stamp->offset;
      return true;
    }
    report_.local_time = true;
    clock_ = zone_.when(stamp->date, time);
    // An interval may end at the very moment at which the clocks jump.
    if (clock_.kind == ClockReading::Kind::kSkipped && options_.stamp == Stamp::kEnd &&
        clock_.first == clock_.change) {
      clock_.kind = ClockReading::Kind::kUnique;
    }
    return true;
  }

  /// A local time that happened twice is the first of the two when a customer has it for the first time.
  std::int32_t minute_of_row() {
    const bool again = clock_.kind == ClockReading::Kind::kRepeated &&
                       !repeated_.emplace(customers_[0], clock_.first).second;
    return static_cast<std::int32_t>((again ? clock_.second : clock_.first).time_since_epoch().count() / 60);
  }

  int customer_of(std::string_view id) {
    if (id == last_id_ && !id.empty()) return customers_[0];
    if (id.empty() || id.size() > 256) fail("the customer's id is empty or over 256 bytes long. Correct it.");
    last_id_ = id;
    return spool_.customer(id);
  }

  [[noreturn]] void fail(const std::string& what) const {
    refuse("{}: {}", place_of(reader_.name(), line_), what);
  }

  const std::filesystem::path& path_;
  const ImportOptions& options_;
  Spool& spool_;
  CsvReader reader_;
  TimeZone zone_;
  NumberReader numbers_;
  TimestampReader stamps_;
  std::uint32_t file_;
  FileReport report_;

  CsvRow header_;
  MeterColumns columns_;
  std::vector<std::size_t> unnamed_;
  std::size_t width_ = 0;
  std::vector<int> customers_;  ///< For each value column.

  std::int64_t line_ = 0;
  std::string last_id_;
  std::string joined_;
  std::string stamp_text_;
  ClockReading clock_;
  std::set<std::pair<int, Instant>> repeated_;
};

}  // namespace

FileReport read_meter_table(const std::filesystem::path& path, const ImportOptions& options, Spool& spool,
                            Progress& progress) {
  return MeterTable(path, options, spool).read(progress);
}

}  // namespace slpforge
