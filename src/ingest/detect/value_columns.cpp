#include "ingest/detect/value_columns.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include <string>
#include <tuple>
#include <vector>

#include "base/fail.hpp"
#include "ingest/detect/meter_groups.hpp"
#include "ingest/detect/sampler.hpp"
#include "tables/numbers.hpp"

namespace slpforge {
namespace {

class ValueFinder {
 public:
  ValueFinder(ColumnBoard& board, Intake& intake, MeterColumns& columns)
      : board_(board),
        head_(board.head()),
        intake_(intake),
        options_(intake.options()),
        columns_(columns),
        sampler_(head_, columns, options_) {}

  void find() {
    const TimeColumns& time = columns_.time;
    const std::vector<MeterGroup> groups = time.slot_columns > 0
                                               ? std::vector{MeterGroup{"", {time.first_slot}}}
                                               : find_meter_groups(board_, options_);
    if (groups.empty()) refuse_as_valueless();
    is_wide_ = groups.size() > 1 || !groups[0].customer.empty();
    // A W in one id among others is no unit, and an Index among them is no register.
    for (const MeterGroup& group : groups) {
      const ChannelMeaning meaning = board_.meaning(group.columns[0]);
      all_have_units_ &= unit_in(head_.full_name(group.columns[0])).has_value();
      all_are_registers_ &= meaning.is_register;
      has_bare_names_ |=
          meaning.kind == Kind::kUnknown || (!meaning.is_sure && meaning.side == ChannelMeaning::Side::kOwn);
    }
    for (const MeterGroup& group : groups)
      take(group, groups.size() == 1 || group.columns.size() > 1 || !columns_.channel.empty() ||
                      columns_.unit || &group == groups.data());
    if (columns_.values.empty()) refuse_as_valueless();
    const auto is_word = [](const MeterGroup& group) {
      return group.customer.find_first_of("0123456789") == std::string::npos;
    };
    if (groups.size() > 1 && options_.mapping.empty() && options_.columns.values.empty() &&
        options_.layout == TableLayout::kAuto && std::all_of(groups.begin(), groups.end(), is_word))
      intake_.assume("Its headers are taken as the names of customers (--value-column).");
    for (std::size_t slot = 1; slot < time.slot_columns; ++slot) {
      ValueColumn& value = columns_.values.emplace_back(ValueColumn(columns_.values[0]));
      value.column += slot;
      value.slot = static_cast<int>(slot);
      const std::string label = board_[value.column].column;
      (board_[value.column] = board_[time.first_slot]).column = label;
    }
    settle_factor();
  }

 private:
  using Kind = ChannelMeaning::Kind;

  [[noreturn]] void refuse_as_valueless() const {
    for (std::size_t column = 0; column < head_.width(); ++column) {
      if (board_[column].role == Role::kOther && board_.meaning(column).kind == Kind::kOther &&
          !board_.holds_text(column))
        refuse(
            "{}: it holds no electricity consumption. {} is left out, as {}. Export the electricity meter's "
            "readings.",
            head_.place(), quote(board_[column].column), board_[column].why);
    }
    refuse(
        "{}: there is no column of readings beside the timestamps. Check the separator, or name it with "
        "`value_column`.",
        head_.place());
  }

  /// What a column's header, or the user, says of it.
  [[nodiscard]] Channel channel_of(std::size_t column, const MeterGroup& group) const {
    const ColumnRole& role = board_[column];
    Channel channel{group.columns.size() > 1 ? std::string(head_.name(column)) : "", board_.meaning(column),
                    unit_in(head_.full_name(column))};
    ChannelMeaning& meaning = channel.meaning;
    if (columns_.time.slot_columns > 0) {
      meaning = {};
    } else if (is_wide_ && group.columns.size() == 1) {
      const bool is_customer = meaning.kind == Kind::kOther || (has_bare_names_ && !meaning.is_sure &&
                                                                meaning.side != ChannelMeaning::Side::kGrid);
      if (is_customer) meaning = {};
      meaning.is_register =
          all_are_registers_ || (meaning.is_register && meaning.is_sure && !has_bare_names_);
      if (!all_have_units_ && channel.unit != Unit::kWattHours &&
          (has_bare_names_ || head_.name(column).size() < 2))
        channel.unit.reset();
    }
    if (!channel.unit) channel.unit = head_.above.unit;
    if (!is_given(column)) return channel;
    meaning = {role.flow == Flow::kFeedIn ? Kind::kFeedIn : Kind::kConsumption, true, false,
               meaning.is_register, true};
    if (options_.mapping.empty()) return channel;
    meaning.is_register = role.role == Role::kRegister;
    // Beside its parts, a total is not added to them.
    meaning.is_total = board_.meaning(column).is_total && is_only_total(column, group);
    if (role.unit) channel.unit = role.unit;
    if (!columns_.unit && columns_.channel.empty() &&
        (role.role == Role::kPower) != (channel.unit && is_power(*channel.unit)))
      refuse("{}: the mapping calls {} {}, but its unit is {}. Give the unit in the mapping.", head_.place(),
             quote(role.column), name_of(role.role), channel.unit ? name_of(*channel.unit) : "not known");
    return channel;
  }

