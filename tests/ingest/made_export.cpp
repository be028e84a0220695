#include "tests/ingest/made_export.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <chrono>
#include <functional>
#include <numeric>
#include <random>

#include "base/text.hpp"
#include "base/unicode.hpp"
#include "calendar/time_zone.hpp"

namespace slpforge::testing {
namespace {

enum Word {
  kId,
  kMoment,
  kDate,
  kTime,
  kFrom,
  kTo,
  kHour,
  kUse,
  kFeedIn,
  kTotals,
  kHigh,
  kLow,
  kSum,
  kValue,
  kWay,
  kUnitOf,
  kState,
  kRead,
  kCelsius,
  kCost,
  kGas,
  kSerial,
  kRemark,
  kOdd,
  kTimes
};

constexpr std::array kLanguages = {
    "Meter point|Read "
    "at|Date|Time|Start|End|Hour|Consumption|Export|Cumulative|peak|off-peak|Total|Value|Type|Unit|Status|"
    "Actual|Outdoor temperature|Cost|Gas|Serial number|Remark|Flagged|Multiplier",
    "Zählpunkt|Zeitpunkt|Datum|Uhrzeit|Zeit von|Zeit "
    "bis|Stunde|Bezug|Einspeisung|Zählerstand|HT|NT|Gesamt|Wert|Art|Einheit|Status|gemessen|Außentemperatur|"
    "Kosten|Gasverbrauch|Zählernummer|Bemerkung|Kennung|Wandlerfaktor",
    "EAN|Tijdstip|Datum|Tijd|Van|Tot|Uur|Afname|Teruglevering|Meterstand|normaal|dal|Totaal|Waarde|Soort|"
    "Eenheid|Kwaliteit|gemeten|Buitentemperatuur|Prijs|Gas|Meternummer|Opmerking|Kenmerk|Factor",
    "PRM|Horodate|Date|Heure|Début|Fin|Heure|Consommation|Injection|Index|HP|HC|Total|Valeur|Grandeur|Unité|"
    "Statut|Mesuré|Température|Coût|Gaz|Compteur|Commentaire|Drapeau|Coefficient",
    "CUPS|Fecha y "
    "hora|Fecha|Hora|Desde|Hasta|Hora|Consumo|Excedente|Acumulado|punta|valle|Total|Valor|Tipo|Unidad|"
    "Calidad|Real|Temperatura|Coste|Gas|Contador|Nota|Marca|Factor",
    "Målepunkt|Tidspunkt|Dato|Tid|Fra|Til|Time|Forbrug|Produktion|Kumuleret|dag|nat|Total|Mængde|Art|Enhed|"
    "Kvalitet|Målt|Temperatur|Pris|Gas|Målernummer|Bemærkning|Mærke|Faktor",
    "Käyttöpaikka|Aika|Päivämäärä|Kello|Alkuaika|Loppuaika|Tunti|Kulutus|Tuotanto|Kumulatiivinen|päivä|yö|"
    "Yhteensä|Määrä|Laji|Yksikkö|Laatu|Mitattu|Lämpötila|Hinta|Kaasu|Mittari|Huomautus|Merkki|Kerroin"};

enum class Shape { kOne, kLong, kWide, kBlocks, kSideBySide };
enum class Clocked { kOffset, kUtc, kLocal, kSplit, kDotted, kBoth, kEndsNamed, kEndsBare, kTo24, kNumbered };
enum class Amount {
  kEnergy,
  kWattHours,
  kPower,
  kRegister,
  kBesideRegister,
  kTariffs,
  kTariffsAndTotal,
  kTariffRegisters,
  kChannelRows,
  kTariffRows,
  kUnitColumn,
  kUnitInCells,
  kFactor
};

class ExportMaker {
 public:
  explicit ExportMaker(unsigned seed) : random_(seed) {}

  MadeExport make() {
    choose_traits();
    choose_readings();
    const std::size_t count = made_.readings.size();
    if (shape_ == Shape::kBlocks) {
      for (std::size_t customer = 0; customer < count; ++customer) write(table({customer}, true));
    } else if (shape_ == Shape::kSideBySide) {
      write_side_by_side();
    } else {
      std::vector<std::size_t> all(count);
      std::iota(all.begin(), all.end(), 0);
      const bool has_caption = shape_ == Shape::kOne && pick(2) == 0;
      if (shape_ == Shape::kOne && !has_caption) made_.ids.clear();
      write(table(all, has_caption));
    }
    return made_;
  }

 private:
  using Row = std::vector<std::string>;
  /// A row's customer, its interval, and which of the rows for those it is.
  struct Place {
    std::size_t customer;
    std::size_t at;
    bool is_second;
  };
  struct Field {
    std::string name;
    std::function<std::string(Place)> cell;
  };

