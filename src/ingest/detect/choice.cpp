#include "ingest/detect/choice.hpp"

#include <algorithm>
#include <array>
#include <tuple>

namespace slpforge {
namespace {

using MeasureKind = ChannelMeaning::Kind;
using Side = ChannelMeaning::Side;

/// More channels than this are not tried in all their sums.
constexpr std::size_t kMostSummed = 8;

/// In the order in which they are preferred.
enum class Form { kEnergy, kRegister, kPower };

Form form_of(const Measure& measure) {
  const Channel& channel = measure.channel;
  return channel.unit && is_power(*channel.unit) ? Form::kPower
         : channel.meaning.is_register           ? Form::kRegister
                                                 : Form::kEnergy;
}

Sample amounts_of(const Measure& measure) {
  return form_of(measure) == Form::kRegister ? gains_of(measure.sample) : measure.sample;
}

void settle_register(Measure& one, const ImportOptions& options) {
  ChannelMeaning& meaning = one.channel.meaning;
  if (options.registers || form_of(one) == Form::kPower || (one.is_given && !options.mapping.empty())) return;
  if (!meaning.is_register && keeps_rising(one.sample)) {
    meaning.is_register = true;
    one.why = "its values keep rising";
  } else if (meaning.is_register && meaning.is_coded && often_falls(one.sample)) {
    meaning.is_register = false;
    one.why = "its code is a register's, but its values often fall";
  }
}

/// A channel that counts seldom or never, as feed-in in winter, is like those beside it that are named alike.
void settle_registers(std::span<Measure> measures, const ImportOptions& options) {
  std::vector<bool> named;
  std::array<bool, 2> is_misnamed{};
  for (Measure& one : measures) {
    named.push_back(one.channel.meaning.is_register);
    settle_register(one, options);
    is_misnamed[named.back() ? 1 : 0] |= one.channel.meaning.is_register != named.back();
  }
  for (std::size_t index = 0; index < measures.size(); ++index) {
    Measure& one = measures[index];
    ChannelMeaning& meaning = one.channel.meaning;
    if (!is_misnamed[named[index] ? 1 : 0] || meaning.is_register != named[index] ||
        form_of(one) == Form::kPower)
      continue;
    const Sample gains = gains_of(one.sample);
    const bool never_falls =
        std::none_of(gains.begin(), gains.end(), [](const auto& gain) { return gain.second < 0.0; });
    const bool is_alike = meaning.kind == MeasureKind::kFeedIn || meaning.is_part || one.is_given;
    if (is_alike && (named[index] ? is_all_zero(one.sample) || !never_falls : never_falls))
      meaning.is_register = !named[index];
  }
}

/// "Delivered" and "received" depend on who speaks.
std::optional<MeasureKind> flow_by_neighbours(const Measure& one, std::span<const Measure> measures) {
  const auto any = [&](auto is) { return std::any_of(measures.begin(), measures.end(), is); };
  const auto has = [&](MeasureKind kind, Side side) {
    return any([&](const Measure& other) {
      return other.channel.meaning.kind == kind && other.channel.meaning.side == side;
    });
  };
  const MeasureKind usual =
      one.channel.meaning.kind == MeasureKind::kFeedIn ? MeasureKind::kFeedIn : MeasureKind::kConsumption;
  const MeasureKind opposite =
      usual == MeasureKind::kFeedIn ? MeasureKind::kConsumption : MeasureKind::kFeedIn;
  if (has(opposite, Side::kEither)) {
    const auto at_night = [&](MeasureKind kind) {
      return any([&](const Measure& other) {
        return other.channel.meaning.side == Side::kEither && other.channel.meaning.kind == kind &&
               is_active_at_night(amounts_of(other));
      });
    };
    return at_night(MeasureKind::kFeedIn) && !at_night(MeasureKind::kConsumption) ? opposite : usual;
  }
  const bool has_offtake = has(MeasureKind::kConsumption, Side::kGrid);
  if (has_offtake != has(MeasureKind::kFeedIn, Side::kGrid))
    return has_offtake ? MeasureKind::kFeedIn : MeasureKind::kConsumption;
  const Sample amounts = amounts_of(one);
  if (is_active_at_night(amounts)) return MeasureKind::kConsumption;
  if (follows_the_sun(amounts) || has(MeasureKind::kConsumption, Side::kUse)) return MeasureKind::kFeedIn;
  return std::nullopt;
}

class Choice {
 public:
  Choice(std::span<Measure> measures, MeasureKind flow) : flow_(flow) {
    for (Measure& one : measures) {
      const ChannelMeaning& meaning = one.channel.meaning;
      has_own_supply_ |= meaning.kind == MeasureKind::kFeedIn || meaning.side == Side::kOwn;
      if (meaning.kind == flow ||
          (meaning.kind == MeasureKind::kUnknown && flow == MeasureKind::kConsumption))
        left_.push_back({&one, amounts_of(one)});
    }
  }

