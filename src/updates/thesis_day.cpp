#include "updates/thesis_day.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "cluster/weighted_rows.hpp"
#include "engine/exact_sums.hpp"
#include "store/state_file.hpp"

namespace slpforge {
namespace {

class ThesisDay {
 public:
  ThesisDay(const UpdateState& state, const DayReader& reader, const ArrivingDay& day)
      : state_(state), reader_(reader), day_(day), slots_(state.clock.slots), rows_(day.rows.kwh) {
    const std::size_t customers = state.customers.size();
    digest_ = {day.rows.date,
               {},
               std::vector(customers, 0),
               std::vector(customers, 0.0F),
               std::vector(customers, 0U)};
    for (int own = 0; own < reader.own_customers(); ++own) {
      if (is_there(own)) digest_.levels_kwh[place_of(own)] = level_of(rows_.row(own));
    }
    reader.engine().ranks.gather(std::span(digest_.levels_kwh));
    for (std::size_t customer = 0; customer < day.places.size(); ++customer)
      digest_.fingerprints[day.places[customer]] = day.fingerprints[customer];
  }

  DayDigest run() {
    find_usual_levels();
    for (int own = 0; own < reader_.own_customers(); ++own) {
      const double usual = usual_kwh_[reader_.first_customer() + own];
      for (float& value : rows_.row(own))
        value = static_cast<float>(value * (usual > 0.0 ? 1.0 / usual : 0.0));
    }
    const Matrix<float> centres = find_centres();
    assign_to(centres);
    for (std::size_t centre = 0; centre < centres.rows(); ++centre) {
      const float size = level_of(centres.row(centre));
      digest_.sizes.push_back(size);
      digest_.prototypes.append(centres.row(centre));
      for (float& value : digest_.prototypes.row(centre)) value = size > 0.0F ? value / size : 1.0F;
    }
    return std::move(digest_);
  }

 private:
  [[nodiscard]] bool is_there(int own) const {
    return day_.fingerprints[reader_.first_customer() + own] != 0;
  }
  [[nodiscard]] int place_of(int own) const { return day_.places[reader_.first_customer() + own]; }
  [[nodiscard]] double slots_in_year() const { return 365.0 * static_cast<double>(slots_); }

  /// Annual consumption over the slots of a year. A part year is extended by its length (equation 4.24).
  void find_usual_levels() {
    const Date date = day_.rows.date;
    std::vector<double> sums(digest_.levels_kwh.begin(), digest_.levels_kwh.end());
    std::vector<int> days(sums.size(), 1);
    for (const DayDigest& earlier : state_.days_between(date - Days(364), date - Days(1))) {
      for (std::size_t place = 0; place < sums.size(); ++place) {
        sums[place] += earlier.levels_kwh[place];
        days[place] += earlier.labels[place] >= 0 ? 1 : 0;
      }
    }
    const CustomerYears* annual = day_.annual_kwh;
    for (int customer = 0; customer < std::ssize(day_.places); ++customer) {
      const double given = annual != nullptr ? (*annual)(annual->row_of(date), customer) : 0.0;
      const int place = day_.places[customer];
      usual_kwh_.push_back(given > 0.0 ? given / slots_in_year() : sums[place] / days[place]);
    }
  }

  [[nodiscard]] Matrix<float> find_centres() const {
    const Matrix<float> sample = reader_.gather_rows(rows_, day_.sample);
    std::vector<double> weights;
    for (const int customer : day_.sample) weights.push_back(usual_kwh_[customer]);
    const double most = *std::max_element(weights.begin(), weights.end());
    for (double& weight : weights) weight = most > 0.0 ? weight / most : 1.0;
    const UpdateOptions& options = state_.options;
    const FuzzyOptions fuzzy{.clusters = options.prototypes,
                             .fuzzifier = options.fuzzifier,
                             .distance = {Metric::kManhattan},
                             .init = options.init,
                             .restarts = 1,
                             .tolerance = 3e-3,
                             .seed = options.seed + static_cast<std::uint64_t>(day_number(day_.rows.date))};
    return cluster_weighted_rows(sample, weights, fuzzy).prototypes;
  }

  void assign_to(const Matrix<float>& centres) {
    ExactSums weights(centres.rows());
    ExactSums values(slots_);
    ExactSums counts(slots_);
    for (int own = 0; own < reader_.own_customers(); ++own) {
      if (!is_there(own)) continue;
      const std::span<const float> row = rows_.row(own);
      const std::vector<double> shares =
          memberships_at(manhattan_distances(row, centres), state_.options.fuzzifier);
      digest_.labels[place_of(own)] =
          static_cast<int>(std::max_element(shares.begin(), shares.end()) - shares.begin());
      const double annual_kwh = usual_kwh_[reader_.first_customer() + own] * slots_in_year();
      for (std::size_t centre = 0; centre < shares.size(); ++centre)
        weights.add(centre, shares[centre] * annual_kwh);
      for (std::size_t slot = 0; slot < slots_ && annual_kwh > 0.0; ++slot) {
        if (std::isnan(row[slot])) continue;
        values.add(slot, row[slot]);
        counts.add(slot, 1.0);
      }
    }
    Communicator& ranks = reader_.engine().ranks;
    for (ExactSums* sums : {&weights, &values, &counts}) sums->all_reduce(ranks);
    ranks.gather(std::span(digest_.labels));
    for (std::size_t place = 0; place < digest_.labels.size(); ++place) {
      if (digest_.fingerprints[place] == 0) digest_.labels[place] = -1;
    }
    for (std::size_t centre = 0; centre < centres.rows(); ++centre)
      digest_.weights_kwh.push_back(static_cast<float>(weights[centre]));
    for (std::size_t slot = 0; slot < slots_; ++slot)
      digest_.mean_day.push_back(counts[slot] > 0.0 ? static_cast<float>(values[slot] / counts[slot])
                                                    : kMissing);
  }

  const UpdateState& state_;
  const DayReader& reader_;
  const ArrivingDay& day_;
  std::size_t slots_;
  Matrix<float> rows_;
  std::vector<double> usual_kwh_;
  DayDigest digest_;
};

}  // namespace

DayDigest thesis_digest(const UpdateState& state, const DayReader& reader, const ArrivingDay& day) {
  return ThesisDay(state, reader, day).run();
}

std::vector<double> manhattan_distances(std::span<const float> row, const Matrix<float>& centres) {
  std::vector<double> distances(centres.rows(), 0.0);
  for (std::size_t centre = 0; centre < centres.rows(); ++centre) {
    for (std::size_t slot = 0; slot < row.size(); ++slot) {
      const float gap = std::abs(row[slot] - centres(centre, slot));
      distances[centre] += std::isnan(gap) ? 0.0 : gap;
    }
  }
  return distances;
}

std::vector<double> memberships_at(std::vector<double> distances, double fuzzifier) {
  const double least = *std::min_element(distances.begin(), distances.end());
  for (double& value : distances)
    value = value == least ? 1.0 : std::pow(least / value, 2.0 / (fuzzifier - 1.0));
  const double sum = std::accumulate(distances.begin(), distances.end(), 0.0);
  for (double& value : distances) value /= sum;
  return distances;
}

}  // namespace slpforge