  [[nodiscard]] bool is_only_total(std::size_t column, const MeterGroup& group) const {
    return std::all_of(group.columns.begin(), group.columns.end(), [&](std::size_t other) {
      return other == column || board_[other].flow != board_[column].flow || board_.meaning(other).is_part;
    });
  }

  [[nodiscard]] bool is_given(std::size_t column) const {
    return board_.is_given(column) && (columns_.time.slot_columns == 0 || !options_.mapping.empty());
  }

  /// Unless `by_values`, the group is taken to be like the first, so that thousands need not be looked at.
  void take(const MeterGroup& group, bool by_values) {
    std::vector<Measure> measures;
    std::map<std::size_t, Channel> headers;
    for (const std::size_t column : group.columns) {
      const Channel& channel = headers[column] = channel_of(column, group);
      for (Measure& one : by_values ? sampler_.measures_in(column, channel)
                                    : std::vector{Measure{column, "", "", channel}}) {
        one.is_given = is_given(column) && one.row_channel.empty();
        one.channel.meaning.is_register |= !by_values && first_keeps_rising_;
        one.why = board_[column].why;
        measures.push_back(std::move(one));
      }
    }
    settle_meanings(measures, head_.above, options_);
    if (columns_.values.empty())
      first_keeps_rising_ = measures[0].channel.meaning.is_register && group.columns.size() == 1;
    if (options_.flow && options_.flow != Flow::kNet) impose_flow(measures, *options_.flow);
    if (!std::all_of(measures.begin(), measures.end(), [](const Measure& one) { return one.is_given; }))
      choose(measures);
    const Measure* sole = sole_of(measures, false);
    if (sole != nullptr && (!is_wide_ || head_.width() < 4) && !options_.flow && options_.channels.empty())
      refuse_if_sunny(*sole);
    if (sole != nullptr && by_values) find_stamp(*sole);
    for (const std::size_t column : group.columns) add_column(column, group, headers[column], measures);
  }

  void choose(std::span<Measure> measures) const {
    if (const std::optional<Rivals> rivals =
            options_.channels.empty() ? choose_measures(measures, Kind::kConsumption) : std::nullopt)
      refuse_rivals(*rivals);
    const std::optional<Rivals> rivals = choose_measures(measures, Kind::kFeedIn);
    if (!rivals) return;
    if (options_.channels.empty() && std::none_of(measures.begin(), measures.end(), [](const Measure& one) {
          return one.channel.meaning.may_be_offtake();
        }))
      refuse_rivals(*rivals);
    // The offtake is sure all the same.
    intake_.assume(fmt::format("Its feed-in is left out, as {} and {} could both be that (--mapping).",
                               quote(to_utf8(rivals->first->channel.name)),
                               quote(to_utf8(rivals->second->channel.name))));
    for (Measure& one : measures) {
      if (one.channel.meaning.kind == Kind::kFeedIn)
        std::tie(one.channel.meaning.kind, one.why) =
            std::pair(Kind::kCovered, "another could be the feed-in too");
    }
  }

  static const Measure* sole_of(std::span<const Measure> measures, bool is_feed_in) {
    const auto is_kept = [&](const Measure& one) {
      return is_feed_in ? one.channel.meaning.kind == Kind::kFeedIn : one.channel.meaning.may_be_offtake();
    };
    return std::count_if(measures.begin(), measures.end(), is_kept) == 1
               ? &*std::find_if(measures.begin(), measures.end(), is_kept)
               : nullptr;
  }

  void impose_flow(std::span<Measure> measures, Flow flow) const {
    const bool is_offtake = flow == Flow::kOfftake;
    const auto is_other = [&](const Measure& one) {
      return is_offtake ? one.channel.meaning.kind == Kind::kFeedIn : one.channel.meaning.may_be_offtake();
    };
    const auto is_own = [&](const Measure& one) {
      return one.channel.meaning.kind <= Kind::kFeedIn && !is_other(one);
    };
    if (std::any_of(measures.begin(), measures.end(), is_own) ||
        (is_wide_ && has_bare_names_ && is_offtake && head_.above.channel.empty()))
      return;
    for (Measure& one : measures) {
      if (is_other(one))
        std::tie(one.channel.meaning.kind, one.why) =
            std::pair(is_offtake ? Kind::kConsumption : Kind::kFeedIn, "--as says so");
    }
  }