  int pick(int count) { return static_cast<int>(random_() % count); }
  [[nodiscard]] std::string word(Word which) const {
    return std::string(split(kLanguages[language_], "|")[which]);
  }
  [[nodiscard]] bool is_register() const {
    return amount_ == Amount::kRegister || amount_ == Amount::kTariffRegisters;
  }
  [[nodiscard]] bool has_two_rows() const {
    return amount_ == Amount::kChannelRows || amount_ == Amount::kTariffRows;
  }

  void choose_traits() {
    language_ = pick(std::ssize(kLanguages));
    shape_ = static_cast<Shape>(pick(5));
    amount_ = static_cast<Amount>(pick(shape_ == Shape::kWide ? 5 : 13));
    // A register is read at a moment, and an hour's number has no place for its last reading.
    clocked_ = static_cast<Clocked>(pick(is_register() ? 5 : 10));
    step_ = clocked_ == Clocked::kNumbered ? 60 : 15 << pick(3);
    separator_ = ";;\t,"[pick(4)];
    has_comma_ = separator_ != ',' && pick(2) == 0;
    has_slashes_ = pick(3) == 0;
    newest_first_ = pick(4) == 0;
    made_.traits =
        fmt::format("language {}, shape {}, amount {}, clock {}", language_, static_cast<int>(shape_),
                    static_cast<int>(amount_), static_cast<int>(clocked_));
  }

  void choose_readings() {
    const Date first = std::array{make_date(2024, 3, 30), make_date(2024, 10, 26), make_date(2024, 6, 4),
                                  make_date(2023, 12, 30)}[pick(4)];
    for (int day = 0; day < 3; ++day) {
      for (const Interval& one : zone_.intervals(first + Days(day), kMinutesPerDay / step_))
        starts_.push_back(one.start);
    }
    const int count = shape_ == Shape::kOne ? 1 : 2 + pick(2);
    const bool has_accent = shape_ == Shape::kLong && pick(3) == 0;
    for (int customer = 0; customer < count; ++customer) {
      made_.ids.push_back(has_accent ? fmt::format("Sørli é{}", customer)
                                     : fmt::format("54144882{:04}", customer + 17));
      std::map<Instant, long>& own = made_.readings.emplace_back();
      for (const Instant start : starts_) own[start] = 20 + pick(900);
    }
    starts_.push_back(starts_.back() + std::chrono::minutes(step_));
  }

  [[nodiscard]] std::string number(long thousandths) const {
    return fmt::format("{}{}{:03}", thousandths / 1000, has_comma_ ? ',' : '.', thousandths % 1000);
  }
  [[nodiscard]] int hour_of(std::size_t at) const {
    return std::stoi(zone_.format(starts_[at]).substr(11, 2));
  }
  /// `tariff` is 1 for the day's, 2 for the night's, and 0 for both.
  [[nodiscard]] long taken(Place place, int tariff = 0) const {
    const bool counts = tariff == 0 || (tariff == 1) == (hour_of(place.at) >= 7 && hour_of(place.at) < 22);
    return counts && place.at + 1 < starts_.size() ? made_.readings[place.customer].at(starts_[place.at]) : 0;
  }
  [[nodiscard]] long total_before(Place place, int tariff = 0) {
    std::vector<long>& totals = totals_[{place.customer, tariff}];
    if (totals.empty()) totals = {4'000'000};
    while (totals.size() <= place.at)
      totals.push_back(totals.back() + taken({place.customer, totals.size() - 1, false}, tariff));
    return totals[place.at];
  }
  [[nodiscard]] long fed_in(Place place) const {
    return std::max(0, 36 - (hour_of(place.at) - 13) * (hour_of(place.at) - 13)) * 30L;
  }

  [[nodiscard]] std::string date_of(std::size_t at) const {
    const std::string iso = zone_.format(starts_[at]);
    return fmt::format("{0}{3}{1}{3}{2}", iso.substr(8, 2), iso.substr(5, 2), iso.substr(0, 4),
                       has_slashes_ ? '/' : '.');
  }
  [[nodiscard]] std::string time_of(std::size_t at) const { return zone_.format(starts_[at]).substr(11, 5); }
  [[nodiscard]] std::string local(std::size_t at) const { return date_of(at) + " " + time_of(at); }

