// Known readings in random combinations of the traits of real exports.
#include <fmt/format.h>
#include <string>

#include "tests/ingest/import_fixture.hpp"
#include "tests/ingest/made_export.hpp"

namespace slpforge::testing {

// SLPFORGE_EXPORT_SEED starts at other files.
TEST_F(Import, MadeExportsAreReadRightOrRefused) {
  constexpr unsigned kFiles = 1000;
  const auto first = static_cast<unsigned>(std::stoul(setting("SLPFORGE_EXPORT_SEED", "0")));
  unsigned refused = 0;
  for (unsigned seed = first; seed < first + kFiles; ++seed) {
    const MadeExport made = make_export(seed);
    const std::string about = fmt::format("seed {}: {}\n{}", seed, made.traits, made.text.substr(0, 330));
    if (const std::string problem = refusal([&] { read_files({scratch.write("meters.csv", made.text)}); });
        problem != "accepted") {
      fmt::print("Refused {}\n{}\n", about, problem);
      ++refused;
      continue;
    }
    bool is_right =
        layout.customers.size() == made.readings.size() && (made.ids.empty() || layout.customers == made.ids);
    for (std::size_t customer = 0; customer < made.readings.size() && is_right; ++customer)
      is_right = watt_hours(customer) == made.readings[customer];
    EXPECT_TRUE(is_right) << "Misread " << about << "\nas " << join(layout.customers) << ": "
                          << listing().substr(0, 100);
  }
  fmt::print("{} of {} were refused.\n", refused, kFiles);
  EXPECT_LT(refused, kFiles / 20);
}

}  // namespace slpforge::testing
