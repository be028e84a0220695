#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "ingest/spool.hpp"

namespace slpforge {

/// The spools of all threads and ranks, as if one thread had read all files in their order. Customers stand
/// in the order of their ids. Each rank gets the readings of a range of blocks.
class JoinedSpools {
 public:
  /// All ranks make one, each from its spools in the order of their files. `more_customers` are there even if
  /// they have no readings. Spools and scratch files must outlive it.
  JoinedSpools(std::vector<Spool*> spools, const std::vector<std::string>& more_customers,
               ScratchFiles& scratch);

  [[nodiscard]] const std::vector<std::string>& customers() const { return customers_; }
  /// The first block of a rank.
  [[nodiscard]] int first_block_of(int rank) const;
  [[nodiscard]] int first_block() const { return first_block_of(scratch_.ranks().rank()); }
  [[nodiscard]] int end_block() const { return first_block_of(scratch_.ranks().rank() + 1); }

  /// Calls `visit(customer, readings)` for each customer of one of this rank's blocks, with its readings in
  /// the order of the files. It holds about `memory_bytes` of them at a time, and may run on several threads
  /// at once.
  void for_each_customer(int block, std::size_t memory_bytes,
                         const std::function<void(int, std::vector<Reading>&)>& visit) const;

  [[nodiscard]] const std::vector<Series>& all_series() const { return series_; }
  [[nodiscard]] const Series& series_of(const Reading& reading) const { return series_[reading.series]; }
  [[nodiscard]] Issue issue_of(const Reading& reading) const;
  /// File and line, for a message.
  [[nodiscard]] std::string place(const Reading& reading) const;

 private:
  /// Readings of one block in another rank's scratch file.
  struct Delivery {
    Extent extent;
    int rank = 0;
    int block = 0;
    /// Of the spool that they come from.
    std::int64_t first_series = 0;
  };

  void join_customers(const std::vector<std::string>& more_customers);
  void join_series();
  void deliver();
  /// Calls `visit(run, first_series)`.
  template <class Visit>
  void for_each_run(int block, Visit visit) const;

  std::vector<Spool*> spools_;
  ScratchFiles& scratch_;
  std::vector<std::string> customers_;
  std::vector<std::int64_t> counts_;
  std::vector<Series> series_;
  /// For each of this rank's spools, the number that its first series has among all.
  std::vector<std::int64_t> first_series_;
  /// For each of this rank's blocks, in the order of the ranks.
  std::vector<std::vector<Delivery>> deliveries_;
};

}  // namespace slpforge
