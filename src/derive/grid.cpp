#include "derive/grid.hpp"

#include <algorithm>

namespace slpforge {
namespace {

std::vector<CellResult> score_cells(std::span<const Cell> cells, std::span<const FittedCell> fitted,
                                    const Scorer& held_out, const Scorer& test) {
  std::vector<Trial> trials;
  for (const FittedCell& one : fitted) trials.push_back({&one.profiles.model, one.profiles.profile_of});
  const std::vector<std::optional<Score>> of_test = test.score(trials);
  for (const FittedCell& one : fitted) {
    if (one.profiles.without_curves)
      trials.push_back({&*one.profiles.without_curves, one.profiles.profile_of});
  }
  const std::vector<std::optional<Score>> of_held_out = held_out.score(trials);
  std::vector<CellResult> results;
  std::size_t without_curves = cells.size();
  for (std::size_t index = 0; index < cells.size(); ++index) {
    CellResult& result = results.emplace_back(describe(cells[index], fitted[index]));
    result.held_out = of_held_out[index];
    result.test = of_test[index];
    if (fitted[index].profiles.without_curves) result.held_out_without_curves = of_held_out[without_curves++];
  }
  return results;
}

}  // namespace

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
               const std::function<void(std::size_t, CellResult, FittedCell)>& finished) {
  const std::vector<Cell> cells = list_cells(fitting.recipe());
  double all_cost = 0.0;
  std::vector<Cell> own;
  for (const std::size_t index : indices) all_cost += cell_cost(own.emplace_back(cells[index]));
  fitting.prepare_calendars(own);
  double done = 0.0;
  std::optional<TypedDays> days;
  const auto share_a_calendar = [&](std::size_t a, std::size_t b) {
    return cells[indices[a]].day_types == cells[indices[b]].day_types &&
           cells[indices[a]].metric == cells[indices[b]].metric;
  };
  // Cells with patterns take long, so each is saved as soon as it is done.
  const std::size_t most = fitting.recipe().uses_patterns() ? 1 : kCellsToAPass;
  for (std::size_t first = 0; first < indices.size();) {
    fitting.panel().engine().progress.advance("Searching the grid", done / all_cost);
    std::vector<Cell> together;
    for (std::size_t at = first; at < std::min(first + most, indices.size()) && share_a_calendar(first, at);
         ++at) {
      together.push_back(cells[indices[at]]);
      together.back().fuzzifier = fitting.fuzzifier_for(together.back());
      done += cell_cost(together.back());
    }
    if (first == 0 || !share_a_calendar(first - 1, first)) {
      days.reset();
      days.emplace(fitting, fitting.calendar_for(together[0]));
    }
    std::vector<FittedCell> fitted = fit_cells(*days, together, attributes);
    std::vector<CellResult> results = score_cells(together, fitted, held_out, test);
    for (std::size_t at = 0; at < together.size(); ++at)
      finished(indices[first++], std::move(results[at]), std::move(fitted[at]));
  }
}

}  // namespace slpforge