  /// How `value_column` can name it.
  [[nodiscard]] std::string option_for(std::size_t column) const {
    const std::string& label = board_[column].column;
    return label.find(',') == std::string::npos && quote(label).size() == label.size() + 2
               ? label
               : std::to_string(column + 1);
  }

  [[noreturn]] void refuse_rivals(const Rivals& rivals) const {
    const auto [a, b] = rivals;
    const auto describe = [](const Measure* one) {
      const Sample amounts = one->channel.meaning.is_register ? gains_of(one->sample) : one->sample;
      const double sum =
          std::accumulate(amounts.begin(), amounts.end(), 0.0,
                          [](double so_far, const auto& entry) { return so_far + entry.second; });
      return fmt::format("{} (sum {:.6g})", quote(to_utf8(one->channel.name)), sum);
    };
    const bool are_rows = a->row_channel != b->row_channel;
    const std::string option = are_rows ? "channels" : "value_column";
    const auto name = [&](const Measure* one) {
      return are_rows ? to_utf8(one->channel.name) : option_for(one->column);
    };
    refuse(
        "{0}: by its first rows, {1} and {2} could both be the readings. Pass `{3}` {4} or `{3}` {5} for "
        "one, or `{3}` {6} to add them up{7}.",
        head_.place(), describe(a), describe(b), option, quote(name(a)), quote(name(b)),
        quote(name(a) + "," + name(b)),
        are_rows || columns_.customer || is_wide_ ? "" : ", or `layout` wide if they are customers");
  }

  void refuse_if_sunny(const Measure& one) const {
    const ChannelMeaning& meaning = one.channel.meaning;
    if (one.is_given || meaning.side != ChannelMeaning::Side::kUnsaid || meaning.is_part ||
        !follows_the_sun(meaning.is_register ? gains_of(one.sample) : one.sample))
      return;
    refuse(
        "{}: {} is zero at night and highest at noon, as feed-in is, and no word says which it is. Pass `as` "
        "feed-in, or `as` offtake if it is consumption.",
        head_.place(), quote(board_[one.column].column));
  }

  void find_stamp(const Measure& energy) {
    if (head_.width() > 32 || energy.channel.meaning.is_register || columns_.time.slots ||
        columns_.stamp_by_register)
      return;
    for (std::size_t column = 0; column < head_.width() && !columns_.stamp_by_register; ++column) {
      const Role role = board_[column].role;
      const bool may_be_register = column == energy.column ? !columns_.channel.empty()
                                                           : role == Role::kUnknown || role == Role::kOther;
      if (!may_be_register || board_.holds_text(column)) continue;
      const std::optional<Unit> unit = unit_in(head_.full_name(column));
      for (const Measure& other : sampler_.measures_in(column, {"", {}, unit ? unit : energy.channel.unit})) {
        if (!columns_.stamp_by_register && !often_falls(other.sample))
          columns_.stamp_by_register = stamp_by_register(energy.sample, other.sample);
      }
    }
  }

  std::size_t place_of_channel(const Channel& channel, const Measure& first) {
    const ChannelMeaning& found = first.channel.meaning;
    const auto [entry, is_new] = places_.try_emplace(
        {channel.name, channel.unit, found.kind, found.is_register}, columns_.channels.size());
    if (is_new) columns_.channels.push_back(channel);
    return entry->second;
  }

