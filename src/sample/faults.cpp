#include "sample/faults.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "base/csv_writer.hpp"
#include "base/text.hpp"

namespace slpforge {

std::string Fault::in_words(const Layout& layout) const {
  const auto shift = [&] {
    return fmt::format("{} {}", counted(std::lround(std::abs(size)), "hour"),
                       size > 0.0F ? "later" : "earlier");
  };
  const auto factor = [&] {
    return fmt::format("{} times {}", with_commas(std::round(size > 1.0F ? size : 1.0F / size)),
                       size > 1.0F ? "higher" : "lower");
  };
  const std::string first = format_date(layout.date_of(from));
  const std::string dates =
      from == to ? "on " + first : fmt::format("from {} to {}", first, format_date(layout.date_of(to)));
  switch (kind) {
    case FaultKind::kStuck:
      return fmt::format("stuck at {:.4g} kWh {}", size, dates);
    case FaultKind::kZero:
      return "reads zero " + dates;
    case FaultKind::kStep:
      return fmt::format("a step in level: {} than on its other days, {}", factor(), dates);
    case FaultKind::kLevel:
      return fmt::format("its level is {} than the median meter's, {}", factor(), dates);
    case FaultKind::kClockChange:
      return fmt::format("its clock changed: the load comes {} than on its other days, {}", shift(), dates);
    case FaultKind::kClock:
      return fmt::format("its clock seems off: the load comes {} than that of like meters, {}", shift(),
                         dates);
    case FaultKind::kNewPanels:
      return size > 0.0F ? "has solar panels that its attributes do not, " + dates
                         : "had no solar panels yet " + dates;
    case FaultKind::kCollection:
      return "most meters read zero " + dates;
    case FaultKind::kManyClocks:
      return fmt::format(
          "the load of {} meters shifts by an hour or two, often with summer time. So many are kept; check "
          "the time zone of their files",
          size);
  }
  return name_of(kind);
}

int count_faulty(std::span<const Fault> faults) {
  std::set<int> customers;
  for (const Fault& fault : faults) customers.insert(fault.customer);
  return static_cast<int>(customers.size() - customers.count(-1));
}

std::string count_by_kind(std::span<const Fault> faults) {
  std::map<FaultKind, std::set<int>> found;
  for (const Fault& fault : faults)
    found[fault.kind].insert(fault.customer < 0 ? fault.from : fault.customer);
  std::vector<std::string> parts;
  for (const auto& [kind, those] : found) {
    if (kind == FaultKind::kManyClocks) {
      parts.push_back(name_of(kind) + ", which are kept");
    } else {
      parts.push_back(kind == FaultKind::kCollection
                          ? counted(std::ssize(those), "day") + " without load on most meters"
                          : fmt::format("{} with {}", those.size(), name_of(kind)));
    }
  }
  return join(parts);
}

std::vector<Blank> blanks_of(std::span<const Fault> faults, const Layout& layout,
                             std::span<const int> layers) {
  std::vector<Blank> blanks;
  for (const Fault& fault : faults) {
    if (!fault.spoils_days()) continue;
    std::vector<Blank> own;
    for (auto day = std::lower_bound(layers.begin(), layers.end(), fault.from);
         day != layers.end() && *day <= fault.to; ++day) {
      const Date date = layout.date_of(*day);
      if (own.empty() || own.back().to + Days(1) != date) own.push_back({fault.customer, date, date});
      own.back().to = date;
    }
    for (const Blank& blank : own) {
      const int end = fault.customer < 0 ? layout.customer_count() : fault.customer + 1;
      for (int customer = std::max(fault.customer, 0); customer < end; ++customer)
        blanks.push_back({customer, blank.from, blank.to});
    }
  }
  return blanks;
}

std::string describe_faults(std::span<const Fault> faults, const Layout& layout) {
  constexpr std::size_t kShown = 20;
  if (faults.empty()) return "Screening finds no faulty meter or day.\n";
  std::string text = fmt::format("Screening finds faults: {}.\n", count_by_kind(faults));
  for (const Fault& fault : faults.first(std::min(faults.size(), kShown)))
    text += fmt::format("  {}: {}\n", fault.customer < 0 ? "All" : quote(layout.customers[fault.customer]),
                        fault.in_words(layout));
  return faults.size() > kShown
             ? text + fmt::format("  And {} more, which -o writes to faults.csv.\n", faults.size() - kShown)
             : text;
}

void write_faults(const std::filesystem::path& path, const Layout& layout, std::span<const Fault> faults) {
  CsvWriter file(path, {"customer", "reason", "from", "to"});
  for (const Fault& fault : faults) {
    file.text(fault.customer < 0 ? "" : layout.customers[fault.customer]).text(fault.in_words(layout));
    file.text(format_date(layout.date_of(fault.from))).text(format_date(layout.date_of(fault.to))).end_row();
  }
  file.finish();
}

}  // namespace slpforge
