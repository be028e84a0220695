#include "ingest/detect/meter_groups.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <span>
#include <string_view>
#include <utility>

#include "base/fail.hpp"
#include "tables/numbers.hpp"

namespace slpforge {
namespace {

bool has_digit(std::string_view text) { return text.find_first_of("0123456789") != std::string_view::npos; }

class GroupFinder {
 public:
  GroupFinder(ColumnBoard& board, const ImportOptions& options)
      : board_(board), head_(board.head()), options_(options) {}

  std::vector<MeterGroup> find() {
    for (std::size_t column = 0; column < head_.width(); ++column) {
      if (board_.is_given(column)) add(column);
    }
    if (!options_.mapping.empty()) return as_mapped();
    if (columns_.empty()) sort_out();
    if (columns_.empty()) return {};
    return names_say_what() ? std::vector{MeterGroup{"", numbers()}} : by_owner();
  }

 private:
  using Kind = ChannelMeaning::Kind;
  struct Named {
    std::size_t column;
    ChannelMeaning meaning;
    /// What is left of the header without the words for what it holds.
    std::string owner;
  };

  void add(std::size_t column) {
    const ChannelMeaning meaning = board_.meaning(column);
    std::string owner(long_id_in(head_.name(column), meaning.is_coded ? 9 : 5));
    const Words words(head_.name(column));
    const bool numbers_a_meter =
        words.has(Term::kMeter) && !meaning.is_coded && has_digit(head_.name(column));
    if (owner.empty() && (!meaning.is_anonymous || numbers_a_meter))
      owner = join(words.without(Terms::range(Term::kUnit, Term::kReactive)), " ");
    columns_.push_back({column, meaning, owner});
  }

  [[nodiscard]] std::vector<std::size_t> numbers() const {
    std::vector<std::size_t> columns;
    for (const Named& one : columns_) columns.push_back(one.column);
    return columns;
  }

  template <class Is>
  [[nodiscard]] std::ptrdiff_t count(Is is) const {
    return std::count_if(columns_.begin(), columns_.end(), is);
  }

  template <class Is>
  void drop(const char* why, Is is) {
    std::erase_if(columns_, [&](const Named& one) {
      if (!is(one)) return false;
      board_.give(one.column, Words(head_.name(one.column)).has(Term::kPrice) ? Role::kPrice : Role::kOther,
                  why);
      return true;
    });
  }

  /// Flags, counters and ids. `other_has_fractions` is what shows 0 and 1 to be flags.
  [[nodiscard]] bool holds_no_amounts(std::size_t column, bool other_has_fractions) const {
    if (head_.rows.size() < 6 || !board_.holds_integers(column)) return false;
    const auto at = [&](std::size_t row) {
      return parse_integer(head_.rows[row].cell(column).substr(0, 17)).value_or(-1);
    };
    bool counts = true;
    for (std::size_t row = 1; row < std::min<std::size_t>(head_.rows.size(), 20); ++row)
      counts &= at(row) == at(row - 1) + 1;
    const std::set<std::string_view> cells = head_.distinct(column);
    const bool is_flag = std::all_of(cells.begin(), cells.end(),
                                     [](std::string_view cell) { return cell == "0" || cell == "1"; });
    return counts || (cells.size() == 1 && cells.begin()->size() >= 6) ||
           (is_flag && cells.size() == 2 && other_has_fractions);
  }

  static bool is_unknown(const Named& one) {
    return one.meaning.kind == Kind::kUnknown && !one.meaning.is_part && !one.meaning.is_total;
  }
  /// "Tariff", "Day" or "Total" may as well be a code, a date or a price.
  static bool is_bare_part(const Named& one) {
    return one.meaning.kind == Kind::kUnknown && !is_unknown(one);
  }
  /// A lone W may be a customer.
  [[nodiscard]] bool is_consumption(const Named& one) const {
    return one.meaning.kind == Kind::kConsumption && one.meaning.is_sure && head_.name(one.column).size() > 1;
  }