  std::optional<Rivals> run() {
    if (left_.size() < 2) return std::nullopt;
    if (flow_ == MeasureKind::kFeedIn) prefer_the_grid();
    set_idle_ones_aside();
    keep_plainest_form();
    if (!any([](const Entry& one) { return one.meaning().side == Side::kShare; })) prefer_the_grid();
    while (cover_by_sums()) {
    }
    prefer_the_grid();
    if (has_own_supply_ ||
        any([](const Entry& one) { return one.meaning().side == Side::kUse || one.meaning().is_total; }))
      cover_if([](const Entry& one) { return one.meaning().side == Side::kShare; },
               "it is a share of the readings");
    cover_by_total();
    if (any([](const Entry& one) {
          return one.meaning().kind != MeasureKind::kUnknown && !one.meaning().is_part &&
                 !one.meaning().is_total;
        }))
      cover_if(
          [](const Entry& one) {
            return one.meaning().kind == MeasureKind::kUnknown && one.meaning().is_part &&
                   one.measure->row_channel.empty();
          },
          "nothing shows it to be consumption");
    settle_idle_ones();
    for (const Entry& a : left_) {
      for (const Entry& b : left_) {
        if (&a < &b && !add_up(a, b)) return Rivals(a.measure, b.measure);
      }
    }
    return std::nullopt;
  }

 private:
  struct Entry {
    Measure* measure;
    Sample amounts;

    [[nodiscard]] ChannelMeaning& meaning() const { return measure->channel.meaning; }
  };

  template <class Is>
  [[nodiscard]] bool any(Is is) const {
    return std::any_of(left_.begin(), left_.end(), is);
  }

  static void cover(const Entry& one, const std::string& why) {
    one.meaning().kind = MeasureKind::kCovered;
    one.measure->why = why;
  }

  /// Unless that would leave none.
  template <class Is>
  void cover_if(Is is, const std::string& why) {
    if (std::all_of(left_.begin(), left_.end(), is)) return;
    for (const Entry& one : left_) {
      if (is(one)) cover(one, why);
    }
    std::erase_if(left_, [](const Entry& one) { return one.meaning().kind == MeasureKind::kCovered; });
  }

  /// Channels with nothing in the first rows show nothing.
  void set_idle_ones_aside() {
    const auto is_busy = [](const Entry& one) { return !is_all_zero(one.amounts); };
    const auto is_filled = [](const Entry& one) { return !one.measure->sample.empty(); };
    const auto idle = any(is_busy)     ? std::stable_partition(left_.begin(), left_.end(), is_busy)
                      : any(is_filled) ? std::stable_partition(left_.begin(), left_.end(), is_filled)
                                       : left_.end();
    idle_.assign(idle, left_.end());
    left_.erase(idle, left_.end());
  }

  /// A tariff may start later in the file.
  void settle_idle_ones() {
    const bool takes_parts = !any([](const Entry& one) { return one.meaning().is_total; });
    for (const Entry& one : idle_) {
      const bool may_add =
          one.meaning().is_part ? takes_parts : takes_parts && !one.measure->row_channel.empty();
      if (!may_add || form_of(*one.measure) != form_of(*left_[0].measure)) cover(one, "it is empty or zero");
    }
  }

