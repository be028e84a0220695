#include "updates/feed.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <tuple>
#include <utility>

#include "base/parallel.hpp"
#include "cluster/weighted_rows.hpp"
#include "engine/day_reader.hpp"
#include "engine/exact_sums.hpp"
#include "store/id_lists.hpp"
#include "store/state_file.hpp"
#include "updates/thesis_day.hpp"

namespace slpforge {
namespace {

/// The prototypes are found on this many of a day's rows, and then calibrated on all.
constexpr std::size_t kRowsToCluster = 1024;

/// Shapes as [slot][prototype], so that the distances to all of them vectorise.
Matrix<float> find_shapes(Matrix<float> rows, const UpdateOptions& options, Date date) {
  std::vector<double> levels;
  for (std::size_t row = 0; row < rows.rows(); ++row) {
    const float level = level_of(rows.row(row));
    for (float& value : rows.row(row)) value = level > 0.0F ? value / level : value;
    levels.push_back(level);
  }
  Matrix<float> shapes(rows.columns(), options.prototypes, 1.0F);
  const double most = *std::max_element(levels.begin(), levels.end());
  if (most == 0.0) return shapes;
  for (double& level : levels) level /= most;
  const FuzzyOptions fuzzy{.clusters = options.prototypes,
                           .fuzzifier = 1.05,
                           .distance = {Metric::kEuclidean},
                           .restarts = 1,
                           .max_iterations = 10,
                           .tolerance = 1e-2,
                           .seed = options.seed + static_cast<std::uint64_t>(day_number(date))};
  const Matrix<float> found = cluster_weighted_rows(rows, levels, fuzzy).prototypes;
  for (std::size_t slot = 0; slot < shapes.rows(); ++slot) {
    for (std::size_t shape = 0; shape < shapes.columns(); ++shape)
      shapes(slot, shape) = found(shape < found.rows() ? shape : 0, slot);
  }
  return shapes;
}

/// The nearest shape, and the level of the whole day if its gaps follow that shape.
std::pair<int, float> describe_row(std::span<const float> row, const Matrix<float>& shapes) {
  const float level = level_of(row);
  if (level == 0.0F) return {0, 0.0F};
  std::array<float, kMostClusters> distances{};
  for (std::size_t slot = 0; slot < row.size(); ++slot) {
    if (std::isnan(row[slot])) continue;
    const float value = row[slot] / level;
    for (std::size_t shape = 0; shape < shapes.columns(); ++shape)
      distances[shape] += (value - shapes(slot, shape)) * (value - shapes(slot, shape));
  }
  const auto label = static_cast<int>(
      std::min_element(distances.begin(), distances.begin() + shapes.columns()) - distances.begin());
  const int readings = count_readings(row);
  if (readings == std::ssize(row)) return {label, level};
  double whole = 0.0;
  double read = 0.0;
  for (std::size_t slot = 0; slot < row.size(); ++slot) {
    whole += std::abs(shapes(slot, label)) / static_cast<double>(row.size());
    read += std::isnan(row[slot]) ? 0.0 : std::abs(shapes(slot, label)) / static_cast<double>(readings);
  }
  return {label, level * static_cast<float>(read > 0.0 ? std::clamp(whole / read, 0.5, 2.0) : 1.0)};
}

class Feeder {
 public:
  Feeder(UpdateState& state, const Source& source, const Engine& engine, const CustomerYears* annual_kwh)
      : state_(state),
        annual_kwh_(annual_kwh),
        reader_(source, engine),
        ranks_(engine.ranks),
        places_(places_in(state.customers, source.layout().customers)) {}

  FeedReport run() {
    reader_.for_each_stretch("Clustering the days", [&](const std::vector<DayRows>& days) {
      std::vector<Pending> pending;
      for (const DayRows& day : days) admit(day, pending);
      if (state_.options.follows_thesis()) {
        for (const Pending& day : pending)
          state_.keep(thesis_digest(state_, reader_,
                                    {*day.rows, day.fingerprints, day.sampled, places_, annual_kwh_}));
        return;
      }
      cluster(pending);
      for (const Pending& day : pending) state_.keep(digest(day));
    });
    std::array gappy = {report_.gappy_rows};
    ranks_.all_reduce(gappy, Reduce::kSum);
    report_.gappy_rows = gappy[0];
    return report_;
  }

 private:
  struct Pending {
    const DayRows* rows;
    std::vector<std::uint32_t> fingerprints;  ///< By the source's customers; 0 for one with too few readings.
    std::vector<int> sampled;
    Matrix<float> sample;
    Matrix<float> shapes;
  };