  std::vector<Field> time_fields() {
    const Field date{word(kDate), [this](Place one) { return date_of(one.at); }};
    const auto start = [this](Place one) { return local(one.at); };
    const auto end = [this](Place one) { return local(one.at + 1); };
    switch (clocked_) {
      case Clocked::kOffset:
        return {{word(kMoment), [this](Place one) { return zone_.format(starts_[one.at]); }}};
      case Clocked::kUtc:
        return {{word(kMoment), [this](Place one) { return format_utc(starts_[one.at]); }}};
      case Clocked::kLocal:
        return {{word(kMoment), start}};
      case Clocked::kSplit:
        return {date, {word(kTime), [this](Place one) { return time_of(one.at); }}};
      case Clocked::kDotted:
        return {date, {word(kTime), [this](Place one) { return time_of(one.at).replace(2, 1, "."); }}};
      case Clocked::kBoth:
        return {{word(kFrom), start}, {word(kTo), end}};
      case Clocked::kEndsNamed:
        return {{word(kTo), end}};
      case Clocked::kEndsBare:
        return {{word(kMoment), end}};
      case Clocked::kTo24:
        return {date, {word(kTime), [this](Place one) {
                         return time_of(one.at + 1) == "00:00" ? "24:00" : time_of(one.at + 1);
                       }}};
      default:
        return {date, {word(kHour), [this](Place one) {
                         std::size_t first = one.at;
                         while (first > 0 && date_of(first - 1) == date_of(one.at)) --first;
                         return std::to_string(one.at - first + 1);
                       }}};
    }
  }

  std::vector<Field> amount_fields() {
    const std::string use = word(kUse);
    const auto energy = [this](int tariff) {
      return [=, this](Place one) { return number(taken(one, tariff)); };
    };
    const auto totals = [this](int tariff) {
      return [=, this](Place one) { return number(total_before(one, tariff)); };
    };
    const auto always = [](const std::string& text) { return [=](Place /*one*/) { return text; }; };
    const auto named = [&](Word part) { return fmt::format("{} {} (kWh)", use, word(part)); };
    const auto either = [this](Word first, Word second) {
      return [=, this](Place one) { return word(one.is_second ? second : first); };
    };
    const bool has_ends = clocked_ >= Clocked::kEndsNamed;
    switch (amount_) {
      case Amount::kEnergy:
        return {{use + " (kWh)", energy(0)}};
      case Amount::kWattHours:
        return {{use + " [Wh]", [this](Place one) { return std::to_string(taken(one)); }}};
      case Amount::kPower:
        return {{use + " kW", [this](Place one) { return number(taken(one) * 60 / step_); }}};
      case Amount::kRegister:
        return {{(pick(2) == 0 ? word(kTotals) : use) + " (kWh)", totals(0)}};
      case Amount::kBesideRegister:
        return {{word(kTotals) + " (kWh)",
                 [=, this](Place one) {
                   return number(total_before({one.customer, one.at + (has_ends ? 1 : 0), false}));
                 }},
                {use + " (kWh)", energy(0)}};
      case Amount::kTariffs:
        return {{named(kHigh), energy(1)}, {named(kLow), energy(2)}};
      case Amount::kTariffsAndTotal:
        return {{named(kHigh), energy(1)},
                {named(kLow), energy(2)},
                {pick(2) == 0 ? named(kSum) : use + " (kWh)", energy(0)}};
      case Amount::kTariffRegisters:
        return {{named(kHigh), totals(1)}, {named(kLow), totals(2)}};
      case Amount::kChannelRows:
        return {
            {word(kWay), either(kUse, kFeedIn)},
            {word(kValue), [this](Place one) { return number(one.is_second ? fed_in(one) : taken(one)); }}};
      case Amount::kTariffRows:
        return {{word(kWay), either(kHigh, kLow)},
                {use, [this](Place one) { return number(taken(one, one.is_second ? 2 : 1)); }}};
      case Amount::kUnitColumn:
        return {{word(kValue), [this](Place one) { return std::to_string(taken(one)); }},
                {word(kUnitOf), always("Wh")}};
      case Amount::kUnitInCells:
        return {{use, [this](Place one) { return std::to_string(taken(one)) + " Wh"; }}};
      default:
        return {{word(kValue), [this](Place one) { return std::to_string(taken(one) * 2); }},
                {word(kTimes), always(has_comma_ ? "0,0005" : "0.0005")}};
    }
  }

