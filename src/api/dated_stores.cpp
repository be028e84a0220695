#include "cli/dated_stores.hpp"

#include <algorithm>

#include <nlohmann/json.hpp>

#include "base/checksum.hpp"
#include "base/fail.hpp"
#include "derive/summary.hpp"

namespace slpforge::cli {

std::unique_ptr<Source> dated_stores(const Arguments& arguments, std::size_t first) {
  const JoinedStores stores(arguments.paths(first), dates_of(arguments, "holidays"));
  const Layout& all = stores.layout();
  std::unique_ptr<Source> part = stores.between(arguments.date("from").value_or(all.first_date),
                                                arguments.date("to").value_or(all.last_date()));
  if (part->layout().days == 0)
    refuse("No day lies between --from and --to; the store runs from {} to {}.", format_date(all.first_date),
           format_date(all.last_date()));
  return part;
}

std::vector<Option> with_date_options(std::vector<Option> options) {
  options.insert(options.begin() + 1,
                 {{"from", "DATE", "the first date to read (default: the stores' first)"},
                  {"to", "DATE", "the last date to read (default: the stores' last)"}});
  return options;
}

std::string list_dates(std::span<const Date> dates) {
  constexpr std::size_t kShown = 3;
  std::vector<std::string> shown;
  for (const Date date : dates.first(std::min(dates.size(), kShown))) shown.push_back(format_date(date));
  return join(shown) + (dates.size() > kShown ? fmt::format(" and {} more", dates.size() - kShown) : "");
}

Json store_inputs(const Arguments& arguments) {
  std::vector<InputFile> inputs;
  for (const std::string& store : arguments.operands())
    inputs.push_back({"store", store, checksum_of_file(store)});
  return {{"inputs", describe_inputs(inputs)}};
}

}  // namespace slpforge::cli
