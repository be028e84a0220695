#include "ingest/spool.hpp"

#include <algorithm>

#include "ingest/csv_reader.hpp"

namespace slpforge {

// A growing vector may hold twice its size.
Spool::Spool(std::filesystem::path scratch, std::size_t memory_bytes)
    : scratch_path_(std::move(scratch)), most_held_(memory_bytes / sizeof(Reading) / 2) {}

std::uint32_t Spool::add_file(const std::string& name) {
  files_.push_back(name);
  return static_cast<std::uint32_t>(files_.size() - 1);
}

int Spool::customer(std::string_view id) {
  if (const auto known = index_.find(id); known != index_.end()) return known->second;
  // Two files may spell one id in two encodings.
  const auto [entry, is_new] = index_.try_emplace(to_utf8(id), static_cast<int>(customers_.size()));
  const int index = entry->second;
  if (is_new) customers_.push_back(entry->first);
  if (recoded_id_.empty() && entry->first != id) recoded_id_ = entry->first;
  index_.try_emplace(std::string(id), index);
  buckets_.resize((customers_.size() + kLanes - 1) / kLanes);
  return index;
}

void Spool::spill() {
  if (!scratch_) scratch_.emplace(scratch_path_, File::Mode::kCreate);
  for (Bucket& bucket : buckets_) {
    if (bucket.held.empty()) continue;
    const std::span<const std::byte> bytes = std::as_bytes(std::span(bucket.held));
    scratch_->append(bytes);
    bucket.spilled.push_back({scratch_size_, bucket.held.size()});
    scratch_size_ += std::ssize(bytes);
    bucket.held = std::vector<Reading>();
  }
  held_ = 0;
}

std::vector<std::vector<Reading>> Spool::read_block(int block) const {
  std::vector<std::vector<Reading>> lanes(
      std::min(kLanes, static_cast<int>(customers_.size()) - block * kLanes));
  const Bucket& bucket = buckets_[block];
  std::vector<Reading> piece;
  for (const Extent& extent : bucket.spilled) {
    piece.resize(extent.count);
    const std::span<std::byte> bytes = std::as_writable_bytes(std::span(piece));
    if (scratch_->read(extent.offset, bytes) != bytes.size())
      throw RunError(scratch_path_.string() + ": it was cut short.");
    for (const Reading& reading : piece) lanes[reading.lane].push_back(reading);
  }
  for (const Reading& reading : bucket.held) lanes[reading.lane].push_back(reading);
  return lanes;
}

std::string Spool::place(const Reading& reading) const {
  return place_of(files_[reading.file], reading.line);
}

}  // namespace slpforge
