#include "ingest/detect/meter_columns.hpp"

#include <algorithm>
#include <set>
#include <tuple>
#include <utility>

#include "base/fail.hpp"
#include "ingest/detect/companions.hpp"
#include "ingest/detect/date_order.hpp"
#include "ingest/detect/value_columns.hpp"
#include "tables/numbers.hpp"

namespace slpforge {
namespace {

constexpr const char* kNamedByOption = "an option names it";

std::optional<std::size_t> first_of(const std::vector<std::size_t>& columns) {
  return columns.empty() ? std::nullopt : std::optional(columns[0]);
}

void take_named_columns(ColumnBoard& board, const NamedColumns& named) {
  const auto take = [&](const std::string& name, const char* option, Role role) {
    if (!name.empty()) board.give(board.head().column_named(name, option), role, kNamedByOption);
  };
  for (const std::string& name : named.values) take(name, "value-column", Role::kEnergy);
  take(named.customer, "customer-column", Role::kId);
  take(named.channel, "channel-column", Role::kChannel);
  take(named.quality, "quality-column", Role::kQuality);
}

void find_time(ColumnBoard& board, const Intake& intake, CsvReader& whole, MeterColumns& columns) {
  const ImportOptions& options = intake.options();
  std::set<std::size_t> barred;
  for (std::size_t column = 0; column < board.roles().size(); ++column) {
    if (board[column].role > Role::kTime) barred.insert(column);
  }
  TimeColumns& time = columns.time = find_time_columns(board.head(), options, barred);
  for (StampColumns* stamp : {&time.stamp, time.end ? &*time.end : nullptr}) {
    if (stamp != nullptr && stamp->code == TimeCode::kExcelDays && intake.input().counts_from_1904)
      stamp->code = TimeCode::kExcelDaysFrom1904;
  }
  DateOrder order = options.style.date_order;
  for (const std::size_t column : board.with(Role::kTime)) {
    if (order == DateOrder::kAuto) order = board[column].date_order;
    if (board[column].stamp && column == time.stamp.time.value_or(time.stamp.date))
      time.marks = board[column].stamp;
  }
  columns.stamps = settle_date_order(board.head(), time, order, whole);

  for (const std::size_t column : time.taken) {
    const auto is_in = [&](const StampColumns& stamp) {
      return column == stamp.date || column == stamp.time;
    };
    const bool is_own = is_in(time.stamp) || column == time.slot_number;
    const bool is_end = time.end && is_in(*time.end);
    board.give(column, is_own || is_end ? Role::kTime : Role::kOther,
               is_own   ? "its cells are dates or times"
               : is_end ? "it has the ends of the intervals"
                        : "it is another date or time");
  }
  for (std::size_t slot = 0; slot < time.slot_columns; ++slot) {
    if (!board.is_given(time.first_slot + slot))
      board.give(time.first_slot + slot, Role::kEnergy, "it is an interval of the day");
  }
  if (time.stamp.date >= board.roles().size()) return;
  board[time.stamp.date].date_order = columns.stamps.order();
  if (!time.slots) board[time.stamp.time.value_or(time.stamp.date)].stamp = time.marks;
}

void attach_qualities(const ColumnBoard& board, MeterColumns& columns) {
  std::vector<std::size_t> qualities = board.with(Role::kQuality);
  const TableHead& head = board.head();
  const auto substitute = std::find_if(qualities.begin(), qualities.end(), [&](std::size_t column) {
    return is_substitute_name(head.name(column));
  });
  if (substitute != qualities.end()) {
    columns.substitute = *substitute;
    columns.substitute_holds_values =
        !head.tally(*substitute, [](std::string_view cell) { return cell == "0" || cell == "1"; }).all();
    qualities.erase(substitute);
  }
  for (ValueColumn& value : columns.values) {
    // Of several, each belongs to the value before it.
    if (std::binary_search(qualities.begin(), qualities.end(), value.column + 1)) {
      value.quality = value.column + 1;
    } else if (qualities.size() == 1 || columns.values.size() == 1) {
      value.quality = first_of(qualities);
    }
  }
}

MeterColumns find_columns(ColumnBoard& board, Intake& intake, CsvReader& whole) {
  const ImportOptions& options = intake.options();
  MeterColumns columns;
  take_named_columns(board, options.columns);
  find_time(board, intake, whole, columns);
  for (const Role role : {Role::kId, Role::kChannel, Role::kUnit, Role::kFactor}) {
    for (const std::size_t column : board.with(role)) board.head().fill_down(column);
  }
  find_companions(board, columns.time, options);
  columns.customer = first_of(board.with(Role::kId));
  columns.channel = board.with(Role::kChannel);
  columns.unit = first_of(board.with(Role::kUnit));
  columns.layout = columns.time.slot_columns > 0 ? TableLayout::kDays
                   : columns.customer            ? TableLayout::kLong
                                                 : TableLayout::kWide;
  find_value_columns(board, intake, columns);
  attach_qualities(board, columns);
  for (const std::size_t column : board.with(Role::kUnknown)) {
    if (column > columns.time.stamp.date && board.head().name(column).empty() && !board.holds_text(column))
      columns.unnamed.push_back(column);
    board.give(column, Role::kOther,
               board.head().name(column).empty() ? "it has no header" : "other columns have the readings");
  }
  columns.roles = board.roles();
  return columns;
}

}  // namespace

Channel in_row(Channel channel, std::string_view row_channel, std::string_view row_unit) {
  using Kind = ChannelMeaning::Kind;
  if (!row_channel.empty() && !channel.meaning.is_left_out()) {
    const ChannelMeaning of_column = channel.meaning;
    channel.meaning = meaning_of_channel(row_channel);
    if (of_column.kind == Kind::kFeedIn && channel.meaning.may_be_offtake())
      std::tie(channel.meaning.kind, channel.meaning.side) = std::pair(of_column.kind, of_column.side);
    channel.tariff = register_name(row_channel);
    channel.meaning.is_total &= channel.name.empty();
    channel.meaning.is_register |= of_column.is_register;
    channel.name = trim(fmt::format("{} {}", row_channel, channel.name));
    if (!channel.unit) channel.unit = unit_in(row_channel);
  }
  if (const std::optional<Unit> unit = unit_named(row_unit)) {
    channel.unit = unit;
  } else if (!means_no_value(row_unit)) {
    const bool is_reactive = meaning_of_column(row_unit).kind == Kind::kReactive;
    if (is_reactive || channel.meaning.is_left_out() || is_other_unit(row_unit)) {
      channel.meaning.kind = is_reactive ? Kind::kReactive : Kind::kOther;
      append_word(channel.name, row_unit);
    }
  }
  return channel;
}

MeterColumns find_meter_columns(TableHead& head, Intake& intake, CsvReader& whole) {
  ColumnBoard board(head, intake.options());
  const auto tell = [&] {
    if (intake.options().on_roles) intake.options().on_roles(board.roles());
  };
  try {
    MeterColumns columns = find_columns(board, intake, whole);
    tell();
    return columns;
  } catch (const InputError&) {
    tell();
    throw;
  }
}

}  // namespace slpforge