  void admit(const DayRows& day, std::vector<Pending>& pending) {
    std::vector<std::uint32_t> prints(places_.size(), 0);
    for (int own = 0; own < reader_.own_customers(); ++own) {
      const int readings = count_readings(day.kwh.row(own));
      if (2 * readings >= state_.clock.slots) {
        prints[reader_.first_customer() + own] = fingerprint(day.kwh.row(own));
      } else if (readings > 0) {
        ++report_.gappy_rows;
      }
    }
    ranks_.gather(std::span(prints));
    const std::span<const DayDigest> seen = state_.days_between(day.date, day.date);
    std::vector<std::uint8_t> usable(prints.size());
    bool differs = false;
    for (std::size_t customer = 0; customer < prints.size(); ++customer) {
      usable[customer] = prints[customer] != 0 ? 1 : 0;
      differs |= prints[customer] != 0 &&
                 (seen.empty() || seen[0].fingerprints[places_[customer]] != prints[customer]);
    }
    const std::vector<int> sample = reader_.choose(usable, kRowsToCluster);
    if (!differs) {
      report_.repeated_days += sample.empty() ? 0 : 1;
      return;
    }
    (seen.empty() ? report_.new_days : report_.replaced_days).push_back(day.date);
    pending.push_back({&day, std::move(prints), sample, reader_.gather_rows(day.kwh, sample),
                       Matrix<float>(state_.clock.slots, state_.options.prototypes, 0.0F)});
  }

  /// The days are dealt to ranks and threads.
  void cluster(std::vector<Pending>& pending) {
    for_each_in_parallel(pending.size(), [&](std::size_t day) {
      if (static_cast<int>(day % ranks_.size()) == ranks_.rank())
        pending[day].shapes =
            find_shapes(std::move(pending[day].sample), state_.options, pending[day].rows->date);
    });
    for (Pending& day : pending) ranks_.gather(day.shapes.values());
  }

  [[nodiscard]] DayDigest digest(const Pending& day) const {
    const std::size_t customers = state_.customers.size();
    DayDigest digest{day.rows->date,
                     {},
                     std::vector(customers, 0),
                     std::vector(customers, 0.0F),
                     std::vector(customers, 0U)};
#pragma omp parallel for if (reader_.own_customers() > 256)
    for (int own = 0; own < reader_.own_customers(); ++own) {
      const int customer = reader_.first_customer() + own;
      if (day.fingerprints[customer] != 0)
        std::tie(digest.labels[places_[customer]], digest.levels_kwh[places_[customer]]) =
            describe_row(day.rows->kwh.row(own), day.shapes);
    }
    ranks_.gather(std::span(digest.labels));
    ranks_.gather(std::span(digest.levels_kwh));
    for (std::size_t customer = 0; customer < places_.size(); ++customer)
      digest.fingerprints[places_[customer]] = day.fingerprints[customer];
    for (std::size_t customer = 0; customer < customers; ++customer) {
      if (digest.fingerprints[customer] == 0) digest.labels[customer] = -1;
    }
    digest.prototypes = calibrate(digest, day.rows->kwh);
    return digest;
  }

  /// With these prototypes the digest sums to the readings in every slot.
  [[nodiscard]] Matrix<float> calibrate(const DayDigest& digest, const Matrix<float>& kwh) const {
    const std::size_t slots = kwh.columns();
    // No reading exceeds twice its day's level times the slots. Each prototype has a scale of its own, or one
    // huge meter would round the others away.
    std::vector<double> scales(state_.options.prototypes, 0.0);
    for (std::size_t customer = 0; customer < digest.labels.size(); ++customer) {
      if (digest.labels[customer] >= 0)
        scales[digest.labels[customer]] += 2.0 * static_cast<double>(slots) * digest.levels_kwh[customer];
    }
    std::transform(scales.begin(), scales.end(), scales.begin(), kernels::fixed_scale);
    Matrix<std::int64_t> sums(scales.size(), 3 * slots, 0);  // Of readings, of levels, and their number.
    for (int own = 0; own < reader_.own_customers(); ++own) {
      const int customer = places_[reader_.first_customer() + own];
      const int label = digest.labels[customer];
      for (std::size_t slot = 0; label >= 0 && slot < slots; ++slot) {
        if (std::isnan(kwh(own, slot))) continue;
        sums(label, slot) += kernels::to_fixed(kwh(own, slot), scales[label]);
        sums(label, slots + slot) += kernels::to_fixed(digest.levels_kwh[customer], scales[label]);
        ++sums(label, 2 * slots + slot);
      }
    }
    ranks_.all_reduce(sums.values(), Reduce::kSum);
    Matrix<float> prototypes(scales.size(), slots, kMissing);
    for (std::size_t label = 0; label < scales.size(); ++label) {
      for (std::size_t slot = 0; slot < slots; ++slot) {
        if (sums(label, 2 * slots + slot) > 0)
          prototypes(label, slot) =
              static_cast<float>(static_cast<double>(sums(label, slot)) /
                                 static_cast<double>(std::max<std::int64_t>(sums(label, slots + slot), 1)));
      }
    }
    return prototypes;
  }

  UpdateState& state_;
  const CustomerYears* annual_kwh_;
  DayReader reader_;
  Communicator& ranks_;
  std::vector<int> places_;
  FeedReport report_;
};

}  // namespace

FeedReport feed(UpdateState& state, const Source& source, const Engine& engine,
                const CustomerYears* annual_kwh) {
  const Layout& layout = source.layout();
  state.options.check();
  layout.require_whole_minutes();
  state.clock =
      state.days.empty() ? layout.clock : continued_clock(state.clock, state.days.back().date, layout);
  state.add_customers(layout.customers);
  return Feeder(state, source, engine, annual_kwh).run();
}

}  // namespace slpforge
