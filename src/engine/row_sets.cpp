#include "engine/row_sets.hpp"

#include <algorithm>
#include <unordered_map>
#include <utility>

#include "base/random.hpp"

namespace slpforge {
namespace {

/// A sample takes at least this many dates from a block, as the kernels are slower on shorter batches.
constexpr int kLeastSampleDays = 4;

/// `count` of the numbers under `total`: one from each of as many equal stretches.
std::vector<std::int64_t> spread(std::int64_t total, std::int64_t count, Random& random) {
  std::vector<std::int64_t> picks;
  count = std::min(count, total);
  for (std::int64_t stretch = 0; stretch < count; ++stretch) {
    const std::int64_t from = total * stretch / count;
    picks.push_back(from + static_cast<std::int64_t>(random.below(total * (stretch + 1) / count - from)));
  }
  return picks;
}

}  // namespace

RowSets::RowSets(const Panel& panel, const Scaling& scaling,
                 const std::vector<std::vector<int>>& layers_of_sets)
    : panel_(&panel), scaling_(&scaling), first_day_{0} {
  for (const std::vector<int>& layers : layers_of_sets) {
    layers_.insert(layers_.end(), layers.begin(), layers.end());
    first_day_.push_back(static_cast<int>(layers_.size()));
  }
  select_resident();
}

void RowSets::select_resident() {
  if (panel_->resident() == nullptr) return;
  panel_->for_each_chunk([&](const Chunk& chunk) { resident_ = list_rows(chunk); });
  resident_->rows = panel_->resident()->select(resident_->list);
}

int RowSets::set_of_day(int day) const {
  return static_cast<int>(std::upper_bound(first_day_.begin(), first_day_.end(), day) - first_day_.begin()) -
         1;
}

std::int64_t RowSets::largest_set() const {
  int days = 0;
  for (int set = 0; set < sets(); ++set) days = std::max(days, first_day_[set + 1] - first_day_[set]);
  return std::int64_t{days} * panel_->layout().customer_count();
}

std::uint32_t RowSets::tile_id(int day, int block) const {
  return static_cast<std::uint32_t>(layers_[day]) * panel_->layout().blocks() + block;
}

std::unique_ptr<RowPart> RowSets::list_rows(const Chunk& chunk) const {
  auto part = std::make_unique<RowPart>();
  part->tiles = chunk.tiles;
  kernels::RowList& list = part->list;
  const int years = scaling_->weight.years();
  part->first_block = chunk.first_block;
  part->block_count = chunk.blocks;
  list.scale = scaling_->scale.table(chunk.first_block, chunk.blocks);
  list.weight = scaling_->weight.table(chunk.first_block, chunk.blocks);
  if (choice_.empty()) list.tiles.reserve(layers_.size() * chunk.blocks);
  std::vector<int> year_of_day;
  for (const int layer : layers_)
    year_of_day.push_back(scaling_->weight.row_of(panel_->layout().date_of(layer)));
  for (int set = 0; set < sets(); ++set) {
    for (int block = chunk.first_block; block < chunk.end_block(); ++block) {
      const auto first = static_cast<std::int32_t>(list.tiles.size());
      for (int day = first_day_[set]; day < first_day_[set + 1]; ++day) {
        const std::uint32_t id = tile_id(day, block);
        if (!choice_.empty() && !std::binary_search(choice_.begin(), choice_.end(), id)) continue;
        list.tiles.push_back({chunk.index(block, layers_[day]), id, day,
                              (block - chunk.first_block) * years + year_of_day[day],
                              scaling_->factor[layers_[day]]});
      }
      if (std::ssize(list.tiles) == first) continue;
      list.segments.push_back({first, static_cast<std::int32_t>(list.tiles.size()) - first, set});
      part->blocks.push_back(block);
    }
  }
  return part;
}

void RowSets::for_each_part(const std::function<void(const RowPart&)>& visit) const {
  panel_->engine().safe_point();
  if (resident_) return visit(*resident_);
  panel_->for_each_chunk([&](const Chunk& chunk) {
    const std::unique_ptr<kernels::Readings> readings = panel_->engine().backend.hold(chunk.tiles);
    const std::unique_ptr<RowPart> part = list_rows(chunk);
    part->rows = readings->select(part->list);
    visit(*part);
  });
}

RowSets::Choice RowSets::choose_tiles(std::int64_t rows_per_set, std::uint64_t seed) const {
  const Layout& layout = panel_->layout();
  const std::int64_t wanted =
      std::max<std::int64_t>(1, rows_per_set * layout.blocks() / layout.customer_count());
  Choice choice;
  for (int set = 0; set < sets(); ++set) {
    const int days = first_day_[set + 1] - first_day_[set];
    if (days == 0) continue;
    Random random(seed, Purpose::kSample, {set});
    const std::int64_t days_each = std::min<std::int64_t>(
        days, std::max<std::int64_t>(kLeastSampleDays, (wanted + layout.blocks() - 1) / layout.blocks()));
    for (const std::int64_t block : spread(layout.blocks(), (wanted + days_each - 1) / days_each, random)) {
      for (const std::int64_t day : spread(days, days_each, random)) {
        choice.push_back(tile_id(first_day_[set] + static_cast<int>(day), static_cast<int>(block)));
      }
    }
  }
  std::sort(choice.begin(), choice.end());
  return choice;
}

RowSets RowSets::with_choice(Choice choice) const {
  RowSets result;
  result.panel_ = panel_;
  result.scaling_ = scaling_;
  result.layers_ = layers_;
  result.first_day_ = first_day_;
  result.choice_ = std::move(choice);
  return result;
}

RowSets RowSets::thinned(std::int64_t rows_per_set, std::uint64_t seed) const {
  RowSets result = with_choice(choose_tiles(rows_per_set, seed));
  result.select_resident();
  return result;
}

RowSets RowSets::sample(int rows_per_set, std::uint64_t seed) const {
  RowSets result = with_choice(choose_tiles(rows_per_set, seed));

  // List the tiles as if the whole share were in memory, then point the list at copies of them.
  const Chunk share{panel_->first_block(),
                    panel_->end_block() - panel_->first_block(),
                    panel_->layout().layers(),
                    {{}, slots()}};
  result.resident_ = result.list_rows(share);
  RowPart& part = *result.resident_;
  const std::size_t size = share.tiles.tile_size();
  result.sample_tiles_ = TileMemory(part.list.tiles.size() * size);
  panel_->for_each_chunk([&](const Chunk& chunk) {
    for (std::size_t segment = 0; segment < part.blocks.size(); ++segment) {
      const int block = part.blocks[segment];
      if (block < chunk.first_block || block >= chunk.end_block()) continue;
      const kernels::Segment& tiles = part.list.segments[segment];
      for (int index = tiles.first; index < tiles.first + tiles.count; ++index) {
        kernels::TileRef& tile = part.list.tiles[index];
        std::copy_n(chunk.tile(block, layers_[tile.day]), size, &result.sample_tiles_.values()[index * size]);
        tile.tile = index;
      }
    }
  });
  part.tiles = {result.sample_tiles_.values(), slots()};
  result.sample_readings_ = panel_->engine().backend.hold(part.tiles);
  part.rows = result.sample_readings_->select(part.list);
  return result;
}

std::vector<kernels::RowId> RowSets::draw_ids(int set, std::size_t count, std::uint64_t seed) const {
  const Layout& layout = panel_->layout();
  Random random(seed, Purpose::kSilhouette, {set});
  std::vector<kernels::RowId> ids;
  const std::int64_t customers = layout.customer_count();
  for (const std::int64_t row : spread((first_day_[set + 1] - first_day_[set]) * customers,
                                       static_cast<std::int64_t>(count), random)) {
    const auto customer = static_cast<int>(row % customers);
    const kernels::RowId tile =
        tile_id(first_day_[set] + static_cast<int>(row / customers), customer / kLanes);
    ids.push_back(tile * kLanes + customer % kLanes);
  }
  return ids;
}

Matrix<float> RowSets::fetch(std::span<const kernels::RowId> ids) const {
  std::unordered_multimap<kernels::RowId, std::size_t> wanted;
  for (std::size_t index = 0; index < ids.size(); ++index) wanted.emplace(ids[index] / kLanes, index);
  Matrix<float> rows(ids.size(), slots(), 0.0F);
  for_each_part([&](const RowPart& part) {
    for (const kernels::TileRef& tile : part.list.tiles) {
      for (auto [match, end] = wanted.equal_range(tile.id); match != end; ++match) {
        const std::size_t lane = ids[match->second] % kLanes;
        const float scale =
            part.list.weight_of(tile)[lane] > 0.0F ? tile.factor * part.list.scale_of(tile)[lane] : kMissing;
        for (std::size_t slot = 0; slot < rows.columns(); ++slot) {
          rows(match->second, slot) = part.tiles.tile(tile.tile)[slot * kLanes + lane] * scale;
        }
      }
    }
  });
  ranks().gather(rows.values());
  return rows;
}

}  // namespace slpforge
