#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "ingest/detect/meter_columns.hpp"
#include "ingest/local_times.hpp"

namespace slpforge {

/// A cell of readings, as far as one thread can tell what it is.
struct ParsedCell {
  double amount;
  std::int32_t minute;
  std::int32_t line;  ///< From 0 in its piece.
  std::int32_t
      customer;  ///< Its place in the piece's ids or, if no column has the customers, its value column.
  std::uint16_t source;  ///< Its place in the piece's sources.
  std::uint8_t length;
  Quality quality : 2;
  /// The minute is on the local clock, at a change of the clocks.
  bool is_local : 1;
  /// It is written as 24:00 or later of the date before.
  bool is_past_midnight : 1;
};

/// What the stamps of some rows show of the file.
struct StampSpan {
  std::optional<RowTime> first;
  std::optional<RowTime> last;
  /// The earliest after the first.
  std::optional<RowTime> second;
  bool any_local = false;
  bool any_like_end = false;

  void add(const RowTime& time);
  void add(const StampSpan& other);
};

struct ParsedPiece {
  struct BadRow {
    std::int64_t line;
    std::string reason;
    std::string_view row;
  };

  std::vector<ParsedCell> cells;
  std::deque<std::string> ids;
  std::vector<std::int32_t> id_lines;
  std::vector<ValueSource> sources;
  std::vector<BadRow> bad_rows;
  StampSpan stamps;
  std::int64_t lines = 0;
  bool ends_in_open_quote = false;
  /// The line at which another table starts. Nothing from there on has been parsed.
  std::optional<std::int64_t> heading;
};

/// Turns pieces of a meter table into cells. One for each thread.
class RowParser {
 public:
  struct Rules {
    char separator = ',';
    /// Otherwise it stops at the first.
    bool past_bad_rows = false;
    /// Otherwise a heading is a bad row.
    bool stops_at_heading = false;
    /// A row with a date and no time holds the total of that day.
    bool has_day_totals = false;
  };

  /// Head and columns must outlive it. If the head has columns that are filled down, one parser must take all
  /// pieces.
  RowParser(const TableHead& head, const MeterColumns& columns, const TimeZone& zone, Rules rules);

  /// Passes over the first `skipped_lines`. `numbers` may learn the decimal mark. The result refers to the
  /// text, and is valid until the next call.
  const ParsedPiece& parse(std::string_view text, std::int64_t skipped_lines, NumberReader& numbers);
  [[nodiscard]] const ParsedPiece& piece() const { return piece_; }

 private:
  Cells filled_in(Cells cells);
  void take_row(Cells cells, NumberReader& numbers);
  bool take_plain_row(Cells cells, const RowTime& time, NumberReader& numbers);
  void take_row_without_time(Cells cells);
  void take_values(Cells cells, const RowTime& time, ParsedCell parsed, NumberReader& numbers);
  /// For a cell that is no plain number.
  std::optional<double> read_odd_amount(std::string_view cell, const ValueColumn& value,
                                        NumberReader& numbers);
  [[nodiscard]] bool holds_no_readings(Cells cells) const;
  bool has_right_width(Cells cells);
  void place(const RowTime& time, std::optional<int> slot, ParsedCell& cell);
  [[nodiscard]] int length_of(const RowTime& start, Cells cells);
  int customer_of(std::string_view id);
  std::uint16_t source_of(std::size_t channel, std::string_view row_unit);
  Quality quality_in(std::string_view cell);
  void reject(std::string reason);

  const TableHead& head_;
  const MeterColumns& columns_;
  Rules rules_;
  StampParser stamps_;
  std::optional<StampParser> ends_;
  LocalClock clock_;
  std::size_t least_width_ = 0;
  /// A row has a customer, a timestamp and a value, and nothing else that counts.
  bool is_plain_ = false;

  ParsedPiece piece_;
  const RowSplitter* rows_ = nullptr;
  std::unordered_map<std::string_view, int> id_places_;
  std::vector<std::string_view> id_views_;
  int last_id_ = 0;
  std::vector<std::vector<std::uint16_t>> sources_of_channel_;
  std::string row_channel_;
  /// The last cell of each column that is filled down, and the row with them.
  std::vector<std::string> above_;
  std::vector<std::string_view> filled_;
  std::map<std::string, Quality, std::less<>> qualities_;
};

}  // namespace slpforge