  void add_column(std::size_t column, const MeterGroup& group, const Channel& header,
                  std::span<const Measure> measures) {
    std::vector<const Measure*> own;
    for (const Measure& one : measures) {
      if (one.column == column) own.push_back(&one);
    }
    const Measure& first = **std::min_element(own.begin(), own.end(), [](const Measure* a, const Measure* b) {
      return std::max(a->channel.meaning.kind, Kind::kConsumption) <
             std::max(b->channel.meaning.kind, Kind::kConsumption);
    });
    const ChannelMeaning& meaning = first.channel.meaning;
    const bool has_rows = !columns_.channel.empty() || columns_.unit;
    if (meaning.kind == Kind::kCovered && options_.channels.empty())
      return board_.give(column, Role::kOther, first.why);
    describe(column, group, first);

    Channel plain = header;
    if (plain.name.empty() && (!meaning.may_be_offtake() || !options_.channels.empty()) &&
        columns_.channel.empty() &&
        !(is_wide_ && (meaning.may_be_offtake() || has_bare_names_) && !meaning.is_left_out()))
      plain.name = columns_.time.slot_columns > 0 ? head_.above.channel : head_.name(column);
    const std::size_t place = place_of_channel(plain, first);
    for (const Measure* one : own) {
      Channel channel = one->channel;
      const Measure* sole = sole_of(measures, channel.meaning.kind == Kind::kFeedIn);
      // What the user adds up need not be tariffs.
      if (one->is_given && !board_.meaning(column).is_part) channel.tariff = "";
      if (channel.name.empty()) channel.name = plain.name;
      // Under no name it is the customer's whole consumption, whatever other files call that.
      if (one == sole && options_.channels.empty() && one->row_channel.empty()) {
        channel.meaning.is_total = true;
        if (channel.meaning.may_be_offtake()) channel.name.clear();
      }
      if (one == sole && head_.is_whole && !channel.meaning.is_part) channel.meaning.is_total = true;
      // Each tariff may have a table of its own.
      if (one == sole && one->row_channel.empty() && head_.above.meaning.is_part &&
          head_.above.meaning.is_coded)
        channel = {head_.above.channel,
                   {channel.meaning.kind, true, false, channel.meaning.is_register},
                   channel.unit};
      columns_.settled.try_emplace({place, one->row_channel, one->row_unit}, channel);
    }
    if (!has_rows && !meaning.is_left_out() && meaning.is_register && !header.meaning.is_register)
      intake_.assume(
          "Its values keep rising, so they are taken as a register's running totals (--register).");
    const std::string& sole_customer = !options_.customer.empty()      ? options_.customer
                                       : !head_.above.customer.empty() ? head_.above.customer
                                                                       : intake_.input().stem;
    columns_.values.push_back({column,
                               columns_.customer        ? ""
                               : group.customer.empty() ? sole_customer
                                                        : group.customer,
                               place});
    if (head_.with_units.contains(column)) columns_.values.back().cell_unit = unit_named(head_.units[column]);
  }

  void describe(std::size_t column, const MeterGroup& group, const Measure& first) {
    const Channel& channel = first.channel;
    const std::string why = !first.why.empty()                       ? first.why
                            : !first.row_channel.empty()             ? "the rows' channels say what it holds"
                            : channel.meaning.kind != Kind::kUnknown ? "its header says so"
                            : is_wide_                               ? "its header is taken for a meter's id"
                                       : "no other column can hold the readings";
    if (channel.meaning.kind > Kind::kFeedIn)
      return board_.give(column, Role::kOther,
                         first.why.empty() ? "it is " + name_of(channel.meaning.kind) : why);
    const std::optional<Unit> unit = options_.unit ? options_.unit : channel.unit;
    board_.give(column,
                unit && is_power(*unit)                                    ? Role::kPower
                : options_.registers.value_or(channel.meaning.is_register) ? Role::kRegister
                                                                           : Role::kEnergy,
                why);
    ColumnRole& role = board_[column];
    role.customer = group.customer;
    if (!columns_.unit && first.row_channel.empty()) role.unit = unit;
    if (first.row_channel.empty())
      role.flow = channel.meaning.kind == Kind::kFeedIn ? Flow::kFeedIn : Flow::kOfftake;
  }

  /// A bare value or a register is still to be multiplied. A column in kWh may have been.
  void settle_factor() {
    for (const std::size_t column : board_.with(Role::kFactor)) {
      const bool is_one =
          head_.tally(column, [](std::string_view cell) { return parse_with_either_mark(cell) == 1.0; })
              .all();
      const ColumnRole& value = board_[columns_.values[0].column];
      const bool is_bare = value.role == Role::kRegister ||
                           (!columns_.unit && !unit_in(head_.full_name(columns_.values[0].column)));
      if (!options_.factor && options_.mapping.empty() && !is_one && !is_bare)
        refuse(
            "{}: it does not show whether {} has been multiplied by {}. Pass `factor` yes to multiply it, or "
            "`factor` no to take it as it is.",
            head_.place(), quote(value.column), quote(board_[column].column));
      if (!options_.factor.value_or(true)) return board_.give(column, Role::kOther, "--factor says no");
      columns_.factor = column;
      if (!is_one && !options_.factor)
        intake_.assume(fmt::format("Values are multiplied by {} (--factor).", quote(board_[column].column)));
    }
  }

  ColumnBoard& board_;
  const TableHead& head_;
  Intake& intake_;
  const ImportOptions& options_;
  MeterColumns& columns_;
  Sampler sampler_;
  std::map<std::tuple<std::string, std::optional<Unit>, Kind, bool>, std::size_t> places_;
  /// The headers name customers.
  bool is_wide_ = false;
  bool has_bare_names_ = false;
  bool all_have_units_ = true;
  bool all_are_registers_ = true;
  bool first_keeps_rising_ = false;
};

}  // namespace

void find_value_columns(ColumnBoard& board, Intake& intake, MeterColumns& columns) {
  ValueFinder(board, intake, columns).find();
}

}  // namespace slpforge
