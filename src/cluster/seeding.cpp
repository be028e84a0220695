#include "cluster/seeding.hpp"

#include <algorithm>
#include <cmath>

#include "base/random.hpp"
#include "kernels/draw.hpp"

namespace slpforge {
namespace {

Random stream(const FuzzyOptions& options, std::size_t start, int step) {
  const auto index = static_cast<std::int64_t>(start);
  return {options.seed, Purpose::kSeeding, {index / options.restarts, index % options.restarts, step}};
}

void place_at_random(std::vector<Clustering>& starts, const Extent& extent, const FuzzyOptions& options) {
  for (std::size_t start = 0; start < starts.size(); ++start) {
    Random random = stream(options, start, 0);
    Matrix<float>& prototypes = starts[start].prototypes =
        Matrix<float>(options.clusters, extent.lowest.size());
    for (std::size_t cluster = 0; cluster < prototypes.rows(); ++cluster) {
      for (std::size_t slot = 0; slot < prototypes.columns(); ++slot) {
        prototypes(cluster, slot) =
            static_cast<float>(random.uniform(extent.lowest[slot], extent.highest[slot]));
      }
    }
  }
}

/// One step of k-means++ for all starts.
void add_drawn_rows(std::vector<Clustering>& starts, const RowSets& rows, const std::vector<FuzzySums>& means,
                    const FuzzyOptions& options, int step) {
  std::vector<std::uint64_t> keys;
  for (std::size_t start = 0; start < starts.size(); ++start)
    keys.push_back(stream(options, start, step).key());
  std::vector<std::int64_t> tickets(starts.size(), kernels::kNoTicket);
  const PackedProblems problems(rows, starts, options);
  rows.for_each_part([&](const RowPart& part) { part.rows->draw(*problems, keys, tickets); });
  rows.ranks().all_reduce(tickets, Reduce::kMin);

  std::vector<kernels::RowId> ids(tickets.size());
  std::transform(tickets.begin(), tickets.end(), ids.begin(), kernels::ticket_row);
  const Matrix<float> drawn = rows.fetch(ids);
  for (std::size_t start = 0; start < starts.size(); ++start) {
    Matrix<float>& prototypes = starts[start].prototypes;
    const std::span<const float> mean = means[starts[start].set].means.row(0);
    const std::span<const float> spare = step == 0 ? mean : prototypes.row(0);
    std::vector<float> next(spare.begin(), spare.end());
    for (std::size_t slot = 0; slot < next.size() && tickets[start] != kernels::kNoTicket; ++slot) {
      next[slot] = std::isnan(drawn(start, slot)) ? mean[slot] : drawn(start, slot);
    }
    prototypes.append(next);
  }
}

}  // namespace

void fill_gaps(std::span<float> row) {
  double sum = 0.0;
  int count = 0;
  for (const float value : row) {
    if (std::isnan(value)) continue;
    sum += value;
    ++count;
  }
  std::replace_if(
      row.begin(), row.end(), [](float value) { return std::isnan(value); },
      static_cast<float>(sum / std::max(count, 1)));
}

Seeder::Seeder(const RowSets& rows, const FuzzyOptions& options) : rows_(rows), options_(options) {
  for (int set = 0; set < rows.sets(); ++set)
    drawn_.insert(drawn_.end(), options.restarts, Clustering{set, {}});
  if (options.init == Init::kRandom) return;
  means_ = set_means(rows, options.weighted);
  for (FuzzySums& mean : means_) fill_gaps(mean.means.row(0));
}

std::vector<Clustering> Seeder::starts(int clusters) {
  options_.clusters = clusters;
  if (options_.init == Init::kRandom) {
    place_at_random(drawn_, rows_.scaling().extent, options_);
    return drawn_;
  }
  for (; steps_ < clusters; ++steps_) add_drawn_rows(drawn_, rows_, means_, options_, steps_);
  std::vector<Clustering> starts;
  for (const Clustering& all : drawn_) {
    starts.push_back({all.set, {}});
    for (int cluster = 0; cluster < clusters; ++cluster)
      starts.back().prototypes.append(all.prototypes.row(cluster));
  }
  return starts;
}

std::vector<Clustering> seed_prototypes(const RowSets& rows, const FuzzyOptions& options) {
  return Seeder(rows, options).starts(options.clusters);
}

}  // namespace slpforge
