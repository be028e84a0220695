#include "derive/grid.hpp"

#include <algorithm>

namespace slpforge {

void share_results(GridResults& results, Communicator& ranks) {
  if (ranks.size() == 1) return;
  std::vector<std::int64_t> holders;
  for (const std::optional<CellResult>& result : results)
    holders.push_back(result ? ranks.rank() : ranks.size());
  ranks.all_reduce(holders, Reduce::kMin);
  for (std::size_t index = 0; index < results.size(); ++index) {
    if (holders[index] == ranks.size()) continue;
    std::string bytes = results[index] ? encode(*results[index]) : "";
    ranks.broadcast(bytes, static_cast<int>(holders[index]));
    results[index] = decode_cell_result(bytes);
  }
}

double cell_cost(const Cell& cell) {
  return (cell.profiles + 3.0) * (cell.metric == Metric::kExponential ? 1.5 : 1.0);
}

std::vector<std::vector<std::size_t>> deal_cells(const std::vector<Cell>& cells,
                                                 std::vector<std::size_t> indices, int hands) {
  std::stable_sort(indices.begin(), indices.end(),
                   [&](std::size_t a, std::size_t b) { return cell_cost(cells[a]) > cell_cost(cells[b]); });
  std::vector<std::vector<std::size_t>> dealt(hands);
  std::vector<double> costs(hands, 0.0);
  for (const std::size_t index : indices) {
    const auto lightest = std::min_element(costs.begin(), costs.end());
    *lightest += cell_cost(cells[index]);
    dealt[lightest - costs.begin()].push_back(index);
  }
  for (std::vector<std::size_t>& hand : dealt) std::sort(hand.begin(), hand.end());
  return dealt;
}

CellResult describe(const Cell& cell, const FittedCell& fitted) {
  const Model& model = fitted.profiles.model;
  return {cell, model.calendar.size(), count_profiles(fitted.profiles), fitted.diagnostics, {}, {}, {}};
}

void run_cells(Training& fitting, const Attributes& attributes, const Scorer& held_out, const Scorer& test,
               const std::vector<std::size_t>& indices,
               const std::function<void(std::size_t, CellResult)>& finished) {
  const std::vector<Cell> cells = list_cells(fitting.recipe());
  double all_cost = 0.0;
  for (const std::size_t index : indices) all_cost += cell_cost(cells[index]);
  double done = 0.0;
  std::optional<TypedDays> days;
  const Cell* previous = nullptr;
  for (const std::size_t index : indices) {
    fitting.panel().engine().progress.advance("Searching the grid", done / all_cost);
    Cell cell = cells[index];
    cell.fuzzifier = fitting.fuzzifier_for(cell);
    if (previous == nullptr || previous->day_types != cell.day_types || previous->metric != cell.metric) {
      days.reset();
      days.emplace(fitting, fitting.calendar_for(cell));
    }
    previous = &cells[index];

    const FittedCell fitted = fit_cell(*days, cell, attributes);
    const Profiles& profiles = fitted.profiles;
    CellResult result = describe(cell, fitted);
    result.held_out = held_out.score(profiles.model, profiles.profile_of);
    result.test = test.score(profiles.model, profiles.profile_of);
    if (profiles.without_curves)
      result.held_out_without_curves = held_out.score(*profiles.without_curves, profiles.profile_of);
    finished(index, std::move(result));
    done += cell_cost(cell);
  }
}

}  // namespace slpforge
