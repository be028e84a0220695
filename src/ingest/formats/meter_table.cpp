#include <omp.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/fail.hpp"
#include "base/parallel.hpp"
#include "ingest/formats/formats.hpp"
#include "ingest/formats/table_rows.hpp"
#include "ingest/series.hpp"

namespace slpforge {
namespace {

/// What the publishers of well-known data sets say outside their files.
struct PublishedLayout {
  const char* sentence;
  std::optional<Unit> unit;
  std::optional<Stamp> stamp;
  bool is_utc = false;
};

std::optional<PublishedLayout> published_layout(const TableHead& head) {
  const std::span<const std::string> front =
      std::span(head.header.cells).first(std::min<std::size_t>(head.width(), 8));
  if (std::any_of(front.begin(), front.end(),
                  [](const std::string& name) { return Words(name).is("stdortou"); }))
    return PublishedLayout{
        "It has the layout of Low Carbon London, whose stamps are taken as ends in GMT (--stamp, "
        "--file-timezone).",
        std::nullopt, Stamp::kEnd, true};
  if (head.name(0).empty() && head.name(1).starts_with("MT_"))
    return PublishedLayout{
        "It has the layout of UCI's load diagrams: mean kW, stamped at the end (--unit, --stamp).",
        Unit::kKilowatts, Stamp::kEnd};
  return std::nullopt;
}

/// As a spreadsheet shows a long number: 5.41449E+17.
bool is_rounded_id(std::string_view id) {
  return id.size() > 6 && (id[1] == '.' || id[1] == ',') && id.substr(id.size() - 4, 2) == "E+" &&
         looks_like_number(id);
}

class MeterTable {
 public:
  MeterTable(Intake& intake, TableHead head, char separator)
      : intake_(intake),
        options_(intake.options()),
        head_(std::move(head)),
        published_(published_layout(head_)),
        separator_(separator),
        columns_(find_meter_columns(head_, options_,
                                    !options_.customer.empty() ? options_.customer
                                    : !head_.customer.empty()  ? head_.customer
                                                               : intake.input().stem)),
        zone_name_(!options_.file_timezone.empty()                              ? options_.file_timezone
                   : columns_.time.is_utc || (published_ && published_->is_utc) ? "UTC"
                                                                                : options_.timezone),
        zone_(zone_name_),
        numbers_(options_.style.decimal, separator),
        stamps_(options_.style.date_order),
        customers_(columns_.values.size(), -1) {}

  void read() {
    observe_sample();
    describe();
    read_pieces();
    settle_stamp();
    if (stamp_span_.any_local) intake_.report().timezone = zone_name_;
    changes_.resolve(intake_, LocalClock(zone_), newest_first_);
    if (unknown_channel_ && intake_.report().channels.size() > 1 && options_.channels.empty()) {
      const std::set<std::string>& names = intake_.report().channels;
      refuse("{}: it is not clear which of its channels are consumption: {}. List those with `channels`.",
             head_.file, quote(join(std::vector(names.begin(), names.end()))));
    }
  }

 private:
  [[nodiscard]] RowParser make_parser() const {
    return {head_, columns_, separator_, stamps_, zone_, !options_.skipped_rows.empty()};
  }

  void observe_sample() {
    for (const CsvRow& row : head_.rows) {
      stamps_.observe(row.cell(columns_.time.stamp.date));
      for (const ValueColumn& value : columns_.values) numbers_.observe(row.cell(value.column));
    }
    if (stamps_.undecided()) {  // Read ahead to the first day past the twelfth.
      for (CsvReader ahead(intake_.input().path, head_.file); stamps_.undecided() && ahead.next();) {
        if (ahead.line() > head_.last_line && ahead.cells().size() > columns_.time.stamp.date)
          stamps_.observe(ahead.cells()[columns_.time.stamp.date]);
      }
    }
    for (Channel& channel : columns_.channels) {
      if (published_ && !channel.unit) channel.unit = published_->unit;
    }
    observe_first_series();
  }

