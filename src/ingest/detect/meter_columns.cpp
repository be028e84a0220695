#include "ingest/detect/meter_columns.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <set>
#include <string_view>

#include "base/fail.hpp"

namespace slpforge {
namespace {

class ColumnFinder {
 public:
  ColumnFinder(const TableHead& head, const ImportOptions& options)
      : head_(head), options_(options), named_(options.columns) {}

  MeterColumns find(const std::string& sole_customer) {
    result_.time = find_time_columns(head_, options_);
    list_open_columns();
    for (const std::string& name : named_.values)
      given_values_.push_back(take(head_.column_named(name, "value-column")));
    if (!named_.customer.empty())
      result_.customer = take(head_.column_named(named_.customer, "customer-column"));
    if (!named_.channel.empty()) result_.channel = take(head_.column_named(named_.channel, "channel-column"));
    if (!named_.quality.empty()) qualities_ = {take(head_.column_named(named_.quality, "quality-column"))};
    find_companions();
    if (!result_.customer && options_.layout != TableLayout::kWide) find_customer();
    result_.layout = has_slot_columns() ? TableLayout::kDays
                     : result_.customer ? TableLayout::kLong
                                        : TableLayout::kWide;
    has_slot_columns() ? take_slot_columns(sole_customer) : find_values(sole_customer);
    for (ValueColumn& value : result_.values) {
      // Of several, each belongs to the value before it.
      const auto next = std::find(qualities_.begin(), qualities_.end(), value.column + 1);
      if (next != qualities_.end() ||
          (!qualities_.empty() && (qualities_.size() == 1 || result_.values.size() == 1)))
        value.quality = next != qualities_.end() ? *next : qualities_[0];
    }
    result_.unused = open_;
    return result_;
  }

 private:
  [[nodiscard]] bool has_slot_columns() const { return result_.time.slot_columns > 0; }
  [[nodiscard]] bool holds_text(std::size_t column) const {
    return head_.tally(column, std::not_fn(looks_like_number)).most();
  }
  [[nodiscard]] bool is_empty(std::size_t column) const {
    return head_.tally(column, looks_like_number).filled == 0;
  }
  [[nodiscard]] std::string full_name(std::size_t column) const {
    return fmt::format("{} {}", head_.name(column), column < head_.units.size() ? head_.units[column] : "");
  }
  [[nodiscard]] ChannelMeaning meaning(std::size_t column) const {
    return meaning_of_column(full_name(column));
  }

  std::size_t take(std::size_t column) {
    std::erase(open_, column);
    return column;
  }

  template <class Is>
  std::optional<std::size_t> take_first(Is is) {
    // A wide table's roles stand among its first columns or its last.
    for (std::size_t at = 0; at < open_.size(); ++at) {
      if ((at < 32 || at + 8 >= open_.size()) && is(open_[at])) return take(open_[at]);
    }
    return std::nullopt;
  }

  void list_open_columns() {
    const TimeColumns& time = result_.time;
    for (std::size_t column = 0; column < head_.width(); ++column) {
      if (time.taken.contains(column) ||
          (column >= time.first_slot && column < time.first_slot + time.slot_columns))
        continue;
      if (!head_.name(column).empty()) {
        open_.push_back(column);
      } else if (column > time.stamp.date && !holds_text(column)) {
        result_.unnamed.push_back(column);
      }
    }
  }

