#include "ingest/detect/companions.hpp"

#include <algorithm>
#include <set>
#include <string_view>
#include <vector>

#include "base/fail.hpp"
#include "tables/numbers.hpp"

namespace slpforge {
namespace {

constexpr std::size_t kMostChannels = 32;

class CompanionFinder {
 public:
  CompanionFinder(ColumnBoard& board, const TimeColumns& time, const ImportOptions& options)
      : board_(board), head_(board.head()), time_(time), options_(options) {}

  void find() {
    if (board_.undecided() < 2) return;  // "timestamp,meter" is one customer's column.
    find_unit();
    const bool has_channel = !board_.with(Role::kChannel).empty();
    if (options_.layout != TableLayout::kWide && !has_id()) find_id_by_name();
    if (!has_channel) find_channels_by_words();
    if (options_.columns.quality.empty()) find_qualities();
    take_first(Role::kFactor, "its header says so", [&](std::size_t column) {
      const Words words(head_.name(column));
      return words.has(Term::kFactor) && words.has_only({Term::kFactor, Term::kFiller}) &&
             !board_.holds_text(column) && !board_.is_empty(column);
    });
    if (options_.layout != TableLayout::kWide && !has_id()) find_id_by_values();
    if (has_id() && !has_channel) find_channel_by_repeats();
  }

 private:
  [[nodiscard]] bool has_id() const { return !board_.with(Role::kId).empty(); }

  template <class Is>
  bool take_first(Role role, const char* why, Is is) {
    if (board_.undecided() < 2) return false;
    const std::vector<std::size_t> columns = board_.open_at_the_edges();
    const auto found = std::find_if(columns.begin(), columns.end(), is);
    if (found != columns.end()) board_.give(*found, role, why);
    return found != columns.end();
  }

  template <class Is>
  void take_all(Role role, const char* why, Is is) {
    while (take_first(role, why, is)) {
    }
  }

  void find_unit() {
    take_first(Role::kUnit, "it holds units", [&](std::size_t column) {
      const auto is_unit = [](std::string_view cell) {
        return unit_named(cell) || Words(cell).is("*varh kvar m3");
      };
      // A status W is no watt.
      return board_.holds_text(column) && !is_quality_name(head_.name(column)) &&
             (is_unit_name(head_.name(column)) || head_.tally(column, is_unit).all()) &&
             head_.tally(column, [](std::string_view cell) { return cell.size() < 12; }).all();
    });
  }

  void find_qualities() {
    for (const std::size_t column : board_.open()) {
      const std::string_view name = head_.name(column);
      // "Estimated consumption" may hold substitutes, and "Validated kWh" holds readings.
      const bool holds_values = meaning_of_column(name).kind == ChannelMeaning::Kind::kConsumption &&
                                !board_.holds_text(column) && !board_.is_empty(column) &&
                                !Words(name).has("*status");
      const ChannelMeaning::Kind kind = meaning_of_column(name).kind;
      if ((is_substitute_name(name) && kind <= ChannelMeaning::Kind::kConsumption &&
           board_.undecided() > 1) ||
          (is_quality_name(name) && !holds_values))
        board_.give(column, Role::kQuality, "its header says so");
    }
    if (!board_.with(Role::kQuality).empty()) return;
    take_first(Role::kQuality, "its cells say measured or estimated", [&](std::size_t column) {
      const auto is_flag = [](std::string_view cell) {
        const Words words(cell);
        return cell == "E" || (words.all().size() <= 2 && words.has({Term::kMeasured, Term::kEstimated}));
      };
      return board_.holds_text(column) && head_.tally(column, is_flag).all() &&
             head_.distinct(column).size() < 6 && (has_id() || !tells_rows_apart(column));
    });
  }

  [[nodiscard]] bool tells_rows_apart(std::size_t column) const {
    const std::size_t repeats = board_.repeats(time_);
    return 10 * repeats >= head_.rows.size() && 2 * board_.repeats(time_, column) < repeats;
  }

  /// Whether a column's cells name flows or tariffs. Among other words, "solar" describes a customer.
  [[nodiscard]] bool cells_name_channels(std::size_t column) const {
    const std::set<std::string_view> cells = head_.distinct(column);
    if (cells.size() > kMostChannels || customer_name_rank(head_.name(column))) return false;
    std::size_t flows = 0;
    std::size_t parts = 0;
    std::size_t grid = 0;
    for (const std::string_view cell : cells) {
      const ChannelMeaning one = meaning_of_channel(cell);
      const bool is_flow =
          one.is_sure && (one.side != ChannelMeaning::Side::kUnsaid ||
                          one.kind == ChannelMeaning::Kind::kReactive || Words(cell).has(Term::kMedium) ||
                          (unit_in(cell) && cell.size() > 1) || Words(cell).has("electricity strom"));
      flows += is_flow ? 1 : 0;
      grid += is_flow && one.side == ChannelMeaning::Side::kGrid ? 1 : 0;
      parts += !is_flow && (one.is_part || one.is_total) && one.is_anonymous ? 1 : 0;
    }
    // The heating of a house may be gas, and its tariff solar.
    const bool is_attribute =
        Words(head_.name(column)).has("heating heizung tarif* plan produ* has customer kunde*") &&
        !is_channel_name(head_.name(column)) && !Words(head_.name(column)).has(Term::kUse);
    if (flows + parts > 0 && tells_rows_apart(column)) return has_id() || 2 * (flows + parts) >= cells.size();
    return !is_attribute && (grid > 0 || (flows > 0 && flows + parts == cells.size()));
  }

