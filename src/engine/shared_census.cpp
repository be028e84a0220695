#include "engine/shared_census.hpp"

#include <algorithm>
#include <vector>

namespace slpforge {

Census take_shared_census(const Source& source, const Engine& engine) {
  const Layout& layout = source.layout();
  Communicator& ranks = engine.ranks;
  const auto first_block = [&](int rank) { return share_boundary(layout.blocks(), rank, ranks.size()); };
  Census census = count_blocks(
      source, {first_block(ranks.rank()), first_block(ranks.rank() + 1), engine.memory_bytes / 8},
      engine.progress);
  const auto customers_of = [&](int rank) {
    return census.customers.begin() + std::min(first_block(rank) * kLanes, layout.customer_count());
  };
  const std::vector<CustomerCensus> own(customers_of(ranks.rank()), customers_of(ranks.rank() + 1));
  ranks.pass_round(bytes_of_values(own), [&](int rank, const std::string& bytes) {
    const std::vector<CustomerCensus> theirs = values_of_bytes<CustomerCensus>(bytes);
    std::copy(theirs.begin(), theirs.end(), customers_of(rank));
  });
  ranks.pass_round(bytes_of_values(census.dates), [&](int rank, const std::string& bytes) {
    if (rank != ranks.rank()) census.add(values_of_bytes<DateCensus>(bytes));
  });
  ranks.all_reduce({&census.negative_readings, 1}, Reduce::kSum);
  census.total_up();
  return census;
}

}  // namespace slpforge
