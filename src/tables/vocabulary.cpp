#include "tables/vocabulary.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace slpforge {
namespace {

using Kind = ChannelMeaning::Kind;

constexpr std::string_view kUnitWords = "kwh wh mwh kw w mw watt watts";
constexpr std::string_view kValueWords =
    "value values *wert *werte waarde valeur energy energie consumption *verbrauch *verbrauchs *verbruik "
    "consommation conso usage use used load last lastgang "
    "reading readings read volume menge quantity amount power leistung vermogen puissance demand *bezug "
    "afname offtake import imported soutirage soutiree "
    "delivered levering electricity strom elektriciteit electricite elec wirkarbeit wirkenergie wirkleistung";
constexpr std::string_view kRegisterWords =
    "cumul* kumul* *stand *stande standen index register odometer totaliser totalizer counter";
constexpr std::string_view kPartWords =
    "ht nt hochtarif niedertarif hc hp creuse* pleine* day night tag nacht dag dal normaal piek peak offpeak "
    "shoulder controlled general t1 t2 t3 t4 tarif* rate* "
    "high low hoog laag l1 l2 l3 e1 e2 e3 gc cl";
constexpr std::string_view kFeedInWords =
    "inject* *einspeis* export exported generation generated produc* *erzeug* terug* feed feedin pv solar "
    "received opwek* uberschuss returned";
constexpr std::string_view kReactiveWords =
    "reactive reactief reactieve *blind* *varh kvar var kva *vah apparent apparente inductive capacitive "
    "inductief capacitief";
constexpr std::string_view kOtherWords =
    "cost costs price preis prijs prix *kosten cout eur euro gbp usd pence p charge charges temp temperat* "
    "celsius volt voltage v spannung spanning tension current a amps "
    "postcode plz capacity co2 gas gaz water wasser m3 therm therms frequency hz factor pf year month week "
    "weekday jahr monat duration minutes dauer interval length "
    "note notes comment* remark* bemerkung* kommentar opmerking* description omschrijving row unnamed no nr";
constexpr std::string_view kFillerWords =
    "k in per pro par de du des van of the half hour hourly hh min quarter 15 30 60 active aktiv actieve "
    "mean "
    "average avg moyenne mittlere gemessene* measured "
    "total totaal totale gesamt sum summe net netto grid netz meter zahler kwartier off on heures to from 0 "
    "1 2 8 29";

bool fits(std::string_view word, std::string_view patterns) {
  for (std::size_t start = 0, end = 0; start < patterns.size(); start = end + 1) {
    end = std::min(patterns.find(' ', start), patterns.size());
    std::string_view pattern = patterns.substr(start, end - start);
    if (pattern.empty()) continue;
    const bool any_start = pattern.starts_with('*');
    const bool any_end = pattern.ends_with('*');
    pattern = pattern.substr(any_start ? 1 : 0, pattern.size() - (any_start ? 1 : 0) - (any_end ? 1 : 0));
    if (any_start && any_end ? word.find(pattern) != std::string_view::npos
        : any_start          ? word.ends_with(pattern)
        : any_end            ? word.starts_with(pattern)
                             : word == pattern)
      return true;
  }
  return false;
}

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
    return ChannelMeaning{kind, !is_total, is_total, processing == 8, true};
  }
  return std::nullopt;
}

}  // namespace

Words::Words(std::string_view name) {
  // What U+00C0 to U+00FF are without their accents.
  constexpr std::string_view kPlain = "aaaaaaaceeeeiiiidnooooo ouuuuy saaaaaaaceeeeiiiidnooooo ouuuuy y";
  const std::string text = to_utf8(name);
  bool in_word = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    char c = text[at];
    if (c == '\xCC' && ++at > 0) continue;  // An accent that follows its letter.
    if (c == '\xC3' && at + 1 < text.size()) c = kPlain[static_cast<unsigned char>(text[++at]) & 0x3FU];
    const bool is_capital = c >= 'A' && c <= 'Z';
    const bool is_part = is_capital || (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9');
    const bool follows_small =
        in_word && words_.back().size() > 1 && text[at - 1] >= 'a' && text[at - 1] <= 'z';
    if (is_part && (!in_word || (is_capital && follows_small))) words_.emplace_back();
    if (is_part) words_.back() += is_capital ? static_cast<char>(c - 'A' + 'a') : c;
    in_word = is_part;
  }
}

bool Words::has(std::string_view patterns) const {
  return std::any_of(words_.begin(), words_.end(),
                     [&](const std::string& word) { return fits(word, patterns); });
}

bool Words::has_only(std::string_view patterns) const {
  return !words_.empty() && std::all_of(words_.begin(), words_.end(),
                                        [&](const std::string& word) { return fits(word, patterns); });
}

bool Words::is(std::string_view patterns) const { return fits(join(words_, ""), patterns); }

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
  std::optional<Unit> found;
  std::string prefix;  // As in "k Wh".
  for (const std::string& word : words.all()) {
    if (const std::optional<Unit> unit = fits(word, kUnitWords) ? unit_named(prefix + word) : std::nullopt)
      found = unit;
    prefix = word == "k" || word == "m" ? word : "";
  }
  return found;
}

bool is_other_unit(std::string_view cell) {
  return Words(cell).is("m m3 nm3 l liter litre gal ccf therm therms gj mj v kv a hz pf c eur gbp usd");
}