  /// The first customer's first channel shows the order of the rows, the interval, and a register that is not
  /// named as one.
  void observe_first_series() {
    StampParser parser(columns_.time.stamp, stamps_);
    NumberReader numbers = numbers_;
    std::map<std::int64_t, double> series;
    std::optional<std::int64_t> before;
    int balance = 0;
    const auto as_first = [&](const CsvRow& row, std::optional<std::size_t> column) {
      return !column || row.cell(*column) == head_.rows[0].cell(*column);
    };
    for (const CsvRow& row : head_.rows) {
      if (!as_first(row, columns_.customer) || !as_first(row, columns_.channel)) continue;
      const RowTime* time = parser.read(std::vector<std::string_view>(row.cells.begin(), row.cells.end()));
      if (time == nullptr) continue;
      const std::int64_t minute = time->minute - time->offset.value_or(0);
      if (before && minute != *before) {
        balance += minute < *before ? 1 : -1;
        step_ = std::min(step_, std::abs(minute - *before));
      }
      before = minute;
      if (const std::optional<double> value = numbers.read(row.cell(columns_.values[0].column)))
        series.emplace(minute, *value);
    }
    newest_first_ = 2 * balance > std::ssize(series);
    const Unit unit = options_.unit.value_or(columns_.channels[0].unit.value_or(Unit::kKilowattHours));
    std::vector<double> values;
    for (auto entry = series.begin(); entry != series.end() && values.size() < 500; ++entry)
      values.push_back(entry->second * to_kilo(unit));
    if (options_.registers || columns_.time.slots || columns_.channels[0].meaning.is_register ||
        is_power(unit) || !looks_cumulative(values))
      return;
    for (Channel& channel : columns_.channels) channel.meaning.is_register = true;
    intake_.assume("Its values keep rising, so they are taken as a register's running totals (--register).");
  }

  void describe() {
    FileReport& report = intake_.report();
    report.layout = columns_.layout;
    const auto add = [&](const char* role, std::optional<std::size_t> column) {
      if (column)
        report.columns.emplace_back(
            role, head_.name(*column).empty() ? std::to_string(*column + 1) : to_utf8(head_.name(*column)));
    };
    const TimeColumns& time = columns_.time;
    add(time.stamp.time || time.slots ? "date" : "time", time.stamp.date);
    add("time", time.stamp.time ? time.stamp.time : time.slot_number);
    if (time.end) add("end", time.end->time.value_or(time.end->date));
    add("customer", columns_.customer);
    add("channel", columns_.channel);
    add("unit", columns_.unit);
    add("quality", columns_.substitute ? columns_.substitute : columns_.values[0].quality);
    add(columns_.values.size() == 1 ? "value" : "first_value", columns_.values[0].column);
    if (columns_.values.size() > 1) add("last_value", columns_.values.back().column);
    for (const std::size_t column : columns_.unused)
      report.unused_columns.push_back(to_utf8(head_.name(column)));
    if (published_) intake_.assume(published_->sentence);
    if (columns_.customer) return;
    // A column with no reading is a customer all the same.
    for (std::size_t index = 0; index < columns_.values.size(); ++index) {
      if (!columns_.channels[columns_.values[index].channel].meaning.is_left_out() && !columns_.channel)
        customer_of_column(index);
    }
  }

  int customer_of_column(std::size_t index) {
    if (customers_[index] < 0)
      customers_[index] = customer_named(columns_.values[index].customer, head_.header.line);
    return customers_[index];
  }

  int customer_named(std::string_view id, std::int64_t line) {
    if (is_rounded_id(id))
      intake_.fail(line, fmt::format("a spreadsheet has rounded the id {}, so customers may have run "
                                     "together. Use the original export.",
                                     quote(id)));
    return intake_.customer(id, line);
  }

  /// Threads parse a piece each. A piece is parsed again if one before it has settled the decimal mark, so
  /// the result is that of one thread.
  void read_pieces() {
    CsvReader reader(intake_.input().path, head_.file);
    const std::size_t threads =
        std::clamp<std::size_t>(options_.memory_bytes >> 25U, 1, omp_get_max_threads());
    std::vector<std::string> texts(threads);
    std::deque<RowParser> parsers;
    for (std::size_t thread = 0; thread < threads; ++thread) parsers.push_back(make_parser());
    for (std::size_t count = 1; count > 0;) {
      intake_.advance(reader.share_read());
      const std::int64_t skipped = std::max<std::int64_t>(head_.last_line + 1 - line_, 0);
      for (count = 0; count < (skipped > 0 ? 1 : threads) && reader.next_piece(texts[count]);) ++count;
      const DecimalMark assumed = numbers_.mark();
      std::vector<NumberReader> numbers(count, numbers_);
      for_each_in_parallel(
          count, [&](std::size_t piece) { parsers[piece].parse(texts[piece], skipped, numbers[piece]); });
      for (std::size_t piece = 0; piece < count; ++piece) {
        if (numbers_.mark() == assumed) {
          numbers_ = numbers[piece];
        } else {
          parsers[piece].parse(texts[piece], skipped, numbers_);
        }
        take(parsers[piece].piece());
      }
    }
  }

