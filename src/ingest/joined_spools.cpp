#include "ingest/joined_spools.hpp"

#include <algorithm>
#include <array>
#include <unordered_set>
#include <utility>

#include "base/parallel.hpp"
#include "ingest/parcels.hpp"
#include "tables/csv_reader.hpp"

namespace slpforge {

JoinedSpools::JoinedSpools(std::vector<Spool*> spools, const std::vector<std::string>& more_customers,
                           ScratchFiles& scratch)
    : spools_(std::move(spools)), scratch_(scratch) {
  join_customers(more_customers);
  join_series();
  for_each_in_parallel(spools_.size(), [&](std::size_t index) { spools_[index]->renumber(customers_); });
  counts_.resize(customers_.size());
  for (const Spool* spool : spools_)
    std::transform(counts_.begin(), counts_.end(), spool->counts().begin(), counts_.begin(), std::plus<>());
  scratch_.ranks().all_reduce(counts_, Reduce::kSum);
  deliver();
}

int JoinedSpools::first_block_of(int rank) const {
  return share_boundary(static_cast<int>((customers_.size() + kLanes - 1) / kLanes), rank,
                        scratch_.ranks().size());
}

void JoinedSpools::join_customers(const std::vector<std::string>& more_customers) {
  std::unordered_set<std::string> ids;
  for (const Spool* spool : spools_) ids.insert(spool->customers().begin(), spool->customers().end());
  share_parcels<std::vector<std::string>>({ids.begin(), ids.end()}, scratch_.ranks(),
                                          [&](int /*rank*/, const std::vector<std::string>& theirs) {
                                            ids.insert(theirs.begin(), theirs.end());
                                          });
  ids.insert(more_customers.begin(), more_customers.end());
  customers_.assign(ids.begin(), ids.end());
  std::sort(customers_.begin(), customers_.end(), is_id_before);
}

void JoinedSpools::join_series() {
  std::vector<Series> own;
  for (const Spool* spool : spools_) {
    first_series_.push_back(std::ssize(own));
    own.insert(own.end(), spool->all_series().begin(), spool->all_series().end());
  }
  share_parcels<std::vector<Series>>(own, scratch_.ranks(), [&](int rank, const std::vector<Series>& theirs) {
    for (std::int64_t& first : first_series_)
      first += rank < scratch_.ranks().rank() ? std::ssize(theirs) : 0;
    series_.insert(series_.end(), theirs.begin(), theirs.end());
  });
  if (series_.size() > kMostSeries) refuse_too_many(series_[kMostSeries]);
}

/// A large import has most of its readings in the scratch files anyway, so the ranks pass them on through
/// those.
void JoinedSpools::deliver() {
  Communicator& ranks = scratch_.ranks();
  std::vector<std::vector<Delivery>> sent(spools_.size());
  for_each_in_parallel(spools_.size(), [&](std::size_t index) {
    for (int block = 0; block < first_block_of(ranks.size()); ++block) {
      if (block >= first_block() && block < end_block()) continue;
      for (const Extent& extent : spools_[index]->spill(block))
        sent[index].push_back({extent, ranks.rank(), block, first_series_[index]});
    }
  });
  scratch_.share();
  std::string bytes;
  for (const std::vector<Delivery>& some : sent) bytes += bytes_of_values(some);
  deliveries_.resize(end_block() - first_block());
  ranks.pass_round(bytes, [&](int /*rank*/, const std::string& theirs) {
    for (const Delivery& one : values_of_bytes<Delivery>(theirs)) {
      if (one.block >= first_block() && one.block < end_block())
        deliveries_[one.block - first_block()].push_back(one);
    }
  });
}

template <class Visit>
void JoinedSpools::for_each_run(int block, Visit visit) const {
  const auto fetch = [&](bool are_earlier) {
    for (const Delivery& one : deliveries_[block - first_block()]) {
      if ((one.rank < scratch_.ranks().rank()) != are_earlier) continue;
      read_extent(scratch_, one.rank, one.extent,
                  {[&](std::span<const Reading> run) { visit(run, one.first_series); }});
    }
  };
  fetch(true);
  for (std::size_t index = 0; index < spools_.size(); ++index)
    spools_[index]->for_each_run(block,
                                 [&](std::span<const Reading> run) { visit(run, first_series_[index]); });
  fetch(false);
}

void JoinedSpools::for_each_customer(int block, std::size_t memory_bytes,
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
    for_each_run(block, [&](std::span<const Reading> run, std::int64_t first_series) {
      for (Reading reading : run) {
        if (static_cast<int>(reading.lane) < from || static_cast<int>(reading.lane) >= to) continue;
        reading.series = static_cast<std::uint32_t>(reading.series + first_series) & 0xFFFFFU;
        out[ends[reading.lane]++] = reading;
      }
    });
    for (int lane = from; lane < to; ++lane) {
      own.assign(out + ends[lane] - counts_[first + lane], out + ends[lane]);
      visit(first + lane, own);
    }
  }
}

std::string JoinedSpools::place(const Reading& reading) const {
  return place_of(series_of(reading).file, reading.line);
}

Issue JoinedSpools::issue_of(const Reading& reading) const {
  const std::vector<Issue>* issues = series_of(reading).issues.get();
  if (issues == nullptr) return {};
  const auto after = std::partition_point(issues->begin(), issues->end(),
                                          [&](const Issue& one) { return one.line <= reading.line; });
  return after == issues->begin() ? Issue() : *(after - 1);
}

}  // namespace slpforge
