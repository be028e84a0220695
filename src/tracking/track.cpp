#include "tracking/track.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include "base/checksum.hpp"
#include "base/fail.hpp"
#include "sample/spikes.hpp"
#include "store/id_lists.hpp"
#include "store/state_file.hpp"
#include "tracking/day_step.hpp"

namespace slpforge {
namespace {

struct DayCensus {
  /// Of the usable readings with their customers, in any order. 0 if there are none.
  std::int64_t fingerprint = 0;
  std::int64_t gappy_rows = 0;
};

DayCensus count_day(const DayRows& day, const DayReader& reader) {
  std::array<std::int64_t, 2> sums{};
  for (int own = 0; own < reader.own_customers(); ++own) {
    const std::size_t readings = count_readings(day.kwh.row(own));
    const std::string& id = reader.layout().customers[reader.first_customer() + own];
    if (can_bridge(readings, day.kwh.columns())) {
      sums[0] += 1 + std::int64_t{static_cast<std::uint32_t>(fingerprint(day.kwh.row(own)) ^
                                                             hash_of(std::as_bytes(std::span(id))))};
    } else if (readings > 0) {
      ++sums[1];
    }
  }
  reader.engine().ranks.all_reduce(sums, Reduce::kSum);
  return {sums[0], sums[1]};
}

/// A spike would be its customer's peak for ever, and flatten all other days.
class SpikeFilter {
 public:
  explicit SpikeFilter(const DayReader& reader) : reader_(reader) {}

  void blank(DayRows& day) {
    for (int own = 0; own < reader_.own_customers(); ++own) {
      const int found = blank_spikes(day.kwh.row(own));
      count_ += found;
      if (found > 0)
        first_customer_ = std::min<std::int64_t>(first_customer_, reader_.first_customer() + own);
    }
  }

  /// All ranks must call it, once.
  void add_to(TrackReport& report) {
    reader_.engine().ranks.all_reduce({&count_, 1}, Reduce::kSum);
    reader_.engine().ranks.all_reduce({&first_customer_, 1}, Reduce::kMin);
    report.spikes = count_;
    if (count_ > 0) report.spike_customer = reader_.layout().customers[first_customer_];
  }

 private:
  const DayReader& reader_;
  std::int64_t count_ = 0;
  std::int64_t first_customer_ = std::numeric_limits<std::int64_t>::max();
};

void set_period_peaks(TrackState& state, const DayReader& reader, const std::vector<int>& places) {
  std::vector<float> peaks(places.size(), 0.0F);
  reader.for_each_stretch("Finding the peaks", [&](std::vector<DayRows>& days) {
    for (DayRows& day : days) {
      for (int own = 0; own < reader.own_customers(); ++own) {
        blank_spikes(day.kwh.row(own));
        float& peak = peaks[reader.first_customer() + own];
        for (const float kwh : day.kwh.row(own)) peak = std::abs(kwh) > peak ? std::abs(kwh) : peak;
      }
    }
  });
  reader.engine().ranks.gather(std::span(peaks));
  for (std::size_t customer = 0; customer < places.size(); ++customer) {
    if (float& peak = state.peaks_kwh[places[customer]]; peak == 0.0F) peak = peaks[customer];
  }
}

void set_given_peaks(TrackState& state, std::span<const GivenPeak> peaks) {
  std::vector<std::string> ids;
  for (const GivenPeak& peak : peaks) ids.push_back(peak.customer);
  state.add_customers(ids);
  const std::vector<int> places = places_in(state.customers, ids);
  for (std::size_t entry = 0; entry < peaks.size(); ++entry)
    state.peaks_kwh[places[entry]] = static_cast<float>(peaks[entry].kwh);
}

/// Gives every rank the values that each has kept for its own customers.
void share_own_values(std::vector<float>& values, const DayReader& reader, const std::vector<int>& places) {
  std::vector<float> own(places.size(), 0.0F);
  for (int customer = reader.first_customer(); customer < reader.first_customer() + reader.own_customers();
       ++customer)
    own[customer] = values[places[customer]];
  reader.engine().ranks.gather(std::span(own));
  for (std::size_t customer = 0; customer < places.size(); ++customer)
    values[places[customer]] = own[customer];
}

}  // namespace

TrackReport track(TrackState& state, const Source& source, std::span<const GivenPeak> peaks,
                  const Engine& engine) {
  const Layout& layout = source.layout();
  state.options.check();
  layout.require_whole_minutes();
  state.clock =
      state.days.empty() ? layout.clock : continued_clock(state.clock, state.days.back().date, layout);
  set_given_peaks(state, peaks);
  state.add_customers(layout.customers);
  const std::vector<int> places = places_in(state.customers, layout.customers);
  const DayReader reader(source, engine);
  if (state.options.peaks == PeakSource::kPeriod) set_period_peaks(state, reader, places);

  TrackReport report;
  SpikeFilter spikes(reader);
  reader.for_each_stretch("Tracking", [&](std::vector<DayRows>& days) {
    for (DayRows& day : days) {
      engine.safe_point();
      spikes.blank(day);
      const DayCensus census = count_day(day, reader);
      report.gappy_rows += census.gappy_rows;
      if (census.fingerprint == 0) continue;
      const auto seen = std::partition_point(state.days.begin(), state.days.end(),
                                             [&](const TrackedDay& one) { return one.date < day.date; });
      if (seen != state.days.end()) {
        if (seen->date == day.date && seen->fingerprint == census.fingerprint) {
          ++report.repeated_days;
        } else {
          report.late_days.push_back(day.date);
        }
        continue;
      }
      state.days.push_back(track_day(DayLoads(std::move(day), reader, places, state), state));
      state.days.back().fingerprint = census.fingerprint;
      ++report.new_days;
    }
  });
  if (state.days.empty())
    refuse("No customer has three quarters of the readings of any day, so there is nothing to track.");

  spikes.add_to(report);
  share_own_values(state.peaks_kwh, reader, places);
  for (std::vector<float>& sums : state.load_sums) share_own_values(sums, reader, places);
  for (TrackedCluster& cluster : state.clusters) {
    share_own_values(cluster.smoothed, reader, places);
    share_own_values(cluster.history, reader, places);
  }
  return report;
}

}  // namespace slpforge
