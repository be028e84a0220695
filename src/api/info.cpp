#include "slpforge/info.hpp"

#include <nlohmann/json.hpp>

#include "api/command.hpp"
#include "store/census_report.hpp"
#include "store/joined_stores.hpp"

namespace slpforge {
namespace {

Declaration declare_info(InfoSettings& settings, NoInner& /*inner*/) {
  return {
      nullptr,
      &settings.stores,
      {output_option("DIR", "also write the gaps of each customer and each date as CSV", settings.output)}};
}

Report do_info(Session& session, const InfoSettings& settings) {
  const JoinedStores stores(settings.stores);
  std::unique_ptr<Output> output;
  if (!settings.output.empty())
    output = session.open_output(settings, settings.stores, {"gaps_by_customer.csv", "gaps_by_date.csv"});
  const Census census = take_census(stores, session.progress(), true);
  if (output) {
    write_gap_tables(output->draft(), census, stores.layout());
    output->commit();
  }
  return {summarise(census, stores.layout()),
          describe_totals(census, stores.layout()) + describe_gaps(census, stores.layout())};
}

}  // namespace

InfoResult run_info(const InfoSettings& settings, const Runtime& runtime) {
  const Report report =
      run_session(runtime, Sharing::kRootAlone, [&](Session& session) { return do_info(session, settings); });
  return {report.result(), report.json.at("customers"), report.json.at("days"), report.json.at("readings"),
          report.json.at("total_kwh")};
}

Command info_command() {
  return make_command(
      {"info", "Show what stores hold, and where their gaps are", "STORE... [options]", "meters.h5 -o gaps"},
      declare_info, run_info);
}

}  // namespace slpforge