  /// The columns that say something about a row's value.
  void find_companions() {
    const std::size_t all = open_.size() + given_values_.size() + result_.time.slot_columns;
    if (all < 2) return;
    result_.unit = take_first([&](std::size_t column) {
      return holds_text(column) &&
             (is_unit_name(head_.name(column)) ||
              head_.tally(column, [](std::string_view cell) { return unit_named(cell).has_value(); })
                  .all()) &&
             head_.tally(column, [](std::string_view cell) { return cell.size() < 12; }).all();
    });
    result_.substitute =
        take_first([&](std::size_t column) { return is_substitute_name(head_.name(column)); });
    if (named_.quality.empty()) {
      std::copy_if(open_.begin(), open_.end(), std::back_inserter(qualities_), [&](std::size_t column) {
        return is_quality_name(head_.name(column)) && !unit_in(head_.name(column));
      });
      std::erase_if(open_, [&](std::size_t column) {
        return std::binary_search(qualities_.begin(), qualities_.end(), column);
      });
    }
    const auto cells_mean = [&](std::size_t column, auto is) {
      return holds_text(column) && !customer_name_rank(head_.name(column)) && any_cell(column, is);
    };
    if (!result_.channel) {
      result_.channel = take_first([&](std::size_t column) {
        return cells_mean(column, [](ChannelMeaning one) {
          return one.is_anonymous &&
                 (one.kind == ChannelMeaning::Kind::kFeedIn || one.kind == ChannelMeaning::Kind::kReactive);
        });
      });
    }
    if (!result_.channel) {
      result_.channel = take_first([&](std::size_t column) {
        const bool is_coded =
            head_
                .tally(column,
                       [](std::string_view cell) {
                         return cell.size() <= 2 || std::count(cell.begin(), cell.end(), '.') >= 2;
                       })
                .all();
        return is_channel_name(head_.name(column)) && !unit_in(head_.name(column)) &&
               (holds_text(column) || (is_coded && all > 2)) && head_.distinct(column).size() <= 32;
      });
    }
    if (!result_.channel) {
      result_.channel = take_first([&](std::size_t column) {
        const std::size_t count = head_.distinct(column).size();
        return holds_text(column) && count > 1 && count <= 8 && !customer_name_rank(head_.name(column)) &&
               !any_cell(column, [](ChannelMeaning one) { return !one.is_part || !one.is_anonymous; });
      });
    }
  }

  template <class Is>
  [[nodiscard]] bool any_cell(std::size_t column, Is is) const {
    const std::set<std::string_view> cells = head_.distinct(column);
    return cells.size() <= 32 && std::any_of(cells.begin(), cells.end(), [&](std::string_view cell) {
             return is(meaning_of_channel(cell));
           });
  }

  /// Whether rows share their time and channel more often than a repeated hour explains.
  [[nodiscard]] bool rows_share_stamps() const {
    const TimeColumns& time = result_.time;
    std::set<std::array<std::string_view, 4>> keys;
    const auto cell = [](const CsvRow& row, std::optional<std::size_t> column) {
      return column ? row.cell(*column) : std::string_view();
    };
    for (const CsvRow& row : head_.rows)
      keys.insert({row.cell(time.stamp.date), cell(row, time.stamp.time), cell(row, time.slot_number),
                   cell(row, result_.channel)});
    return 4 * keys.size() <= 3 * head_.rows.size();
  }

  void find_customer() {
    const std::size_t others = open_.size() + given_values_.size() + result_.time.slot_columns;
    const bool required = options_.layout == TableLayout::kLong;
    for (int rank = 0; rank < 4 && !result_.customer && others > 1;
         ++rank) {  // "timestamp,meter" is one customer's column.
      result_.customer = take_first([&](std::size_t column) {
        const bool counts_rows = rank == 3 && !holds_text(column) &&
                                 head_.distinct(column).size() == head_.rows.size() && !rows_share_stamps();
        const bool has_fractions = head_
                                       .tally(column,
                                              [](std::string_view cell) {
                                                return looks_like_number(cell) && cell.size() < 9 &&
                                                       cell.find_first_of(".,") != std::string_view::npos;
                                              })
                                       .most();
        if (counts_rows && customer_name_rank(head_.name(column)) == rank) row_numbers_.insert(column);
        return customer_name_rank(head_.name(column)) == rank && !counts_rows && !has_fractions &&
               !is_empty(column);
      });
    }
    std::erase_if(open_, [&](std::size_t column) { return row_numbers_.contains(column); });
    if (result_.customer || others < 2 || others > 32 + result_.time.slot_columns) return;

    // A column with no telling name has the customers if it tells rows of one time apart, or holds ids in
    // front of the values.
    const bool shared = rows_share_stamps();
    const auto is_value = [&](std::size_t column) {
      return meaning(column).kind == ChannelMeaning::Kind::kConsumption;
    };
    const auto first_value = std::find_if(open_.begin(), open_.end(), is_value);
    const auto numeric =
        std::count_if(open_.begin(), open_.end(), [&](std::size_t column) { return !holds_text(column); });
    const bool one_value =
        has_slot_columns() || !given_values_.empty() || first_value != open_.end() || numeric == 1;
    result_.customer = take_first([&](std::size_t column) {
      if (is_value(column) || meaning(column).kind == ChannelMeaning::Kind::kOther ||
          is_period_name(head_.name(column)) || Words(head_.name(column)).has("*intervall* type tarif*") ||
          is_empty(column))
        return false;
      const bool is_whole =
          head_
              .tally(column,
                     [](std::string_view cell) { return parse_integer(cell) || !looks_like_number(cell); })
              .all() ||
          holds_text(column);
      const bool in_front = column < result_.time.stamp.date ||
                            (holds_text(column) && column != open_.back()) ||
                            (has_slot_columns() && column < result_.time.first_slot);
      const bool varies = head_.distinct(column).size() > 1;
      return is_whole &&
             (required ||
              (one_value &&
               (shared ? varies
                       : in_front && (holds_text(column) ||
                                      varies == (head_.distinct(column).size() < head_.rows.size())))));
    });
    if (!result_.customer && required)
      refuse("{}: no column holds the customers. Name it with `customer_column`.", head_.place());
  }

