#include "tables/vocabulary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace slpforge {
namespace {

using Kind = ChannelMeaning::Kind;

using Side = ChannelMeaning::Side;

/// The quantity C, the processing D and the tariff E of an OBIS code A-B:C.D.E in a name.
std::optional<ChannelMeaning> meaning_of_obis(std::string_view name) {
  const std::vector<std::string_view> tokens = split(name, " :_()[]*/");
  for (const std::string_view token : tokens) {
    const std::vector<std::string_view> numbers = split(token, ".");
    if (numbers.size() < 3 || numbers.size() > 4 ||
        !std::all_of(numbers.begin(), numbers.end(),
                     [](std::string_view one) { return parse_integer(one).has_value(); }))
      continue;
    const long long quantity = parse_integer(numbers[0]).value_or(0);
    const long long processing = parse_integer(numbers[1]).value_or(0);
    if (numbers[2].size() > 2) continue;
    const bool is_total = parse_integer(numbers[2]) == 0;
    const bool other_medium =
        tokens[0].size() > 2 && tokens[0][1] == '-' && tokens[0][0] > '1' && tokens[0][0] <= '9';
    const Kind kind = other_medium || processing == 6 || quantity > 10 ? Kind::kOther
                      : quantity == 1                                  ? Kind::kConsumption
                      : quantity == 2                                  ? Kind::kFeedIn
                                                                       : Kind::kReactive;
    return ChannelMeaning{kind, !is_total, is_total, processing == 8, true, true, Side::kGrid, true};
  }
  return std::nullopt;
}

/// +A or A+ is the active energy that is taken, and -A that which is fed in. R and Q are reactive.
std::optional<Kind> kind_of_sign(std::string_view name) {
  for (const std::string_view token : split(name, " _()[]/")) {
    if (token == "kWh+" || token == "kWh-") return token.back() == '+' ? Kind::kConsumption : Kind::kFeedIn;
    if (token.size() != 2) continue;
    const bool sign_first = token[0] == '+' || token[0] == '-';
    const char sign = token[sign_first ? 0 : 1];
    const char letter = token[sign_first ? 1 : 0];
    if (sign != '+' && sign != '-') continue;
    if (letter == 'A' || letter == 'P') return sign == '+' ? Kind::kConsumption : Kind::kFeedIn;
    if (letter == 'R' || letter == 'Q') return Kind::kReactive;
  }
  return std::nullopt;
}

Side side_of(const Words& words) {
  constexpr std::array kSides = {
      std::pair(Term::kOwnUse, Side::kOwn),       std::pair(Term::kFeedIn, Side::kGrid),
      std::pair(Term::kGeneration, Side::kOwn),   std::pair(Term::kShare, Side::kShare),
      std::pair(Term::kOfftake, Side::kGrid),     std::pair(Term::kUse, Side::kUse),
      std::pair(Term::kDelivered, Side::kEither), std::pair(Term::kReceived, Side::kEither)};
  for (const auto& [term, side] : kSides) {
    if (!words.has(term)) continue;
    // "Grid consumption" is offtake.
    return side == Side::kUse && words.has("grid netz*") ? Side::kGrid : side;
  }
  return Side::kUnsaid;
}

/// Such as "Outside (°C)" or "Level [%]".
bool ends_in_other_unit(std::string_view name) {
  const std::size_t open = name.find_last_of("([");
  if (open == std::string_view::npos) return false;
  const std::string_view unit = name.substr(open);
  return unit.find_first_of("%$") != std::string_view::npos || unit.find('\xB0') != std::string_view::npos ||
         unit.find("\xE2\x82\xAC") != std::string_view::npos ||
         unit.find("m\xC2\xB3") != std::string_view::npos || unit.find("m\xB3") != std::string_view::npos ||
         (is_other_unit(unit) && !Words(unit).is("a c l m"));
}

}  // namespace

std::optional<Unit> unit_named(std::string_view cell) {
  const Words words(cell);
  if (words.is("watt watts")) return Unit::kWatts;
  const std::vector<std::string> units = all_names<Unit>();
  for (std::size_t unit = 0; unit < units.size(); ++unit) {
    if (words.is(lower(units[unit]))) return static_cast<Unit>(unit);
  }
  return std::nullopt;
}

std::optional<Unit> unit_in(std::string_view name) {
  const Words words(name);
  if (!words.has(Term::kUnit)) return std::nullopt;
  const std::vector<std::string>& all = words.all();
  std::optional<Unit> found;
  for (std::size_t at = 0; at < all.size(); ++at) {
    if (!Words(all[at]).has(Term::kUnit)) continue;
    // As in "k Wh" and "kW h".
    const std::string prefix = at > 0 && (all[at - 1] == "k" || all[at - 1] == "m") ? all[at - 1] : "";
    const std::string suffix = at + 1 < all.size() && all[at + 1] == "h" && all[at].ends_with('w') ? "h" : "";
    if (const std::optional<Unit> unit = unit_named(fmt::format("{}{}{}", prefix, all[at], suffix)))
      found = unit;
  }
  return found;
}

bool is_other_unit(std::string_view cell) { return Words(cell).is(Term::kOtherUnit); }

