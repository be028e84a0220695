#include "derive/precision.hpp"

#include <algorithm>
#include <cmath>

#include "base/csv_writer.hpp"
#include "base/linear_algebra.hpp"
#include "base/parallel.hpp"
#include "base/text.hpp"
#include "sample/disjoint_sets.hpp"

namespace slpforge {
namespace {

constexpr double kWantedHalfWidth = 0.1;

std::vector<std::vector<int>> members_of_all(const Profiles& profiles, std::span<const double> annual_kwh) {
  std::vector<std::vector<int>> members(profiles.first_class());
  std::vector<int> all;
  for (int customer = 0; customer < std::ssize(annual_kwh); ++customer) {
    if (annual_kwh[customer] <= 0.0) continue;
    all.push_back(customer);
    if (const int profile = profiles.profile_of[customer]; profile >= 0 && profile < profiles.first_class())
      members[profile].push_back(customer);
  }
  members.insert(members.end(), profiles.members.begin(), profiles.members.end());
  members.push_back(std::move(all));
  return members;
}

/// The sums behind the precision of profiles that share no customer. A member has a share w of its profile's
/// weight in a day type, and a mean day x.
class MemberSums {
 public:
  MemberSums(TypedDays& days, std::span<const int> labels, int profiles, const SampleWeights& weights)
      : shape_(days.customer_means()), strata_(std::max(static_cast<int>(weights.stratum_sizes.size()), 1)) {
    CustomerCurves customers = days.customer_means();
    Communicator& ranks = days.rows().ranks();
    const std::span<const int> own = labels.subspan(shape_.first_customer, shape_.count);
    std::vector<int> groups;
    for (int at = 0; at < shape_.count; ++at) {
      const int stratum = weights.stratum_of.empty() ? 0 : weights.stratum_of[shape_.first_customer + at];
      groups.push_back(own[at] < 0 ? -1 : own[at] * strata_ + stratum);
    }
    plain_ = CustomerPasses(customers, ranks).sums(groups, profiles * strata_);
    totals_ = Matrix<double>(profiles, shape_.sets, 0.0);
    for (int group = 0; group < profiles * strata_; ++group)
      add_scaled(totals_.row(group / strata_), plain_.weights.row(group), 1.0);
#pragma omp parallel for
    for (int at = 0; at < shape_.count; ++at) {
      for (int set = 0; set < shape_.sets; ++set) {
        float& weight = customers.weights[shape_.place(at, set)];
        const double total = own[at] < 0 ? 0.0 : totals_(own[at], set);
        weight = total > 0.0 ? static_cast<float>(std::pow(weight / total, 2)) : 0.0F;
      }
    }
    const CustomerPasses squared(customers, ranks);
    once_ = squared.sums(groups, profiles * strata_, 1);
    twice_ = squared.sums(groups, profiles * strata_, 2);
  }

  /// A member's residual is e = w (x - mean). A stratum with n of N customers in the sample adds
  /// (1 - n/N) n/(n - 1) (sum e^2 - (sum e)^2/n) to the variance.
  [[nodiscard]] Matrix<double> half_widths(int profile, const SampleWeights& weights,
                                           std::span<const double> sampled) const {
    Matrix<double> result(shape_.sets, shape_.slots, NAN);
    const int first = profile * strata_;
    for (int set = 0; set < shape_.sets; ++set) {
      const double total = totals_(profile, set);
      double evenness = 0.0;
      for (int group = first; group < first + strata_; ++group) evenness += once_.weights(group, set);
      // Unequal weights make fewer meters count (Kish).
      const double count = 1.0 / std::max(evenness, 1e-12);
      if (total <= 0.0 || count <= 1.001) continue;
      const double factor = interval_factor(0.9, count) * std::sqrt(count / (count - 1.0));
      for (int slot = 0; slot < shape_.slots; ++slot) {
        const int at = set * shape_.slots + slot;
        double mean = 0.0;
        for (int group = first; group < first + strata_; ++group) mean += plain_.values(group, at) / total;
        double variance = 0.0;
        for (int group = first; group < first + strata_; ++group) {
          const double n = sampled[group - first];
          const double sum = (plain_.values(group, at) - mean * plain_.weights(group, set)) / total;
          const double squares = twice_.values(group, at) - 2.0 * mean * once_.values(group, at) +
                                 mean * mean * once_.weights(group, set);
          const double unsampled = weights.stratum_sizes.empty() || n == 0.0
                                       ? 1.0
                                       : 1.0 - n / weights.stratum_sizes[group - first];
          variance += unsampled * std::max(squares - (n > 1.0 ? sum * sum / n : 0.0), 0.0);
        }
        result(set, slot) = factor * std::sqrt(variance) / std::max(std::abs(mean), 1e-9);
      }
    }
    return result;
  }