  Route route_of(const ParsedPiece::Source& source) {
    Channel channel = columns_.channels[source.channel];
    if (!source.row_channel.empty() && !channel.meaning.is_left_out()) {
      const ChannelMeaning of_row = meaning_of_channel(source.row_channel);
      unknown_channel_ |=
          of_row.kind == ChannelMeaning::Kind::kUnknown && !of_row.is_part && !of_row.is_total;
      channel.meaning = {of_row.kind, of_row.is_part, of_row.is_total && channel.name.empty(),
                         of_row.is_register || channel.meaning.is_register};
      channel.name = trim(source.row_channel + " " + channel.name);
      if (!channel.unit) channel.unit = unit_in(source.row_channel);
    }
    if (const std::optional<Unit> unit = unit_named(source.row_unit)) {
      channel.unit = unit;
    } else if (!means_no_value(source.row_unit)) {
      const bool is_reactive = meaning_of_column(source.row_unit).kind == ChannelMeaning::Kind::kReactive;
      if (is_reactive || channel.meaning.is_left_out() || is_other_unit(source.row_unit)) {
        channel.meaning.kind = is_reactive ? ChannelMeaning::Kind::kReactive : ChannelMeaning::Kind::kOther;
        channel.name = trim(channel.name + " " + source.row_unit);
      } else if (!options_.unit) {
        refuse("{}: the unit {} is not known. Correct it, or pass `unit`.", head_.file,
               quote(source.row_unit));
      }
    }
    return intake_.route(channel);
  }

  void take(const ParsedPiece& piece) {
    for (const ParsedPiece::BadRow& bad : piece.bad_rows)
      intake_.reject(line_ + bad.line, bad.reason, bad.row);
    if (piece.ends_in_open_quote) refuse_open_row(head_.file, line_ + piece.lines);
    std::vector<Route> routes;
    for (const ParsedPiece::Source& source : piece.sources) routes.push_back(route_of(source));
    std::vector<int> known(piece.ids.size(), -1);
    for (const ParsedCell& cell : piece.cells) {
      const auto customer = [&] {
        if (!columns_.customer) return customer_of_column(cell.customer);
        if (known[cell.customer] < 0)
          known[cell.customer] =
              customer_named(unguard_text(piece.ids[cell.customer]), line_ + piece.id_lines[cell.customer]);
        return known[cell.customer];
      };
      const Route& route = routes[cell.source];
      const Value value{cell.amount, cell.minute, cell.length, line_ + cell.line, cell.quality};
      if (cell.is_local && route.left_out == nullptr) {
        changes_.add(route, customer(), value);
      } else if (!std::isnan(cell.amount)) {
        intake_.add(route, customer, value);
      }
    }
    stamp_span_.add(piece.stamps);
    line_ += piece.lines;
  }

  /// An export of whole days that is stamped at the end starts one interval after midnight, and ends at
  /// midnight.
  [[nodiscard]] bool spans_days_by_ends() const {
    const std::optional<RowTime>& first = stamp_span_.first;
    const std::optional<RowTime>& last = stamp_span_.last;
    if (!first || !last || step_ > 60 || first->minute % kMinutesPerDay != step_ ||
        last->minute % kMinutesPerDay != 0)
      return false;
    // Whole days of UTC look the same on a clock that is one interval ahead.
    const std::int64_t in_utc = first->offset ? first->minute - *first->offset
                                              : minute_of(LocalClock(zone_).when(first->minute).first);
    return in_utc % kMinutesPerDay != 0;
  }

  void settle_stamp() {
    const TimeColumns& time = columns_.time;
    const std::optional<Stamp> published = published_ ? published_->stamp : std::nullopt;
    // Where the rows have their starts beyond doubt, the option has nothing to settle.
    const std::optional<Stamp> said = time.end || time.slots || time.stamp.is_range ? Stamp::kStart
                                      : options_.stamp                              ? options_.stamp
                                      : time.marks                                  ? time.marks
                                                                                    : published;
    const bool by_ends = stamp_span_.any_like_end || spans_days_by_ends();
    intake_.set_stamp(said.value_or(by_ends ? Stamp::kEnd : Stamp::kStart));
    if (said || intake_.report().registers) return;
    intake_.assume(
        by_ends
            ? "Its days end with a stamp at midnight, so stamps are taken as ends (--stamp)."
            : "It does not say which end of the interval a stamp marks, so the start is taken (--stamp).");
  }

  Intake& intake_;
  const ImportOptions& options_;
  TableHead head_;
  std::optional<PublishedLayout> published_;
  char separator_;
  MeterColumns columns_;
  std::string zone_name_;
  TimeZone zone_;
  NumberReader numbers_;
  TimestampReader stamps_;
  std::vector<int> customers_;  ///< For each value column.
  std::int64_t step_ = kMinutesPerDay;
  bool newest_first_ = false;
  bool unknown_channel_ = false;
  std::int64_t line_ = 1;
  StampSpan stamp_span_;
  ChangeOfClocks changes_;
};

}  // namespace

bool read_meter_table(Intake& intake) {
  CsvReader reader(intake.input().path, intake.input().name);
  std::optional<TableHead> head = read_table_head(reader, intake.input().is_sheet);
  if (!head) return false;
  MeterTable(intake, std::move(*head), reader.separator()).read();
  return true;
}

}  // namespace slpforge