  void find_channels_by_words() {
    const auto is_code = [](std::string_view cell) { return std::count(cell.begin(), cell.end(), '.') >= 2; };
    take_all(Role::kChannel, "its cells say what is measured", [&](std::size_t column) {
      return (board_.holds_text(column) || head_.tally(column, is_code).all()) && cells_name_channels(column);
    });
    take_all(Role::kChannel, "its header says so", [&](std::size_t column) {
      const std::string_view name = head_.name(column);
      if (!is_channel_name(name) || unit_in(name)) return false;
      const bool is_short = head_.tally(column, [](std::string_view cell) { return cell.size() <= 2; }).all();
      return (board_.holds_text(column) || (is_short && (has_id() || board_.undecided() > 1))) &&
             head_.distinct(column).size() <= kMostChannels &&
             (board_.with(Role::kChannel).empty() || tells_rows_apart(column));
    });
  }

  void find_channel_by_repeats() {
    if (10 * board_.repeats(time_) < head_.rows.size()) return;
    take_first(Role::kChannel, "it tells a customer's rows of one time apart", [&](std::size_t column) {
      return (board_.holds_text(column) ||
              (board_.holds_integers(column) &&
               board_.meaning(column).kind != ChannelMeaning::Kind::kConsumption)) &&
             head_.distinct(column).size() <= std::min(kMostChannels, head_.rows.size() / 2) &&
             tells_rows_apart(column);
    });
  }

  void find_id_by_name() {
    for (int rank = 0; rank < 4 && !has_id(); ++rank) {
      take_first(Role::kId, "its header says so", [&](std::size_t column) {
        if (customer_name_rank(head_.name(column)) != rank || board_.is_empty(column)) return false;
        const bool counts_rows = rank == 3 && !board_.holds_text(column) &&
                                 head_.distinct(column).size() == head_.rows.size() &&
                                 !board_.rows_share_stamps(time_);
        if (counts_rows) board_.give(column, Role::kOther, "it counts the rows");
        const auto is_fraction = [](std::string_view cell) {
          return looks_like_number(cell) &&
                 ((cell.size() < 9 && cell.find_first_of(".,") != std::string_view::npos) ||
                  cell.find("e-") != std::string_view::npos);
        };
        return !counts_rows && !head_.tally(column, is_fraction).most();
      });
    }
  }

  /// Customers that share no time follow each other. Tariffs come and go.
  [[nodiscard]] bool comes_in_runs(std::size_t column) const {
    std::size_t changes = 0;
    for (std::size_t row = 1; row < head_.rows.size(); ++row)
      changes += head_.rows[row].cell(column) != head_.rows[row - 1].cell(column) ? 1 : 0;
    return changes <= head_.distinct(column).size() || board_.repeats(time_, column) < board_.repeats(time_);
  }

  /// A column with no telling name has the customers if it tells rows of one time apart, or holds ids in
  /// front of the values.
  void find_id_by_values() {
    using Kind = ChannelMeaning::Kind;
    const std::vector<std::size_t> open = board_.open();
    if (open.size() > 32) return;
    const bool required = options_.layout == TableLayout::kLong;
    const bool shared = board_.rows_share_stamps(time_);
    const auto is_value = [&](std::size_t column) {
      return board_.meaning(column).kind == Kind::kConsumption && !board_.holds_text(column);
    };
    const auto numeric = std::count_if(open.begin(), open.end(),
                                       [&](std::size_t column) { return !board_.holds_text(column); });
    const bool has_value =
        board_.undecided() > open.size() || std::any_of(open.begin(), open.end(), is_value) || numeric == 1;
    const auto is_whole = [](std::string_view cell) {
      return parse_integer(cell) || !looks_like_number(cell);
    };
    const auto may_be_id = [&](std::size_t column) {
      const std::string_view name = head_.name(column);
      return !is_value(column) && !board_.is_empty(column) &&
             (board_.holds_text(column) || head_.tally(column, is_whole).all()) && !is_period_name(name) &&
             !Words(name).has("*intervall* type tarif*");
    };
    const auto varies = [&](std::size_t column) { return head_.distinct(column).size() > 1; };

    const bool found =
        shared ? take_first(Role::kId, "it tells rows of one time apart",
                            [&](std::size_t column) {
                              return may_be_id(column) && (board_.holds_text(column) || has_value) &&
                                     tells_rows_apart(column);
                            })
               : take_first(Role::kId, "it holds ids in front of the readings", [&](std::size_t column) {
                   const bool in_front = column < time_.stamp.date ||
                                         (board_.holds_text(column) && column != open.back()) ||
                                         (time_.slot_columns > 0 && column < time_.first_slot);
                   return may_be_id(column) && board_.meaning(column).kind != Kind::kOther && has_value &&
                          in_front && comes_in_runs(column) &&
                          (board_.holds_text(column) || !varies(column) ||
                           head_.distinct(column).size() < head_.rows.size());
                 });
    if (!found && required && !take_first(Role::kId, "a long table needs one", may_be_id))
      refuse("{}: no column holds the customers. Name it with `customer_column`.", head_.place());
  }

  ColumnBoard& board_;
  const TableHead& head_;
  const TimeColumns& time_;
  const ImportOptions& options_;
};

}  // namespace

void find_companions(ColumnBoard& board, const TimeColumns& time, const ImportOptions& options) {
  CompanionFinder(board, time, options).find();
}

}  // namespace slpforge