 private:
  CurveShape shape_;
  int strata_;
  Matrix<double> totals_;  ///< [profile][day type], of the weights
  /// By profile and stratum: of the weight times x, of w^2 x, and of w^2 x^2.
  GroupSums plain_;
  GroupSums once_;
  GroupSums twice_;
};

double usual_half_width(const Matrix<double>& half_widths, std::span<const int> type_of_day) {
  std::vector<double> values;
  for (const int type : type_of_day)
    values.insert(values.end(), half_widths.row(type).begin(), half_widths.row(type).end());
  std::erase_if(values, [](double value) { return std::isnan(value); });
  if (values.empty()) return NAN;
  const auto place = values.begin() + std::ssize(values) * 9 / 10;
  std::nth_element(values.begin(), place, values.end());
  return *place;
}

}  // namespace

int Precision::meters_needed() const {
  if (std::isnan(usual)) return 0;
  const double count = std::clamp(
      meters * std::pow(usual / kWantedHalfWidth * 1.645 / interval_factor(0.9, meters), 2), 2.0, 1e9);
  const double step = std::max(1.0, std::pow(10.0, std::floor(std::log10(count)) - 1.0));
  return static_cast<int>(std::ceil(count / step) * step);
}

std::vector<Precision> precision_of(TypedDays& days, const Profiles& profiles, const SampleWeights& weights) {
  if (days.training().recipe().assignment == Assignment::kVote) return {};
  const std::vector<std::vector<int>> members = members_of_all(profiles, days.training().annual_kwh());
  std::vector<double> sampled(std::max<std::size_t>(weights.stratum_sizes.size(), 1), 0.0);
  for (const int customer : members.back())
    ++sampled[weights.stratum_of.empty() ? 0 : weights.stratum_of[customer]];
  std::vector<Precision> result;
  for (const std::vector<int>& own : members) {
    result.push_back(
        {static_cast<int>(own.size()), Matrix<double>(days.calendar().size(), days.rows().slots(), NAN)});
  }
  const DisjointSets rounds(members, days.training().annual_kwh().size());
  for (std::size_t round = 0; round < rounds.sets.size(); ++round) {
    const std::vector<std::size_t>& own = rounds.sets[round];
    const MemberSums sums(days, rounds.labels[round], static_cast<int>(own.size()), weights);
    for_each_in_parallel(own.size(), [&](std::size_t at) {
      result[own[at]].half_widths = sums.half_widths(static_cast<int>(at), weights, sampled);
    });
  }
  for_each_in_parallel(result.size(), [&](std::size_t at) {
    result[at].usual = usual_half_width(result[at].half_widths, days.total().types);
  });
  return result;
}

std::string precision_in_words(const Precision& precision) {
  if (std::isnan(precision.usual)) return "One meter says nothing of the precision.";
  return fmt::format("±10 % at 90 % confidence needs about {} meters in this class; it has {}.",
                     with_commas(precision.meters_needed()), with_commas(precision.meters));
}

void write_precision(const std::filesystem::path& path, const Model& model,
                     std::span<const Precision> precision) {
  CsvWriter file(path, {"profile", "day_type", "start", "half_width_kwh", "half_width_percent"});
  for (int profile = 0; profile < std::ssize(precision); ++profile) {
    for (int type = 0; type < model.calendar.size(); ++type) {
      for (int slot = 0; slot < model.clock.slots; ++slot) {
        const double share = precision[profile].half_widths(type, slot);
        const auto times = [&](double factor) {
          return std::isnan(share) ? std::nullopt : std::optional(share * factor);
        };
        file.text(model.profiles[profile].name)
            .text(model.calendar.types[type])
            .text(format_time(slot * model.clock.slot_minutes()));
        file.number(times(kProfileKwh * std::abs(model.shape(profile, type)[slot])), 4)
            .number(times(100.0), 4)
            .end_row();
      }
    }
  }
  file.finish();
}

}  // namespace slpforge
