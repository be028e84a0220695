#include "ingest/spool.hpp"

#include <algorithm>
#include <utility>

#include "base/fail.hpp"
#include "base/ids.hpp"
#include "base/text.hpp"

namespace slpforge {

bool is_id_before(std::string_view a, std::string_view b) {
  const auto take_number = [](std::string_view& text) {
    const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789"));
    text.remove_prefix(digits.size());
    const std::string_view value = digits.substr(std::min(digits.find_first_not_of('0'), digits.size()));
    return std::pair(value.size(), value);
  };
  const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
  std::string_view x = a;
  std::string_view y = b;
  while (!x.empty() && !y.empty()) {
    if (is_digit(x[0]) && is_digit(y[0])) {
      if (const auto order = take_number(x) <=> take_number(y); std::is_neq(order)) return std::is_lt(order);
    } else if (x[0] != y[0]) {
      return x < y;
    } else {
      x.remove_prefix(1);
      y.remove_prefix(1);
    }
  }
  return x.empty() && y.empty() ? a < b : x.empty();
}

void refuse_too_many(const Series& series) {
  refuse("{}: this makes over a million files and channels. Import them into several stores.", series.file);
}

void read_extent(ScratchFiles& scratch, int rank, const Extent& extent, const PackedVisitor& visit) {
  PackedReadings piece;
  for (std::size_t first = 0; first < extent.words;) {
    piece.resize(std::min(extent.words - first, 16 * kLongestStretchWords));
    scratch.read(rank, extent.offset + static_cast<std::int64_t>(first * sizeof(piece[0])),
                 std::as_writable_bytes(std::span(piece)));
    const std::size_t used = unpack(piece, visit);
    if (used == 0) throw RunError("A scratch file has been changed while the import ran.");
    first += used;
  }
}

std::uint32_t Spool::add_series(Series series) {
  if (series_.size() == kMostSeries) refuse_too_many(series);
  series_.push_back(std::move(series));
  return static_cast<std::uint32_t>(series_.size() - 1);
}

int Spool::customer(std::string_view id) {
  if (const auto known = index_.find(id); known != index_.end()) return known->second;
  // Two files may spell one id in two encodings, or in two forms of Unicode.
  const auto [entry, is_new] = index_.try_emplace(id_in_cell(id), static_cast<int>(customers_.size()));
  const int index = entry->second;
  if (is_new) customers_.push_back(entry->first);
  if (recoded_id_.empty() && to_utf8(id) != id) recoded_id_ = entry->first;
  index_.try_emplace(std::string(id), index);
  counts_.resize(customers_.size());
  buckets_.resize((customers_.size() + kLanes - 1) / kLanes);
  return index;
}

void Spool::pack_last(Bucket& bucket) {
  if (!bucket.last.empty()) held_ += std::span(bucket.full.emplace_back(pack(bucket.last))).size_bytes();
  bucket.last.clear();
}

void Spool::add(int customer, const CustomerStretch& stretch) {
  Bucket& bucket = buckets_[customer / kLanes];
  pack_last(bucket);
  held_ += std::span(bucket.full.emplace_back(stretch.in_lane(customer % kLanes))).size_bytes();
  counts_[customer] += static_cast<std::int64_t>(stretch.readings());
  if (held_ > most_held_) spill_all();
}

void Spool::grow(Bucket& bucket) {
  const std::size_t size = std::clamp<std::size_t>(2 * bucket.last.size(), 16, kLongestRun);
  pack_last(bucket);
  if (held_ + size * sizeof(Reading) > most_held_) spill_all();
  held_ += (size - bucket.last.capacity()) * sizeof(Reading);
  bucket.last.reserve(size);
}

const std::vector<Extent>& Spool::spill(int block) {
  Bucket& bucket = buckets_[block];
  if (const std::vector<Reading> last = std::exchange(bucket.last, {}); !last.empty())
    bucket.full.push_back(pack(last));
  if (bucket.full.empty()) return bucket.spilled;
  std::size_t words = 0;
  for (const PackedReadings& run : bucket.full) words += run.size();
  std::int64_t offset = scratch_.reserve(words * sizeof(std::uint32_t));
  bucket.spilled.push_back({offset, words});
  for (const PackedReadings& run : std::exchange(bucket.full, {})) {
    scratch_.write(offset, std::as_bytes(std::span(run)));
    offset += static_cast<std::int64_t>(std::span(run).size_bytes());
  }
  return bucket.spilled;
}

void Spool::spill_all() {
  for (int block = 0; block < std::ssize(buckets_); ++block) spill(block);
  held_ = 0;
}

void Spool::for_each_run(int block, const RunVisitor& visit) const {
  const Bucket& bucket = buckets_[block];
  const PackedVisitor readings{visit};
  for (const Extent& extent : bucket.spilled)
    read_extent(scratch_, scratch_.ranks().rank(), extent, readings);
  for (const PackedReadings& run : bucket.full) unpack(run, readings);
  visit(bucket.last);
}

void Spool::renumber(const std::vector<std::string>& all) {
  index_.clear();
  const std::size_t blocks = (all.size() + kLanes - 1) / kLanes;
  if (std::equal(customers_.begin(), customers_.end(), all.begin())) {
    buckets_.resize(blocks);
    counts_.resize(all.size());
    return;
  }
  std::vector<int> place;
  for (const std::string& id : customers_)
    place.push_back(
        static_cast<int>(std::lower_bound(all.begin(), all.end(), id, is_id_before) - all.begin()));
  std::vector<Bucket> before = std::exchange(buckets_, std::vector<Bucket>(blocks));
  counts_.assign(all.size(), 0);
  // What the old buckets give up, the new ones may take.
  std::size_t waiting = std::exchange(held_, 0);
  const std::size_t budget = most_held_;
  for (std::size_t block = 0; block < before.size(); ++block) {
    Bucket bucket = std::exchange(before[block], {});
    const int* const places = &place[block * kLanes];
    const PackedVisitor move{[&](std::span<const Reading> run) {
                               most_held_ = budget - std::min(waiting, budget - budget / 8);
                               for (const Reading& reading : run) add(places[reading.lane], reading);
                             },
                             [&](const CustomerStretch& stretch) { add(places[stretch.lane()], stretch); }};
    for (const Extent& extent : bucket.spilled) read_extent(scratch_, scratch_.ranks().rank(), extent, move);
    for (PackedReadings& run : bucket.full) {
      waiting -= std::min(waiting, std::span(run).size_bytes());
      unpack(std::exchange(run, {}), move);
    }
    move.run(bucket.last);
    waiting -= std::min(waiting, bucket.last.capacity() * sizeof(Reading));
  }
}

}  // namespace slpforge