ChannelMeaning meaning_of_column(std::string_view name) {
  if (const std::optional<ChannelMeaning> meaning = meaning_of_obis(name)) return *meaning;
  const Words words(name);
  const bool is_value = words.has({Term::kUnit, Term::kValue, Term::kUse, Term::kOfftake, Term::kDelivered,
                                   Term::kRegister, Term::kShare});
  ChannelMeaning meaning{is_value ? Kind::kConsumption : Kind::kUnknown, words.has(Term::kPart),
                         words.has(Term::kTotal), words.has(Term::kRegister),
                         words.has_only(Terms::range(Term::kUnit, Term::kFiller))};
  meaning.side = side_of(words);
  if (words.has({Term::kFeedIn, Term::kGeneration, Term::kReceived}) && !words.has("product produkt") &&
      (meaning.side == Side::kEither || !words.has(Term::kReceived) ||
       words.has({Term::kFeedIn, Term::kGeneration})))
    meaning.kind = Kind::kFeedIn;
  if (words.has("grid netz") && words.has("from vom aus to ins")) {
    meaning.kind = words.has("to ins") ? Kind::kFeedIn : Kind::kConsumption;
    meaning.side = Side::kGrid;
  }
  const bool has_other_unit = !words.has(Term::kUnit) && ends_in_other_unit(name);
  if (has_other_unit || words.has({Term::kPrice, Term::kWeather, Term::kOwnUse, Term::kFactor}) ||
      // Hot water and gas boilers use electricity too.
      (words.has(Term::kMedium) && !words.has("hot heater boiler pump")) ||
      (words.has(Term::kOther) && meaning.kind == Kind::kUnknown &&
       words.all().size() + words.all()[0].size() > 2))
    meaning.kind = Kind::kOther;
  if (words.has(Term::kReactive)) meaning.kind = Kind::kReactive;
  meaning.is_anonymous &=
      meaning.kind != Kind::kUnknown || (meaning.is_part && !words.is("t1 t2 t3 t4 l1 l2 l3 e1 e2 e3"));
  if (const std::optional<Kind> kind = kind_of_sign(name); kind && meaning.kind != Kind::kReactive) {
    meaning.kind = *kind;
    meaning.side = Side::kGrid;
    meaning.is_anonymous = true;
  }
  meaning.is_sure = meaning.is_anonymous || has_other_unit ||
                    words.has({Term::kUnit, Term::kUse, Term::kWeather, Term::kReactive});
  return meaning;
}

ChannelMeaning meaning_of_channel(std::string_view cell) {
  ChannelMeaning meaning = meaning_of_column(cell);
  const Words words(cell);
  if (meaning.kind == Kind::kOther && !meaning.is_sure && !words.has(Term::kMedium))
    meaning.kind = Kind::kUnknown;
  if (words.is("gg b1 b2 b3 ae out")) meaning.kind = Kind::kFeedIn;
  if (words.is("gg")) meaning.side = Side::kOwn;
  if (words.is("q1 q2 k1 k2 ri re")) meaning.kind = Kind::kReactive;
  if (words.has("register") && !meaning.is_coded)
    meaning.is_register = false;  // "Register 1" names a channel.
  return meaning;
}

std::string register_name(std::string_view channel) {
  for (const std::string_view token : split(channel, " :_()[]*/")) {
    if (meaning_of_obis(token)) return fmt::format("t{}", parse_integer(split(token, ".")[2]).value_or(0));
  }
  std::vector<std::string> words =
      Words(channel).without({Term::kUnit, Term::kValue, Term::kUse, Term::kOfftake, Term::kDelivered,
                              Term::kReceived, Term::kRegister});
  // Long numbers are ids.
  std::erase_if(words, [](const std::string& word) {
    return std::count_if(word.begin(), word.end(), [](char c) { return c >= '0' && c <= '9'; }) > 4 ||
           word.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789") != std::string::npos;
  });
  return join(words, "_").substr(0, 40);
}

std::optional<int> customer_name_rank(std::string_view name) {
  constexpr std::array kRanks = {Term::kCustomer, Term::kMeteringPoint, Term::kMeter, Term::kId};
  const Words words(name);
  for (int rank = 0; rank < std::ssize(kRanks); ++rank) {
    if (words.is(kRanks[rank])) return rank;
  }
  return std::nullopt;
}

bool is_channel_name(std::string_view name) { return Words(name).has(Term::kChannel); }

bool is_unit_name(std::string_view name) {
  const Words words(name);
  return words.has(Term::kUnitName) && !words.has("id no number price rate cost");
}

bool is_quality_name(std::string_view name) {
  const Words words(name);
  return words.has(Term::kQuality) || words.is("readtype readingtype") ||
         (words.has(Term::kMeasured) && words.has(Term::kEstimated));
}

bool is_substitute_name(std::string_view name) {
  return Words(name).has(Term::kSubstitute) && !is_quality_name(name);
}

bool is_time_name(std::string_view name) { return Words(name).has(Term::kTime); }

bool is_period_name(std::string_view name) {
  return Words(name).has({Term::kPeriod, Term::kHour}) && !unit_in(name);
}

std::optional<Stamp> stamp_in(std::string_view name) {
  const Words words(name);
  if (words.has(Term::kStart)) return Stamp::kStart;
  return words.has(Term::kEnd) ? std::optional(Stamp::kEnd) : std::nullopt;
}

Quality quality_of(std::string_view cell) {
  const Words words(cell);
  if (words.has(Term::kUnusable) || words.is("n")) return Quality::kUnusable;
  const bool is_code = !cell.empty() && cell.size() <= 3 &&
                       std::string_view("ESF").find(cell[0]) != std::string_view::npos &&
                       cell.find_first_not_of("0123456789", 1) == std::string_view::npos;
  return is_code || words.is("na l2 l3 es") || words.has(Term::kEstimated) ? Quality::kEstimated
                                                                           : Quality::kMeasured;
}

bool says_yes(std::string_view cell) { return !cell.empty() && cell != "-" && !Words(cell).is(Term::kNo); }

bool is_totals_label(std::string_view cell) {
  const Words words(cell);
  const std::vector<std::string> rest = words.without({Term::kTotal, Term::kUnit});
  return words.has(Term::kTotal) &&
         (rest.empty() || Words(join(rest, " ")).has_only("grand general in day daily"));
}

}  // namespace slpforge