  /// Energy, a register and the power measure the same.
  void keep_plainest_form() {
    Form best = Form::kPower;
    // A column that may be anything does not push out one that is known.
    const bool any_known =
        any([](const Entry& one) { return one.meaning().is_anonymous && !one.meaning().is_part; });
    const bool any_whole = any([](const Entry& one) { return one.meaning().is_total; });
    for (const Entry& one : left_) {
      const bool stands_alone = std::count_if(left_.begin(), left_.end(), [&](const Entry& other) {
                                  return form_of(*other.measure) == form_of(*one.measure);
                                }) == 1;
      if ((one.meaning().is_anonymous || !any_known) && !(any_whole && one.meaning().is_part && stands_alone))
        best = std::min(best, form_of(*one.measure));
    }
    cover_if([&](const Entry& one) { return form_of(*one.measure) > best; },
             "another column has the same energy more plainly");
  }

  /// A customer with a generator uses more than the meter shows, and the generator makes more.
  void prefer_the_grid() {
    const auto is_at_grid = [](const Entry& one) {
      return one.meaning().side == Side::kGrid || one.meaning().side == Side::kEither;
    };
    if (!has_own_supply_ || !any(is_at_grid)) return;
    const bool has_parts = any([&](const Entry& one) { return is_at_grid(one) && one.meaning().is_part; });
    cover_if(
        [&](const Entry& one) {
          return (one.meaning().side == Side::kUse || one.meaning().side == Side::kOwn) &&
                 (has_parts || !one.meaning().is_part);
        },
        "it includes energy that does not pass the meter");
  }

  /// Where some channels sum to the same as others, the fewer are enough. False if none do.
  bool cover_by_sums() {
    if (left_.size() > kMostSummed) return false;
    const auto rank = [](const Entry& one) {
      return std::tuple(one.meaning().side != Side::kGrid, one.meaning().side == Side::kShare,
                        !one.meaning().is_anonymous);
    };
    std::stable_sort(left_.begin(), left_.end(),
                     [&](const Entry& a, const Entry& b) { return rank(a) < rank(b); });
    const unsigned all = (1U << left_.size()) - 1;
    for (unsigned kept = 1; kept < all; ++kept) {
      for (unsigned same = all & ~kept; same != 0; same = (same - 1) & all & ~kept) {
        const std::vector<Entry*> a = pick(kept);
        const std::vector<Entry*> b = pick(same);
        const bool are_twin_parts = b.size() == 1 && a[0]->meaning().is_part && b[0]->meaning().is_part;
        if (a.size() > b.size() || are_twin_parts || !sums_agree(amounts(a), amounts(b)).value_or(false))
          continue;
        // The parts of a total stand in for it where it is missing.
        if (a.size() == 1 && !a[0]->meaning().is_part &&
            std::all_of(b.begin(), b.end(), [](const Entry* one) { return one->meaning().is_part; }) &&
            (a[0]->meaning().is_total || b.size() > 1)) {
          a[0]->meaning().is_total = true;
          continue;
        }
        for (const Entry* one : b)
          cover(*one, fmt::format("it is contained in {}", quote(to_utf8(a[0]->measure->channel.name))));
        if (a.size() == 1 && b.size() > 1) a[0]->meaning().is_total = true;
        std::erase_if(left_, [](const Entry& one) { return one.meaning().kind == MeasureKind::kCovered; });
        return true;
      }
    }
    return false;
  }

  std::vector<Entry*> pick(unsigned bits) {
    std::vector<Entry*> picked;
    for (std::size_t index = 0; index < left_.size(); ++index) {
      if ((bits >> index & 1U) != 0) picked.push_back(&left_[index]);
    }
    return picked;
  }

  static std::vector<const Sample*> amounts(const std::vector<Entry*>& entries) {
    std::vector<const Sample*> samples;
    for (const Entry* one : entries) samples.push_back(&one->amounts);
    return samples;
  }