  std::size_t add_channel(const std::string& name, ChannelMeaning what, std::optional<Unit> unit) {
    const auto is_same = [&](const Channel& one) {
      return one.name == name && one.unit == unit && one.meaning.is_register == what.is_register;
    };
    const auto found = std::find_if(result_.channels.begin(), result_.channels.end(), is_same);
    if (found != result_.channels.end()) return found - result_.channels.begin();
    result_.channels.push_back({name, what, unit});
    return result_.channels.size() - 1;
  }

  void take_slot_columns(const std::string& sole_customer) {
    const TimeColumns& time = result_.time;
    const std::optional<Unit> unit = unit_in(full_name(time.first_slot));
    add_channel("", {}, unit ? unit : head_.unit);
    for (std::size_t slot = 0; slot < time.slot_columns; ++slot)
      result_.values.push_back({time.first_slot + slot, result_.customer ? "" : sole_customer, 0,
                                std::nullopt, static_cast<int>(slot)});
  }

  /// Of the energy in an interval, a register and the power, which measure the same, only the first that is
  /// there counts.
  void keep_plainest(std::vector<std::size_t>& columns) const {
    const auto order = [&](std::size_t column) {
      const std::optional<Unit> unit = unit_in(full_name(column));
      return unit && is_power(*unit) ? 2 : meaning(column).is_register ? 1 : 0;
    };
    int best = 2;
    for (const std::size_t column : columns) best = std::min(best, order(column));
    std::erase_if(columns, [&](std::size_t column) { return order(column) > best; });
  }

