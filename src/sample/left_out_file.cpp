#include "sample/left_out_file.hpp"

#include "base/csv_writer.hpp"

namespace slpforge {

void write_left_out(const std::filesystem::path& folder, const std::vector<std::string>& ids,
                    const LeftOutList& left_out) {
  CsvWriter file(folder / "left_out.csv", {"customer", "reason"});
  for (const auto& [customer, reason] : left_out) file.text(ids[customer]).text(reason).end_row();
  file.finish();
}

}  // namespace slpforge
