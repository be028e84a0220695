#include "sample/left_out_file.hpp"

#include <set>
#include "base/csv_writer.hpp"

namespace slpforge {

void write_left_out(const std::filesystem::path& folder, const std::vector<std::string>& ids,
                    const LeftOutList& left_out) {
  CsvWriter file(folder / "left_out.csv", {"customer", "reason"});
  for (const auto& [customer, reason] : left_out) file.text(ids[customer]).text(reason).end_row();
  file.finish();
}

void write_left_out(const std::filesystem::path& path, const Layout& layout, const Population& population) {
  CsvWriter file(path, {"customer", "reason"});
  std::set<int> wholly;
  for (const LeftOut& one : population.left_out) {
    wholly.insert(one.customer);
    if (one.reason != Exclusion::kFault)
      file.text(layout.customers[one.customer]).text(name_of(one.reason)).end_row();
  }
  for (const Fault& fault : population.faults) {
    const char* extent = wholly.contains(fault.customer) ? "; the meter is left out"
                         : fault.spoils_days()           ? "; those days are left out"
                                                         : "";
    file.text(fault.customer < 0 ? "" : layout.customers[fault.customer])
        .text(fault.in_words(layout) + extent)
        .end_row();
  }
  file.finish();
}

}  // namespace slpforge