  void find_values(const std::string& sole_customer) {
    std::vector<std::size_t> columns = given_values_;
    if (columns.empty())
      std::copy_if(open_.begin(), open_.end(), std::back_inserter(columns),
                   [&](std::size_t column) { return !holds_text(column); });
    std::map<std::size_t, ChannelMeaning> meanings;
    for (const std::size_t column : columns) meanings[column] = meaning(column);
    const auto any_is = [&](auto is) {
      return std::any_of(columns.begin(), columns.end(),
                         [&](std::size_t column) { return is(meanings[column]); });
    };
    const bool some_say_consumption =
        any_is([](ChannelMeaning one) { return one.kind == ChannelMeaning::Kind::kConsumption; });

    // A column named "Solar Ltd" is a customer, unless the others are named for what they hold.
    std::vector<std::size_t> left_out;
    const bool names_say_what =
        result_.customer || (some_say_consumption && !any_is([](ChannelMeaning one) {
                               return one.kind == ChannelMeaning::Kind::kUnknown && !one.is_part;
                             }));
    const auto is_left_out = [&](std::size_t column) {
      return meanings[column].is_left_out() && (names_say_what || meanings[column].is_anonymous);
    };
    if (given_values_.empty()) {
      std::copy_if(columns.begin(), columns.end(), std::back_inserter(left_out), [&](std::size_t column) {
        return is_left_out(column) && meanings[column].kind != ChannelMeaning::Kind::kOther;
      });
      std::erase_if(columns, is_left_out);
      if (result_.customer && some_say_consumption)
        std::erase_if(columns, [&](std::size_t column) {
          return meanings[column].kind == ChannelMeaning::Kind::kUnknown && !meanings[column].is_part;
        });
    }
    const bool are_channels =
        result_.customer || (options_.layout != TableLayout::kWide &&
                             !any_is([](ChannelMeaning one) { return !one.is_anonymous; }));
    if (are_channels && given_values_.empty()) {
      keep_plainest(columns);
      const auto plain = std::count_if(columns.begin(), columns.end(), [&](std::size_t column) {
        return !meanings[column].is_part && !meanings[column].is_total;
      });
      if (columns.size() > 1 && plain > 0) {
        refuse(
            "{}: {} and {} could both hold the readings. Name one with `value_column`, or several to add "
            "them up.",
            head_.place(), quote(head_.name(columns[0])), quote(head_.name(columns[1])));
      }
    }
    if (!are_channels && columns.size() > 2 && given_values_.empty())
      std::erase_if(columns, [&](std::size_t column) { return is_totals_label(head_.name(column)); });
    if (columns.empty() && left_out.empty())
      refuse(
          "{}: there is no column of readings beside the timestamps. Check the separator, or name it with "
          "`value_column`.",
          head_.place());

    const std::string owner = result_.customer ? "" : sole_customer;
    if (are_channels) {
      for (const std::size_t column : columns) {
        ChannelMeaning own = meanings[column];
        if (!given_values_.empty()) own = {ChannelMeaning::Kind::kConsumption, true, false, own.is_register};
        add_value(column, owner,
                  columns.size() > 1 || (!options_.channels.empty() && !result_.channel)
                      ? std::string(head_.name(column))
                      : "",
                  own, unit_in(full_name(column)));
      }
    } else {
      take_customers(columns, meanings);
    }
    for (const std::size_t column : left_out)
      add_value(column, result_.values.size() == 1 ? result_.values[0].customer : owner,
                std::string(head_.name(column)), meanings[column], unit_in(full_name(column)));
    std::set<std::size_t> used;
    for (const ValueColumn& value : result_.values) used.insert(value.column);
    std::erase_if(open_, [&](std::size_t column) { return used.contains(column); });
  }

  void add_value(std::size_t column, const std::string& customer, const std::string& channel,
                 ChannelMeaning what, std::optional<Unit> unit) {
    result_.values.push_back({column, customer, add_channel(channel, what, unit ? unit : head_.unit)});
  }

  /// "Flat 2 - AT0010000123 - Consumption [kWh]" is the meter AT0010000123.
  static std::string id_in(std::string_view name, ChannelMeaning what) {
    std::string_view id;
    for (const std::string_view word : split(name, " ()[]")) {
      if (std::count_if(word.begin(), word.end(), [](char c) { return c >= '0' && c <= '9'; }) >= 9 &&
          word.size() > id.size())
        id = word;
    }
    return std::string(id.empty() || what.kind != ChannelMeaning::Kind::kConsumption ? unguard_text(name)
                                                                                     : id);
  }

  void take_customers(const std::vector<std::size_t>& columns,
                      std::map<std::size_t, ChannelMeaning>& meanings) {
    // A W in one id among others is no unit, and an Index among them is no register.
    const auto all = [&](auto is) { return std::all_of(columns.begin(), columns.end(), is); };
    const bool have_units = all([&](std::size_t column) { return unit_in(full_name(column)).has_value(); });
    const bool are_registers = all([&](std::size_t column) { return meanings[column].is_register; });
    std::set<std::string> seen;
    for (const std::size_t column : columns) {
      const std::string id = id_in(head_.name(column), meanings[column]);
      if (!seen.insert(id).second)
        refuse("{}: the customer {} has two columns. Rename or remove one.", head_.place(), quote(id));
      const std::optional<Unit> unit = have_units || unit_in(full_name(column)) == Unit::kWattHours
                                           ? unit_in(full_name(column))
                                           : std::nullopt;
      add_value(column, id, "", {.is_register = are_registers}, unit);
    }
  }

  const TableHead& head_;
  const ImportOptions& options_;
  const NamedColumns& named_;
  /// Those with a name and no role yet.
  std::vector<std::size_t> open_;
  std::vector<std::size_t> given_values_;
  std::vector<std::size_t> qualities_;
  std::set<std::size_t> row_numbers_;
  MeterColumns result_;
};

}  // namespace

MeterColumns find_meter_columns(const TableHead& head, const ImportOptions& options,
                                const std::string& sole_customer) {
  return ColumnFinder(head, options).find(sole_customer);
}

}  // namespace slpforge
