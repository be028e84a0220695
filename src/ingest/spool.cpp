#include "ingest/spool.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "base/fail.hpp"
#include "base/ids.hpp"
#include "tables/csv_reader.hpp"

namespace slpforge {
namespace {

constexpr std::size_t kLongestRun = 4096;

}  // namespace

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

Spool::Spool(std::filesystem::path scratch, std::size_t memory_bytes)
    : scratch_path_(std::move(scratch)), most_held_(memory_bytes / sizeof(Reading)) {}

std::uint32_t Spool::add_series(Series series) {
  if (series_.size() == 1U << 20U)
    refuse("{}: this makes over a million files and channels. Import them into several stores.", series.file);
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

void Spool::grow(Bucket& bucket) {
  const std::size_t size = std::clamp<std::size_t>(2 * bucket.last.size(), 16, kLongestRun);
  if (!bucket.last.empty()) bucket.full.push_back(std::exchange(bucket.last, {}));
  if (held_ + size > most_held_) spill();
  bucket.last.reserve(size);
  held_ += size;
}

void Spool::spill() {
  if (!scratch_) scratch_.emplace(scratch_path_, File::Mode::kCreate);
  for (Bucket& bucket : buckets_) {
    bucket.full.push_back(std::exchange(bucket.last, {}));
    Extent extent{scratch_size_, 0};
    for (const std::vector<Reading>& run : std::exchange(bucket.full, {})) {
      scratch_->append(std::as_bytes(std::span(run)));
      extent.count += run.size();
    }
    scratch_size_ += static_cast<std::int64_t>(extent.count * sizeof(Reading));
    if (extent.count > 0) bucket.spilled.push_back(extent);
  }
  held_ = 0;
}

void Spool::for_each_run(const Bucket& bucket,
                         const std::function<void(std::span<const Reading>)>& visit) const {
  std::vector<Reading> piece;
  for (const Extent& extent : bucket.spilled) {
    for (std::size_t first = 0; first < extent.count; first += piece.size()) {
      piece.resize(std::min(extent.count - first, 4 * kLongestRun));
      const std::span<std::byte> bytes = std::as_writable_bytes(std::span(piece));
      if (scratch_.value().read(extent.offset + static_cast<std::int64_t>(first * sizeof(Reading)), bytes) !=
          bytes.size())
        throw RunError(scratch_path_.string() + ": it was cut short.");
      visit(piece);
    }
  }
  for (const std::vector<Reading>& run : bucket.full) visit(run);
  visit(bucket.last);
}

void Spool::sort_customers() {
  index_.clear();
  if (std::is_sorted(customers_.begin(), customers_.end(), is_id_before)) return;
  std::vector<int> order(customers_.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(),
            [&](int a, int b) { return is_id_before(customers_[a], customers_[b]); });
  std::vector<int> place(order.size());
  std::vector<std::string> sorted;
  for (const int customer : order) {
    place[customer] = static_cast<int>(sorted.size());
    sorted.push_back(std::move(customers_[customer]));
  }
  customers_ = std::move(sorted);
  if (2 * held_ > most_held_) spill();
  std::vector<Bucket> before = std::exchange(buckets_, std::vector<Bucket>(buckets_.size()));
  std::fill(counts_.begin(), counts_.end(), 0);
  most_held_ -= std::exchange(held_, 0);
  for (std::size_t block = 0; block < before.size(); ++block) {
    for_each_run(std::exchange(before[block], {}), [&](std::span<const Reading> run) {
      for (const Reading& reading : run) add(place[block * kLanes + reading.lane], reading);
    });
  }
}

void Spool::for_each_customer(int block, std::size_t memory_bytes,
                              const std::function<void(int, std::vector<Reading>&)>& visit) const {
  const int first = block * kLanes;
  const int lanes = std::min(kLanes, static_cast<int>(customers_.size()) - first);
  // One buffer for the thread's whole life, as fresh memory costs more than filling it.
  thread_local std::vector<Reading> sorted;
  std::vector<Reading> own;
  for (int from = 0, to = 0; from < lanes; from = to) {
    std::array<std::size_t, kLanes> ends{};
    std::size_t count = 0;
    for (; to < lanes && (to == from || (count + counts_[first + to]) * sizeof(Reading) <= memory_bytes);
         ++to) {
      ends[to] = count;
      count += counts_[first + to];
    }
    if (count > sorted.size()) sorted = std::vector<Reading>();
    sorted.resize(std::max(count, sorted.size()));
    Reading* const out = sorted.data();
    for_each_run(buckets_[block], [&](std::span<const Reading> run) {
      for (const Reading& reading : run) {
        if (static_cast<int>(reading.lane) >= from && static_cast<int>(reading.lane) < to)
          out[ends[reading.lane]++] = reading;
      }
    });
    for (int lane = from; lane < to; ++lane) {
      own.assign(out + ends[lane] - counts_[first + lane], out + ends[lane]);
      visit(first + lane, own);
    }
  }
}

std::string Spool::place(const Reading& reading) const {
  return place_of(series_of(reading).file, reading.line);
}

Issue Spool::issue_of(const Reading& reading) const {
  const std::vector<Issue>* issues = series_of(reading).issues.get();
  if (issues == nullptr) return {};
  const auto after = std::partition_point(issues->begin(), issues->end(),
                                          [&](const Issue& one) { return one.line <= reading.line; });
  return after == issues->begin() ? Issue() : *(after - 1);
}

}  // namespace slpforge