  void sort_out() {
    for (const std::size_t column : board_.open()) {
      board_.holds_text(column) ? board_.give(column, Role::kOther, "it holds text") : add(column);
    }
    const bool has_id = !board_.with(Role::kId).empty();
    const auto is_word = [&](const Named& one) { return !has_digit(head_.name(one.column)); };
    // A column named "Gas Works" is a customer, unless the others are named for what they hold.
    const bool has_names =
        !has_id && count(is_unknown) > 2 * count([&](const Named& one) { return is_consumption(one); });
    drop("its header says that it is no electric energy", [&](const Named& one) {
      // Own use is kept in sight, as it shows that consumption is more than offtake.
      return one.meaning.kind == Kind::kOther && one.meaning.side != ChannelMeaning::Side::kOwn &&
             (one.meaning.is_sure || !has_names);
    });
    if (columns_.size() < 2) return;
    if (head_.is_whole && count([&](const Named& one) { return !board_.is_empty(one.column); }) > 0)
      drop("it is empty",
           [&](const Named& one) { return (has_id || is_word(one)) && board_.is_empty(one.column); });
    if (columns_.size() < 2) return;
    const bool has_fractions = count([&](const Named& one) {
                                 return !board_.holds_integers(one.column) && !board_.is_empty(one.column);
                               }) > 0;
    const auto is_no_amount = [&](const Named& one) {
      if (has_fractions && is_bare_part(one) && board_.holds_integers(one.column) &&
          head_.distinct(one.column) != std::set<std::string_view>{"0"})
        return true;
      return is_unknown(one) && (has_id || is_word(one)) &&
             (customer_name_rank(head_.name(one.column)) ? board_.holds_integers(one.column)
                                                         : holds_no_amounts(one.column, has_fractions));
    };
    if (count(is_no_amount) < std::ssize(columns_)) drop("it holds flags, counters or ids", is_no_amount);
    const auto known = count([&](const Named& one) {
      return is_consumption(one) || (has_id && one.meaning.kind == Kind::kConsumption);
    });
    const auto ids = has_id ? 0 : count([&](const Named& one) { return is_unknown(one) && !is_word(one); });
    const auto is_name = [&](const Named& one) { return is_unknown(one) && is_word(one); };
    const auto long_ids =
        count([&](const Named& one) { return !long_id_in(head_.name(one.column), 4).empty(); });
    if (!has_id && options_.layout != TableLayout::kWide && long_ids >= 2 * count(is_name) &&
        long_ids + count(is_word) == std::ssize(columns_))
      drop("it has a word where the meters have numbers", is_name);
    if (known > 0 && ids < 2 && options_.layout != TableLayout::kWide &&
        (has_id || count(is_unknown) <= 2 + 2 * known)) {
      const auto bare_parts =
          count([](const Named& one) { return is_bare_part(one) && one.meaning.is_part; });
      const bool has_whole = count([&](const Named& one) {
                               return is_consumption(one) && !one.meaning.is_part &&
                                      one.meaning.side != ChannelMeaning::Side::kShare;
                             }) > 0;
      drop("nothing shows it to be consumption", [&](const Named& one) {
        return is_unknown(one) ||
               (is_bare_part(one) && ((has_whole && (bare_parts < 2 || !one.meaning.is_part)) ||
                                      (head_.rows.size() > 12 && head_.distinct(one.column).size() <= 4)));
      });
    }
  }

  [[nodiscard]] bool names_say_what() const {
    if (!board_.with(Role::kId).empty()) return true;
    if (options_.layout == TableLayout::kWide) return false;
    std::set<std::string_view> owners;
    for (const Named& one : columns_) {
      if (has_digit(one.owner)) owners.insert(one.owner);
    }
    if (!owners.empty() && (owners.size() > 1 || !long_id_in(*owners.begin(), 9).empty())) return false;
    const auto anonymous = count(
        [&](const Named& one) { return one.meaning.is_anonymous && head_.name(one.column).size() > 1; });
    const auto unknown = count(is_unknown);
    if (columns_.size() == 1)
      return columns_[0].meaning.is_anonymous || (!head_.above.customer.empty() && owners.empty());
    // Beside feed-in alone, one column of another name is what the same meter takes.
    return anonymous > 0 &&
           (unknown == 0 || (unknown == 1 && anonymous + 1 == std::ssize(columns_) && owners.empty()));
  }

  /// "Flat 2 - AT0010000123 - Consumption [kWh]" is the meter AT0010000123.
  [[nodiscard]] std::string id_of(const Named& one) const {
    const std::string_view id = long_id_in(head_.name(one.column), 9);
    return std::string(id.empty() || one.meaning.kind == Kind::kUnknown ? head_.name(one.column) : id);
  }

