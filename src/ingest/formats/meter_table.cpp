#include "ingest/formats/meter_table.hpp"

#include <omp.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <deque>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/fail.hpp"
#include "base/parallel.hpp"
#include "ingest/formats/table_rows.hpp"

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
  /// `whole` must be at the start of the text.
  MeterTable(Intake& intake, TableHead head, const TableText& text, CsvReader& whole)
      : intake_(intake),
        options_(intake.options()),
        text_(text),
        head_(std::move(head)),
        published_(published_layout(head_)),
        rules_{whole.separator(), !options_.skipped_rows.empty(), !text.is_block},
        columns_(find_meter_columns(head_, intake, whole)),
        zone_name_(!options_.file_timezone.empty()                              ? options_.file_timezone
                   : columns_.time.is_utc || (published_ && published_->is_utc) ? "UTC"
                                                                                : options_.timezone),
        zone_(zone_name_),
        numbers_(options_.style.decimal, rules_.separator),
        customers_(columns_.values.size(), -1),
        line_(text.first_line) {}

  std::optional<std::int64_t> read() {
    intake_.start_table();
    observe_sample();
    describe();
    read_pieces();
    settle_stamp();
    if (stamp_span_.any_local) intake_.report().timezone = zone_name_;
    const LocalClock clock(zone_);
    const TimeColumns& time = columns_.time;
    if (time.slots || time.stamp.time || any_past_midnight_)
      changes_.count_through(intake_, clock,

                             time.slots && time.slots->count_elapsed_time);
    changes_.resolve(intake_, clock, newest_first_);
    return next_table_;
  }

 private:
  void observe_sample() {
    for (const CsvRow& row : head_.rows) {
      for (const ValueColumn& value : columns_.values) numbers_.observe(row.cell(value.column));
    }
    observe_first_series();
    // A table of days may stand before or beside that of the intervals.
    is_coarse_ = step_ > 60 && !columns_.time.slots && all_at_midnight_ &&
                 (head_.is_cut || text_.is_block || head_.range.count != SIZE_MAX || head_.range.first > 0);
  }

  /// The first customer's first channel shows the order of the rows, the interval, and rows of day totals.
  void observe_first_series() {
    StampParser parser(columns_.time.stamp, columns_.stamps);
    std::optional<std::int64_t> before;
    int balance = 0;
    int steps = 0;
    bool has_bare_dates = false;
    bool writes_midnight = false;
    for (const CsvRow& row : head_.rows) {
      const auto as_first = [&](std::size_t column) {
        return row.cell(column) == head_.rows[0].cell(column);
      };
      if ((columns_.customer && !as_first(*columns_.customer)) ||
          !std::all_of(columns_.channel.begin(), columns_.channel.end(), as_first))
        continue;
      const RowTime* time = parser.read(views_of(row));
      if (time == nullptr) continue;
      has_bare_dates |= !time->has_time;
      writes_midnight |= time->has_time && time->minute % kMinutesPerDay == 0;
      all_at_midnight_ &= time->minute % kMinutesPerDay == 0;
      const std::int64_t minute = time->minute - time->offset.value_or(0);
      if (before && minute != *before) {
        balance += minute < *before ? 1 : -1;
        ++steps;
        step_ = std::min(step_, std::abs(minute - *before));
      }
      before = minute;
    }
    newest_first_ = 2 * balance > steps;
    // Spreadsheets write midnight as a bare date, but then they always do.
    rules_.has_day_totals = has_bare_dates && writes_midnight && !columns_.time.slots;
  }

  void describe() {
    if (published_) intake_.assume(published_->sentence);
    FileReport& report = intake_.report();
    if (report.roles.empty() || (report.values == 0 && !is_coarse_)) describe_columns(report);
    if (columns_.customer || !columns_.channel.empty() || is_coarse_) return;
    // A column with no reading is a customer all the same.
    std::set<std::size_t> kept;
    for (const auto& [source, channel] : columns_.settled) {
      if (!channel.meaning.is_left_out()) kept.insert(source.channel);
    }
    for (std::size_t index = 0; index < columns_.values.size(); ++index) {
      const std::string& id = columns_.values[index].customer;
      if (kept.contains(columns_.values[index].channel) &&
          id.find_first_of("0123456789") != std::string::npos && id != intake_.input().stem)
        customer_of_column(index);
    }
  }

  void describe_columns(FileReport& report) const {
    report.layout = columns_.layout;
    report.roles = columns_.roles;
    report.columns.clear();
    report.unused_columns.clear();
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
    if (!columns_.channel.empty()) add("channel", columns_.channel[0]);
    add("unit", columns_.unit);
    add("factor", columns_.factor);
    add("quality", columns_.substitute ? columns_.substitute : columns_.values[0].quality);
    add(columns_.values.size() == 1 ? "value" : "first_value", columns_.values[0].column);
    if (columns_.values.size() > 1) add("last_value", columns_.values.back().column);
    for (std::size_t column = 0; column < head_.width(); ++column) {
      if (columns_.roles[column].role >= Role::kPrice && !head_.name(column).empty() &&
          !time.taken.contains(column))
        report.unused_columns.push_back(to_utf8(head_.name(column)));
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
    CsvReader reader(text_.path, head_.file);
    const std::size_t threads =
        !head_.filled_down.empty()
            ? 1
            : std::clamp<std::size_t>(options_.memory_bytes >> 25U, 1, omp_get_max_threads());
    std::vector<std::string> texts(threads);
    std::deque<RowParser> parsers;
    for (std::size_t thread = 0; thread < threads; ++thread)
      parsers.emplace_back(head_, columns_, zone_, rules_);
    for (std::size_t count = 1; count > 0 && !next_table_;) {
      if (!text_.is_block) intake_.advance(reader.share_read());
      const std::int64_t skipped = std::max<std::int64_t>(head_.last_line + 1 - line_, 0);
      for (count = 0; count < (skipped > 0 ? 1 : threads) && reader.next_piece(texts[count]);) ++count;
      const DecimalMark assumed = numbers_.mark();
      std::vector<NumberReader> numbers(count, numbers_);
      for_each_in_parallel(
          count, [&](std::size_t piece) { parsers[piece].parse(texts[piece], skipped, numbers[piece]); });
      for (std::size_t piece = 0; piece < count && !next_table_; ++piece) {
        if (numbers_.mark() == assumed) {
          numbers_ = numbers[piece];
        } else {
          parsers[piece].parse(texts[piece], skipped, numbers_);
        }
        take(parsers[piece].piece());
      }
    }
  }

  /// For a channel that the first rows do not have, there is only its name to go by.
  [[nodiscard]] Channel late_channel(const ValueSource& source) const {
    Channel channel = in_row(columns_.channels[source.channel], source.row_channel, source.row_unit);
    if (channel.meaning.is_left_out() || !options_.channels.empty()) return channel;
    for (const auto& [first, known] : columns_.settled) {
      if (first.channel == source.channel && first.row_channel == source.row_channel) {
        // Only the unit is new.
        return {known.name, known.meaning, channel.unit, 1.0, 0, known.tariff};
      }
    }
    for (const auto& [first, known] : columns_.settled) {
      if (known.meaning.is_left_out() || first.channel != source.channel ||
          known.meaning.may_be_offtake() != channel.meaning.may_be_offtake())
        continue;
      const bool fits = channel.meaning.is_part ? known.meaning.is_part || known.meaning.is_total
                                                : channel.meaning.is_total && known.meaning.is_part;
      if (!fits && !channel.meaning.may_be_offtake()) return {channel.name, {ChannelMeaning::Kind::kCovered}};
      if (!fits)
        refuse(
            "{0}: the channels {1} and {2} could both be the consumption. Pass `channels` {1} or `channels` "
            "{2} for one, or list both to add them up.",
            head_.file, quote(to_utf8(known.name)), quote(to_utf8(channel.name)));
      channel.meaning.is_register |= known.meaning.is_register && !channel.meaning.is_coded;
    }
    return channel;
  }

  Route route_of(const ValueSource& source) {
    auto found = columns_.settled.find(source);
    if (found == columns_.settled.end()) found = columns_.settled.emplace(source, late_channel(source)).first;
    Channel channel = found->second;
    if (published_ && !channel.unit) channel.unit = published_->unit;
    if (!channel.meaning.is_left_out() && !means_no_value(source.row_unit) && !unit_named(source.row_unit) &&
        !options_.unit)
      refuse("{}: the unit {} is not known. Correct it, or pass `unit`.", head_.file, quote(source.row_unit));
    return intake_.route(channel);
  }

  void take(const ParsedPiece& piece) {
    for (const ParsedPiece::BadRow& bad : piece.bad_rows)
      intake_.reject(line_ + bad.line, bad.reason, bad.row);
    if (piece.ends_in_open_quote) refuse_open_row(head_.file, line_ + piece.lines);
    std::vector<Route> routes;
    for (const ValueSource& source : piece.sources) routes.push_back(route_of(source));
    std::vector<int> known(piece.ids.size(), -1);
    for (const ParsedCell& cell : piece.cells) {
      const auto customer = [&] {
        if (!columns_.customer) return customer_of_column(cell.customer);
        if (known[cell.customer] < 0)
          known[cell.customer] =
              customer_named(piece.ids[cell.customer], line_ + piece.id_lines[cell.customer]);
        return known[cell.customer];
      };
      const Route& route = routes[cell.source];
      const Value value{cell.amount, cell.minute, cell.length, line_ + cell.line, cell.quality};
      if ((is_coarse_ || cell.length > 60) && route.left_out == nullptr &&
          (!route.is_register || is_coarse_)) {
        if (!std::isnan(cell.amount)) intake_.leave_out_as_coarse(value);
      } else if (cell.is_local && route.left_out == nullptr) {
        any_past_midnight_ |= cell.is_past_midnight;
        changes_.add(route, customer(), value,
                     cell.minute / kMinutesPerDay - (cell.is_past_midnight ? 1 : 0));
      } else if (!std::isnan(cell.amount)) {
        intake_.add(route, customer, value);
      }
    }
    stamp_span_.add(piece.stamps);
    if (piece.heading) next_table_ = line_ + *piece.heading;
    line_ += piece.lines;
  }

  /// Of the two signs of whole days that are stamped at the end, how many the table has: it starts one
  /// interval after midnight, and it ends at midnight.
  [[nodiscard]] int signs_of_ends() const {
    const std::optional<RowTime>& first = stamp_span_.first;
    const std::optional<RowTime>& second = stamp_span_.second;
    const std::optional<RowTime>& last = stamp_span_.last;
    if (!first || !last || !second || second->minute - first->minute > 60) return 0;
    const std::int64_t step = second->minute - first->minute;
    const auto signs = [&](std::int64_t from, std::int64_t to) {
      // Whole days by their starts, or from midnight to midnight.
      if (from % kMinutesPerDay == 0 || (to + step) % kMinutesPerDay == 0 ||
          (to + step_) % kMinutesPerDay == 0)
        return -1;
      return (from % kMinutesPerDay == step ? 1 : 0) + (to % kMinutesPerDay == 0 ? 1 : 0);
    };
    const int as_written = signs(first->minute, last->minute);
    if (!first->offset && zone_name_ == options_.timezone) return std::max(as_written, 0);
    // The days may be those of UTC, of the file's clock or of the customers'.
    const auto in_utc = [&](const RowTime& time) {
      return time.offset ? time.minute - *time.offset : minute_of(LocalClock(zone_).when(time.minute).first);
    };
    const LocalClock customers{TimeZone(options_.timezone)};
    const auto local = [&](std::int64_t utc) { return 2 * utc - minute_of(customers.when(utc).first); };
    const std::array all = {as_written, signs(in_utc(*first), in_utc(*last)),
                            signs(local(in_utc(*first)), local(in_utc(*last)))};
    const auto [least, most] = std::minmax_element(all.begin(), all.end());
    return *most == 2 && (*least >= 0 || step < 60) ? 2 : *least < 0 ? 0 : *most;
  }

  [[nodiscard]] bool spans_days_by_starts() const {
    return stamp_span_.first && stamp_span_.last && stamp_span_.first->minute % kMinutesPerDay == 0 &&
           (stamp_span_.last->minute + step_) % kMinutesPerDay == 0;
  }

  void settle_stamp() {
    const TimeColumns& time = columns_.time;
    const std::optional<Stamp> published = published_ ? published_->stamp : std::nullopt;
    // Where the rows have their starts beyond doubt, the option has nothing to settle.
    const std::optional<Stamp> said = time.end || time.slots || time.stamp.is_range ? Stamp::kStart
                                      : options_.stamp                              ? options_.stamp
                                      : time.marks                                  ? time.marks
                                                                                    : published;
    if (said || is_coarse_ || intake_.report().registers)
      return intake_.set_stamp(said.value_or(Stamp::kStart));
    const int signs = stamp_span_.any_like_end ? 2 : signs_of_ends();
    // A row may as well have the register at its interval's other end, so whole days count for more.
    if (columns_.stamp_by_register && signs < 2 && !spans_days_by_starts()) {
      intake_.assume(fmt::format("The register beside the energy shows that stamps mark the {} (--stamp).",
                                 name_of(*columns_.stamp_by_register)));
      return intake_.set_stamp(*columns_.stamp_by_register);
    }
    // "timestamp" is the header of our own layouts, which have starts.
    if (signs == 1 && intake_.report().values > 0 &&
        stamp_span_.last.value().minute - stamp_span_.first.value().minute >= kMinutesPerDay &&
        head_.name(time.stamp.date) != "timestamp")
      refuse(
          "{}: it does not say which end of an interval a stamp marks, and its days are whole by neither. "
          "Its first reading is of the interval that starts at {}, or that ends then. Pass `stamp` start or "
          "`stamp` end.",
          head_.file, format_time(static_cast<int>(stamp_span_.first.value().minute % kMinutesPerDay)));
    intake_.set_stamp(signs == 2 ? Stamp::kEnd : Stamp::kStart);
    intake_.assume(
        signs == 2
            ? "Its days end with a stamp at midnight, so stamps are taken as ends (--stamp)."
            : "It does not say which end of the interval a stamp marks, so the start is taken (--stamp).");
  }

  Intake& intake_;
  const ImportOptions& options_;
  const TableText& text_;
  TableHead head_;
  std::optional<PublishedLayout> published_;
  RowParser::Rules rules_;
  MeterColumns columns_;
  std::string zone_name_;
  TimeZone zone_;
  NumberReader numbers_;

  std::vector<int> customers_;  ///< For each value column.
  std::int64_t step_ = kMinutesPerDay;
  bool newest_first_ = false;
  bool all_at_midnight_ = true;
  bool is_coarse_ = false;
  bool any_past_midnight_ = false;
  std::int64_t line_;
  std::optional<std::int64_t> next_table_;
  StampSpan stamp_span_;
  ChangeOfClocks changes_;
};

}  // namespace

std::optional<std::int64_t> read_one_table(Intake& intake, TableHead head, const TableText& text) {
  CsvReader whole(text.path, head.file);
  whole.start_at_line(text.first_line);
  return MeterTable(intake, std::move(head), text, whole).read();
}

}  // namespace slpforge
