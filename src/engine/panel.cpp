#include "engine/panel.hpp"

#include <omp.h>
#include <sys/mman.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <new>
#include <numeric>

#include "base/large_matrix.hpp"
#include "base/parallel.hpp"
#include "base/text.hpp"
#include "engine/exact_sums.hpp"
#include "engine/scan.hpp"

namespace slpforge {
namespace {

constexpr std::size_t kMegabyte = std::size_t{1} << 20U;
/// Code, libraries, thread stacks and HDF5's caches.
constexpr std::size_t kProgramBytes = 48 * kMegabyte;
/// An id as text, in the joined list and in a copy of it.
constexpr std::size_t kBytesPerId = 128;

std::size_t block_bytes(const Layout& layout) { return layout.block_size() * sizeof(float); }

}  // namespace

TileMemory::TileMemory(std::size_t count) : count_(count) {
  const std::size_t alignment = count * sizeof(float) >= kHugePage ? kHugePage : 4096;
  const std::size_t bytes = (count * sizeof(float) / alignment + 1) * alignment;
  values_.reset(static_cast<float*>(std::aligned_alloc(alignment, bytes)));
  if (!values_) throw std::bad_alloc();
  if (alignment == kHugePage)
    madvise(values_.get(), bytes, MADV_HUGEPAGE);  // Only a hint; passes are faster with it.
}

std::size_t memory_to_hold(const Layout& layout, int blocks, std::size_t reserve_bytes) {
  // One more block passes through the reader's buffer.
  return kProgramBytes + scan_bytes(omp_get_max_threads()) + layout.customers.size() * kBytesPerId +
         layout.source_bytes + reserve_bytes + (blocks + 1) * block_bytes(layout);
}

bool fits_in_memory(const Layout& layout, int blocks, std::size_t memory_bytes, std::size_t reserve_bytes) {
  return memory_to_hold(layout, blocks, reserve_bytes) <= memory_bytes;
}

Panel::Panel(const Source& source, const Engine& engine, std::size_t reserve_bytes)
    : source_(source),
      engine_(engine),
      first_block_(share_boundary(layout().blocks(), engine.ranks.rank(), engine.ranks.size())),
      end_block_(share_boundary(layout().blocks(), engine.ranks.rank() + 1, engine.ranks.size())) {
  divide_memory(reserve_bytes);
  memory_ = TileMemory((kept_blocks_ + passing_blocks_) * layout().block_size());
  const Chunk kept = read(first_block_, kept_blocks_);
  if (passing_blocks_ == 0) resident_ = engine.backend.hold(kept.tiles);
  std::array<std::int64_t, 1> streaming = {resident_ && resident_->is_streamed() ? 1 : 0};
  engine.ranks.all_reduce(streaming, Reduce::kSum);
  if (streaming[0] > 0) {
    engine.progress.warn(
        fmt::format("On {} of {} the readings do not fit the GPU, and are sent to it for each pass. With "
                    "more GPUs they would stay there.",
                    streaming[0], counted(engine.ranks.size(), "rank")));
  }
  survey_layers();
}

void Panel::divide_memory(std::size_t reserve_bytes) {
  const int blocks = end_block_ - first_block_;
  const std::size_t room =
      engine_.memory_bytes - std::min(engine_.memory_bytes, memory_to_hold(layout(), 0, reserve_bytes));
  const auto fitting = static_cast<int>(std::min<std::size_t>(room / block_bytes(layout()), blocks));
  kept_blocks_ = blocks;
  if (blocks > 1 && fitting < blocks) {
    // Enough pass at a time to keep all threads busy. More would gain little, and be read again and again.
    const int threads = omp_get_max_threads();
    passing_blocks_ = std::clamp(std::clamp(fitting / 16, threads, 4 * threads), 1, std::max(fitting, 1));
    kept_blocks_ = std::max(fitting - passing_blocks_, 0);
    if (fitting == 0)
      engine_.progress.warn(fmt::format(
          "{} MB of memory a rank is too little even for streaming. This run needs about {} MB a rank.",
          engine_.memory_bytes / kMegabyte, memory_to_hold(layout(), 1, reserve_bytes) / kMegabyte + 1));
  }
  std::vector<std::int64_t> streamed = {blocks - kept_blocks_};
  engine_.ranks.all_reduce(streamed, Reduce::kSum);
  if (streamed[0] > 0)
    engine_.progress.note(
        fmt::format("The readings do not fit in memory, so {} % of them are read from disk for each pass.",
                    (100 * streamed[0] + layout().blocks() - 1) / layout().blocks()));
}

std::span<float> Panel::memory_from(int first_block) const {
  return memory_.values().subspan(std::min(first_block - first_block_, kept_blocks_) * layout().block_size());
}

Chunk Panel::chunk_in_memory(int first_block, int blocks) const {
  return {first_block,
          blocks,
          layout().layers(),
          {memory_from(first_block).first(blocks * layout().block_size()), slots()}};
}

Chunk Panel::read(int first_block, int blocks) const {
  const std::size_t size = layout().block_size();
  const int step = 8 * omp_get_max_threads();
  const bool is_kept = first_block < first_block_ + kept_blocks_;
  for (int block = 0; block < blocks; block += step) {
    engine_.safe_point();
    if (is_kept) engine_.progress.advance("Reading the store", static_cast<double>(block) / blocks);
    const int count = std::min(step, blocks - block);
    source_.read_blocks(first_block + block, count,
                        memory_from(first_block).subspan(block * size, count * size));
  }
  amend_blocks(first_block, blocks);
  return chunk_in_memory(first_block, blocks);
}

void Panel::for_each_chunk(const std::function<void(const Chunk&)>& visit) const {
  engine_.safe_point();
  if (resident_ || kept_blocks_ > 0) visit(chunk_in_memory(first_block_, kept_blocks_));
  for (int first = first_block_ + kept_blocks_; first < end_block_; first += passing_blocks_)
    visit(read(first, std::min(passing_blocks_, end_block_ - first)));
}

void Panel::for_each_block(const std::function<void(const Chunk&, int)>& visit) const {
  for_each_chunk([&](const Chunk& chunk) {
#pragma omp parallel for schedule(dynamic)
    for (int block = chunk.first_block; block < chunk.end_block(); ++block) visit(chunk, block);
  });
}

void Panel::blank(std::vector<Blank> blanks) {
  if (blanks.empty()) return;
  blanks_ = std::move(blanks);
  std::sort(blanks_.begin(), blanks_.end(),
            [](const Blank& a, const Blank& b) { return a.customer < b.customer; });
  amend_kept();
}

void Panel::weigh(std::vector<float> factors) {
  factors_ = std::move(factors);
  factors_.resize(static_cast<std::size_t>(layout().blocks()) * kLanes, 1.0F);
  amend_kept();
}

void Panel::amend_block(int block, std::span<float> tiles) const {
  const int first = block * kLanes;
  auto blank = std::partition_point(blanks_.begin(), blanks_.end(),
                                    [&](const Blank& one) { return one.customer < first; });
  for (; blank != blanks_.end() && blank->customer < first + kLanes; ++blank) {
    for (int layer = 0; layer < layout().layers(); ++layer) {
      if (layout().date_of(layer) < blank->from || layout().date_of(layer) > blank->to) continue;
      for (int slot = 0; slot < slots(); ++slot)
        tiles[(static_cast<std::size_t>(layer) * slots() + slot) * kLanes + blank->customer - first] =
            kMissing;
    }
  }
  for (std::size_t row = 0; row < tiles.size() && !factors_.empty(); row += kLanes) {
    for (int lane = 0; lane < kLanes; ++lane) tiles[row + lane] *= factors_[first + lane];
  }
}

void Panel::amend_blocks(int first_block, int blocks) const {
  const std::size_t size = layout().block_size();
  for_each_in_parallel(blocks, [&](std::size_t own) {
    amend_block(first_block + static_cast<int>(own), memory_from(first_block).subspan(own * size, size));
  });
}

void Panel::amend_kept() {
  resident_.reset();
  amend_blocks(first_block_, kept_blocks_);
  if (passing_blocks_ == 0)
    resident_ = engine_.backend.hold(chunk_in_memory(first_block_, kept_blocks_).tiles);
  survey_layers();
}

void Panel::survey_layers() {
  peaks_.assign(layout().layers(), -1.0);
  readings_.assign(layout().layers(), 0);
  std::vector<int> layers(layout().layers());
  std::iota(layers.begin(), layers.end(), 0);
  const ScanRequest request{kernels::Scan::kTotals, each_alone(layers)};
  scan_blocks(*this, {&request, 1}, [&](int /*block*/, std::span<const Scanned> found) {
    std::vector<float> peaks(layers.size());
    std::vector<int> counts(layers.size());
    for (const int layer : layers) {
      const float* read = found[0].lanes(layer, kernels::kReadSlots);
      const float* least = found[0].lanes(layer, kernels::kLeast);
      const float* most = found[0].lanes(layer, kernels::kMost);
      float peak = -1.0F;
      float count = 0.0F;
#pragma omp simd reduction(max : peak) reduction(+ : count)
      for (int lane = 0; lane < kLanes; ++lane) {
        const float size = most[lane] > -least[lane] ? most[lane] : -least[lane];
        peak = size > peak ? size : peak;
        count += read[lane];
      }
      peaks[layer] = peak;
      counts[layer] = static_cast<int>(count);
    }
#pragma omp critical(slpforge_peaks)
    for (const int layer : layers) {
      peaks_[layer] = std::max<double>(peaks_[layer], peaks[layer]);
      readings_[layer] += counts[layer];
    }
  });
  engine_.ranks.all_reduce(readings_, Reduce::kSum);
  all_reduce_max(peaks_, engine_.ranks);
}

}  // namespace slpforge