  void add_other_fields(std::vector<Field>& fields, std::size_t first) {
    std::vector<Field> others = {
        {word(kCelsius), [this](Place one) { return number(8000 + 500L * hour_of(one.at)); }},
        {word(kCost), [this](Place one) { return number(taken(one) * 3 / 10); }},
        {word(kRemark), [](Place /*one*/) { return ""; }},
        {word(kState), [this](Place /*one*/) { return word(kRead); }},
        {word(kOdd), [](Place one) { return one.at % 7 == 0 ? "1" : "0"; }},
        {word(kGas) + " (kWh)", [this](Place one) { return number(static_cast<long>(one.at * 37 % 400)); }}};
    if (shape_ != Shape::kWide && !has_two_rows() && !is_register() && amount_ != Amount::kFactor)
      others.push_back({word(kFeedIn) + " (kWh)", [this](Place one) { return number(fed_in(one)); }});
    if (shape_ == Shape::kLong)
      others.push_back({word(kSerial), [](Place one) { return std::to_string(30'011'220 + one.customer); }});
    for (const Field& other : others) {
      if (pick(3) == 0)
        fields.insert(fields.begin() + static_cast<std::ptrdiff_t>(first) +
                          pick(static_cast<int>(fields.size() - first) + 1),
                      other);
    }
  }

  std::vector<Field> fields_for(const std::vector<std::size_t>& customers) {
    std::vector<Field> fields = time_fields();
    if (shape_ == Shape::kLong) {
      const std::size_t first = newest_first_ ? starts_.size() - (is_register() ? 1 : 2) : 0;
      const bool only_once = pick(4) == 0;
      fields.insert(fields.begin(), {word(kId), [=, this](Place one) {
                                       const std::string& id = made_.ids[one.customer];
                                       return only_once && (one.at != first || one.is_second) ? ""
                                              : one.at % 2 == 0                               ? id
                                                                : decomposed(id);
                                     }});
    }
    const std::size_t first = fields.size();
    const std::vector<Field> amounts = amount_fields();
    const bool has_bare_ids = amount_ == Amount::kEnergy && pick(2) == 0;
    for (const std::size_t customer : shape_ == Shape::kWide ? customers : std::vector<std::size_t>()) {
      for (const Field& field : amounts)
        fields.push_back({made_.ids[customer] + (has_bare_ids ? "" : " " + field.name), [=](Place one) {
                            return field.cell({customer, one.at, false});
                          }});
    }
    if (shape_ != Shape::kWide) fields.insert(fields.end(), amounts.begin(), amounts.end());
    add_other_fields(fields, first);
    return fields;
  }

  std::vector<Row> table(const std::vector<std::size_t>& customers, bool has_caption) {
    if (fields_.empty()) fields_ = fields_for(customers);
    std::vector<Row> rows;
    if (has_caption)
      rows.push_back(caption_is_one_cell_ ? Row{word(kId) + ": " + made_.ids[customers[0]]}
                                          : Row{word(kId), made_.ids[customers[0]]});
    rows.emplace_back();
    for (const Field& field : fields_) rows.back().push_back(field.name);
    const std::size_t count = starts_.size() - (is_register() ? 0 : 1);
    for (const std::size_t customer : shape_ == Shape::kWide ? std::vector<std::size_t>{0} : customers) {
      for (std::size_t index = 0; index < count * (has_two_rows() ? 2 : 1); ++index) {
        const std::size_t at = index / (has_two_rows() ? 2 : 1);
        rows.emplace_back();
        for (const Field& field : fields_)
          rows.back().push_back(
              field.cell({customer, newest_first_ ? count - 1 - at : at, has_two_rows() && index % 2 == 1}));
      }
    }
    if (shape_ != Shape::kSideBySide && pick(4) == 0) {
      rows.emplace_back(fields_.size(), "").back() = "123";
      rows.back()[0] = word(kSum);
    }
    return rows;
  }

  void write_side_by_side() {
    std::vector<Row> rows = table({0}, true);
    for (std::size_t customer = 1; customer < made_.ids.size(); ++customer) {
      const std::vector<Row> next = table({customer}, true);
      for (std::size_t row = 0; row < rows.size(); ++row) {
        rows[row].resize(customer * (fields_.size() + 1));
        rows[row].insert(rows[row].end(), next[row].begin(), next[row].end());
      }
    }
    write(rows);
  }

  void write(const std::vector<Row>& rows) {
    for (const Row& row : rows) made_.text += join(row, std::string(1, separator_)) + "\n";
  }

  std::mt19937 random_;
  TimeZone zone_{"Europe/Berlin"};
  int language_ = 0;
  Shape shape_ = Shape::kOne;
  Amount amount_ = Amount::kEnergy;
  Clocked clocked_ = Clocked::kOffset;
  int step_ = 15;
  char separator_ = ';';
  bool has_comma_ = false;
  bool has_slashes_ = false;
  bool newest_first_ = false;
  bool caption_is_one_cell_ = pick(2) == 0;
  /// And the end of the last interval.
  std::vector<Instant> starts_;
  std::map<std::pair<std::size_t, int>, std::vector<long>> totals_;
  std::vector<Field> fields_;
  MadeExport made_;
};

}  // namespace

MadeExport make_export(unsigned seed) { return ExportMaker(seed).make(); }

}  // namespace slpforge::testing