ChannelMeaning meaning_of_column(std::string_view name) {
  static const std::string kAllWords =
      fmt::format("{} {} {} {} {} {} {} {}", kUnitWords, kValueWords, kRegisterWords, kPartWords,
                  kFeedInWords, kReactiveWords, kOtherWords, kFillerWords);
  if (const std::optional<ChannelMeaning> meaning = meaning_of_obis(name)) return *meaning;
  const Words words(name);
  const bool has_unit = words.has(kUnitWords);
  const bool is_value = has_unit || words.has(kValueWords) || words.has(kRegisterWords);
  ChannelMeaning meaning{is_value ? Kind::kConsumption : Kind::kUnknown, words.has(kPartWords),
                         words.has("total* totaal *gesamt* sum summe"), words.has(kRegisterWords),
                         words.has_only(kAllWords)};
  if (words.has("cost costs price preis prijs prix *kosten cout gas gaz m3 capacity co2") ||
      (words.has(kOtherWords) && !is_value && words.all().size() + words.all()[0].size() > 2))
    meaning.kind = Kind::kOther;
  if (words.has(kFeedInWords)) meaning.kind = Kind::kFeedIn;
  if (words.has(kReactiveWords)) meaning.kind = Kind::kReactive;
  meaning.is_anonymous &=
      meaning.kind != Kind::kUnknown || (meaning.is_part && !words.is("t1 t2 t3 t4 l1 l2 l3 e1 e2 e3"));
  return meaning;
}

ChannelMeaning meaning_of_channel(std::string_view cell) {
  ChannelMeaning meaning = meaning_of_column(cell);
  const Words words(cell);
  if (meaning.kind == Kind::kOther && !meaning.is_anonymous && !words.has("gas gaz water wasser"))
    meaning.kind = Kind::kUnknown;
  if (words.is("gg b1 b2 b3 ae out") || cell == "A-") meaning.kind = Kind::kFeedIn;
  if (words.is("q1 q2 k1 k2 ri re") || cell == "R+" || cell == "R-") meaning.kind = Kind::kReactive;
  if (words.has("register") && !meaning_of_obis(cell))
    meaning.is_register = false;  // "Register 1" names a channel.
  return meaning;
}

std::optional<int> customer_name_rank(std::string_view name) {
  constexpr std::array<std::string_view, 4> kRanks = {
      "customer customerid customerno customernumber customerkey kunde kundennummer kundennr kundenid klant "
      "klantnummer klantid client clientid idclient household householdid lclid "
      "consumer consumerid",
      "mpan nmi ean eancode codeean *prm pdl *zahlpunkt* *zaehlpunkt* *marktlokation* malo maloid "
      "*messlokation* meteringpoint* meterpoint* supplypoint* pointde* aansluiting* "
      "pod cups usagepoint* servicepoint*",
      "meter meterid meterno meternr meternumber meternummer meterserial* serial serialnumber zahler zaehler "
      "zahlernummer zaehlernummer zahlernr zahlerid *compteur site siteid "
      "account accountid accountnumber building buildingid house houseid home homeid device deviceid anlage "
      "anlagennummer",
      "id identifiant identifier name"};
  const Words words(name);
  for (int rank = 0; rank < std::ssize(kRanks); ++rank) {
    if (words.is(kRanks[rank])) return rank;
  }
  return std::nullopt;
}

bool is_channel_name(std::string_view name) {
  return Words(name).has(
      "register* registre channel kanal kanaal canal obis* category direction *richtung richting sens flow "
      "suffix telwerk zahlwerk cadran");
}

bool is_unit_name(std::string_view name) {
  return Words(name).has("unit units uom *einheit eenheid unite") &&
         !Words(name).has("id no number price rate cost");
}

bool is_quality_name(std::string_view name) {
  return Words(name).has("*status statut quality qualit* kwaliteit flag validat* nature") ||
         Words(name).is("readtype readingtype");
}

bool is_substitute_name(std::string_view name) {
  return Words(name).has("ersatzwert* estimated substitute* geschat geschatzt estime*") &&
         !is_quality_name(name);
}

bool is_time_name(std::string_view name) {
  return Words(name).has(
      "*time* *date* *datum* *zeit* *tijd* horodat* heure jour day tag dag t ts epoch unix start end begin "
      "beginn ende von bis van tot from until utc gmt");
}

bool is_period_name(std::string_view name) {
  return Words(name).has(
             "period periode interval intervall slot hour stunde uur heure he sp hh halfhour quarter "
             "viertelstunde kwartier") &&
         !unit_in(name);
}

std::optional<Stamp> stamp_in(std::string_view name) {
  const Words words(name);
  if (words.has("start* begin* from von ab van vanaf debut *beginn anfang*")) return Stamp::kStart;
  if (words.has("end ending ends *ende endzeit* endtime enddat* to until bis tot eind* fin he"))
    return Stamp::kEnd;
  return std::nullopt;
}

Quality quality_of(std::string_view cell) {
  const Words words(cell);
  if (words.has("invalid ungultig ongeldig invalide unusable fehlerhaft gestort bad missing fehlend") ||
      words.is("n"))
    return Quality::kUnusable;
  const bool is_code = !cell.empty() && cell.size() <= 3 &&
                       std::string_view("ESF").find(cell[0]) != std::string_view::npos &&
                       cell.find_first_not_of("0123456789", 1) == std::string_view::npos;
  const bool estimated = is_code || words.is("na l2 l3") ||
                         words.has(
                             "estim* est substit* ersatz* geschat* schatz* schatting interpol* provisional "
                             "vorlaufig* forecast calculated berechnet");
  return estimated ? Quality::kEstimated : Quality::kMeasured;
}

bool says_yes(std::string_view cell) {
  return !cell.empty() && cell != "-" && !Words(cell).is("0 no n nein nee non false falsch faux");
}

bool is_totals_label(std::string_view cell) {
  const Words words(cell);
  return words.has("total totals sum summe gesamt* totaal totale som somme") &&
         words.has_only("total totals grand sum summe gesamt* totaal totale som somme general kwh in");
}

}  // namespace slpforge