  std::vector<MeterGroup> by_owner() {
    if (columns_.size() > 2 && !board_.is_given(columns_[0].column)) {
      drop("it sums up the others", [&](const Named& one) {
        return is_totals_label(head_.name(one.column)) || (one.meaning.is_total && one.meaning.is_anonymous &&
                                                           one.owner.empty() && one.meaning.may_be_offtake());
      });
    }
    std::vector<MeterGroup> groups;
    std::map<std::string, std::size_t> places;
    std::set<std::string_view> names;
    for (const Named& one : columns_) {
      if (!names.insert(head_.name(one.column)).second)
        refuse("{}: the customer {} has two columns. Rename or remove one.", head_.place(),
               quote(id_of(one)));
      const bool says_a_side =
          one.meaning.side == ChannelMeaning::Side::kUse || one.meaning.side == ChannelMeaning::Side::kGrid;
      const bool may_share =
          (has_digit(one.owner) || (says_a_side && !one.owner.empty())) &&
          (one.meaning.kind != Kind::kUnknown || (one.meaning.is_part && !long_id_in(one.owner, 9).empty()));
      const std::size_t place =
          may_share ? places.try_emplace(one.owner, groups.size()).first->second : groups.size();
      if (place == groups.size()) groups.push_back({id_of(one), {}});
      // The header of its consumption names a meter.
      const std::vector<std::size_t>& others = groups[place].columns;
      if (one.meaning.may_be_offtake() && std::all_of(others.begin(), others.end(), [&](std::size_t column) {
            return !board_.meaning(column).may_be_offtake();
          }))
        groups[place].customer = id_of(one);
      groups[place].columns.push_back(one.column);
    }
    return with_feed_in_attached(std::move(groups));
  }

  /// Feed-in goes to the meter whose name it has, or to the only one. Beside several, a bare "Export" is
  /// nobody's.
  std::vector<MeterGroup> with_feed_in_attached(std::vector<MeterGroup> groups) {
    std::map<std::size_t, const Named*> named;
    for (const Named& one : columns_) named[one.column] = &one;
    const auto first = std::stable_partition(groups.begin(), groups.end(), [&](const MeterGroup& group) {
      return std::any_of(group.columns.begin(), group.columns.end(), [&](std::size_t column) {
        const Named& one = *named[column];
        return one.meaning.kind != Kind::kFeedIn || board_.is_given(column) ||
               !(one.meaning.is_sure || one.meaning.side == ChannelMeaning::Side::kGrid ||
                 has_digit(one.owner));
      });
    });
    std::vector<MeterGroup> meters(groups.begin(), first);
    std::map<std::string_view, std::size_t> places;
    for (std::size_t place = 0; place < meters.size(); ++place)
      places.try_emplace(named[meters[place].columns[0]]->owner, place);
    const std::size_t taking = meters.size();
    for (const MeterGroup& group : std::span(first, groups.end())) {
      const std::string& owner = named[group.columns[0]]->owner;
      const bool has_namesake = !owner.empty() && places.contains(owner);
      if (has_namesake || (taking == 1 && !has_digit(owner))) {
        std::vector<std::size_t>& columns = meters[has_namesake ? places[owner] : 0].columns;
        columns.insert(columns.end(), group.columns.begin(), group.columns.end());
      } else if (owner.empty() && taking > 0) {
        board_.give(group.columns[0], Role::kOther, "it does not say whose feed-in it is");
      } else {
        meters.push_back(group);
      }
    }
    return meters;
  }

  [[nodiscard]] std::vector<MeterGroup> as_mapped() const {
    std::vector<MeterGroup> groups;
    std::map<std::string, std::size_t> places;
    for (const Named& one : columns_) {
      const std::string& customer = board_.roles()[one.column].customer;
      const std::size_t place = places.try_emplace(customer, groups.size()).first->second;
      if (place == groups.size()) groups.push_back({customer, {}});
      groups[place].columns.push_back(one.column);
    }
    return groups;
  }

  ColumnBoard& board_;
  const TableHead& head_;
  const ImportOptions& options_;
  std::vector<Named> columns_;
};

}  // namespace

std::vector<MeterGroup> find_meter_groups(ColumnBoard& board, const ImportOptions& options) {
  return GroupFinder(board, options).find();
}

}  // namespace slpforge