  void cover_by_total() {
    std::vector<Entry*> totals;
    std::vector<Entry*> parts;
    for (Entry& one : left_) {
      if (one.meaning().is_total || one.meaning().is_part)
        (one.meaning().is_total ? totals : parts).push_back(&one);
    }
    if (totals.size() != 1) return;
    const Entry total = *totals[0];
    const bool parts_are_whole = sums_agree(amounts(totals), amounts(parts)).value_or(true);
    if (!parts_are_whole && total.meaning().kind == MeasureKind::kUnknown &&
        total.measure->row_channel.empty())
      return cover_if([](const Entry& one) { return one.meaning().is_total; },
                      "it is not the sum of the parts");
    cover_if(
        [&](const Entry& one) {
          if (one.meaning().is_total) return false;
          return one.meaning().is_part ? !parts_are_whole
                                       : !exceeds(one.amounts, total.amounts).value_or(true);
        },
        fmt::format("it is contained in {}", quote(to_utf8(total.measure->channel.name))));
  }

  /// Whether both can be kept without counting anything twice, or counting what is not of this flow.
  [[nodiscard]] bool add_up(const Entry& a, const Entry& b) const {
    const auto is_known = [](const Entry& one) {
      return one.meaning().is_part || one.meaning().side != Side::kUnsaid;
    };
    const auto is_part_beside = [](const Entry& part, const Entry& other) {
      return part.meaning().is_part && (other.meaning().is_part || other.meaning().is_total ||
                                        (other.meaning().kind != MeasureKind::kUnknown &&
                                         exceeds(part.amounts, other.amounts).value_or(false)));
    };
    const bool differ_in_unit_only =
        a.measure->column == b.measure->column && a.measure->row_channel == b.measure->row_channel;
    if (differ_in_unit_only || is_part_beside(a, b) || is_part_beside(b, a) ||
        !share_a_customer(a.measure->sample, b.measure->sample))
      return true;
    // Offtake and feed-in exclude each other too, but only offtake goes on at night.
    const auto is_of_flow = [&](const Entry& one) {
      return is_known(one) || (flow_ == MeasureKind::kConsumption && is_active_at_night(one.amounts));
    };
    return a.amounts.size() + b.amounts.size() >= 12 && exclude_each_other(a.amounts, b.amounts) &&
           is_of_flow(a) && is_of_flow(b);
  }

  MeasureKind flow_;
  bool has_own_supply_ = false;
  std::vector<Entry> left_;
  std::vector<Entry> idle_;
};

}  // namespace

void settle_meanings(std::span<Measure> measures, const Metadata& above, const ImportOptions& options) {
  settle_registers(measures, options);
  std::vector<std::optional<MeasureKind>> flows;
  for (const Measure& one : measures) {
    const bool is_open = one.channel.meaning.side == Side::kEither &&
                         one.channel.meaning.kind <= MeasureKind::kFeedIn && !one.is_given;
    flows.push_back(is_open ? flow_by_neighbours(one, measures) : std::nullopt);
  }
  const auto open = std::count_if(measures.begin(), measures.end(),
                                  [](const Measure& one) { return one.channel.meaning.may_be_offtake(); });
  for (std::size_t index = 0; index < measures.size(); ++index) {
    Measure& one = measures[index];
    ChannelMeaning& meaning = one.channel.meaning;
    if (flows[index])
      std::tie(meaning.kind, one.why) =
          std::pair(*flows[index], "its neighbours and its nights show its direction");
    if (!meaning.may_be_offtake() || one.is_given) continue;
    if (!above.channel.empty() &&
        (meaning.side == Side::kUnsaid || above.meaning.kind == MeasureKind::kOther)) {
      std::tie(meaning.kind, meaning.side) = std::pair(above.meaning.kind, above.meaning.side);
      one.why = fmt::format("the lines above say {}", quote(to_utf8(above.channel)));
    } else if (meaning.side == Side::kUnsaid && !meaning.is_part && open > 1 &&
               follows_the_sun(amounts_of(one))) {
      std::tie(meaning.kind, one.why) =
          std::pair(MeasureKind::kFeedIn, "it is zero at night and highest at noon");
    }
  }
}

std::optional<Rivals> choose_measures(std::span<Measure> measures, ChannelMeaning::Kind flow) {
  return Choice(measures, flow).run();
}

}  // namespace slpforge
