#include "engine/day_reader.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <numeric>
#include <string>
#include <tuple>

#include "base/checksum.hpp"
#include "engine/panel.hpp"

namespace slpforge {

DayReader::DayReader(const Source& source, const Engine& engine)
    : source_(source), engine_(engine), shuffled_(layout().customers.size()) {
  const auto boundary = [&](int rank) {
    return std::min(share_boundary(layout().blocks(), rank, engine.ranks.size()) * kLanes,
                    layout().customer_count());
  };
  first_ = boundary(engine.ranks.rank());
  end_ = boundary(engine.ranks.rank() + 1);
  const std::vector<std::string>& ids = layout().customers;
  std::vector<std::uint64_t> hashes;
  for (const std::string& id : ids) hashes.push_back(hash_of(std::as_bytes(std::span(id))));
  std::iota(shuffled_.begin(), shuffled_.end(), 0);
  std::sort(shuffled_.begin(), shuffled_.end(),
            [&](int a, int b) { return std::tie(hashes[a], ids[a]) < std::tie(hashes[b], ids[b]); });
}

void DayReader::for_each_stretch(std::string_view stage,
                                 const std::function<void(std::vector<DayRows>&)>& visit) const {
  const auto slots = static_cast<std::size_t>(layout().clock.slots);
  const std::size_t day_bytes = std::max(own_customers(), 1) * slots * sizeof(float);
  std::array length = {
      static_cast<std::int64_t>(std::clamp<std::size_t>(engine_.memory_bytes / 2 / day_bytes, 1, 32))};
  engine_.ranks.all_reduce(length, Reduce::kMin);

  for (Date from = layout().first_date; from <= layout().last_date(); from += Days(length[0])) {
    engine_.progress.advance(stage,
                             static_cast<double>(days_between(layout().first_date, from)) / layout().days);
    const std::unique_ptr<Source> stretch = source_.between(from, from + Days(length[0] - 1));
    std::vector<DayRows> days;
    for (int day = 0; day < stretch->layout().days; ++day)
      days.push_back({from + Days(day), Matrix<float>(own_customers(), slots)});
    std::vector<float> tiles(stretch->layout().block_size());
    for (int first = first_; first < end_; first += kLanes) {
      engine_.safe_point();
      stretch->read_block(first / kLanes, tiles);
      for (std::size_t day = 0; day < days.size(); ++day) {
        for (int lane = 0; lane < std::min(kLanes, end_ - first); ++lane) {
          for (std::size_t slot = 0; slot < slots; ++slot)
            days[day].kwh(first - first_ + lane, slot) = tiles[(day * slots + slot) * kLanes + lane];
        }
      }
    }
    visit(days);
  }
}

std::vector<int> DayReader::choose(std::span<const std::uint8_t> flags, std::size_t most) const {
  std::vector<int> chosen;
  for (auto next = shuffled_.begin(); next != shuffled_.end() && chosen.size() < most; ++next) {
    if (flags[*next] != 0) chosen.push_back(*next);
  }
  return chosen;
}

Matrix<float> DayReader::gather_rows(const Matrix<float>& own, std::span<const int> customers) const {
  Matrix<float> rows(customers.size(), own.columns(), 0.0F);
  for (std::size_t row = 0; row < customers.size(); ++row) {
    if (customers[row] >= first_ && customers[row] < end_)
      std::copy_n(&own(customers[row] - first_, 0), own.columns(), &rows(row, 0));
  }
  engine_.ranks.gather(rows.values());
  return rows;
}

int count_readings(std::span<const float> row) {
  return static_cast<int>(
      std::count_if(row.begin(), row.end(), [](float value) { return !std::isnan(value); }));
}

float level_of(std::span<const float> row) {
  double sum = 0.0;
  for (const float kwh : row) sum += std::isnan(kwh) ? 0.0 : std::abs(kwh);
  return static_cast<float>(sum / std::max(count_readings(row), 1));
}

std::uint32_t fingerprint(std::span<const float> row) {
  // Writers differ in the bits of NaN, and in the sign of 0.
  std::array<float, kMinutesPerDay> plain;
  std::transform(row.begin(), row.end(), plain.begin(),
                 [](float value) { return std::isnan(value) ? kMissing : value + 0.0F; });
  return std::max(static_cast<std::uint32_t>(hash_of(std::as_bytes(std::span(plain).first(row.size())))), 1U);
}

}  // namespace slpforge
