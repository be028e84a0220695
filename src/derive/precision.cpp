#include "derive/precision.hpp"

#include <algorithm>
#include <functional>

#include "base/csv_writer.hpp"
#include "base/parallel.hpp"
#include "base/text.hpp"

namespace slpforge {
namespace {

constexpr double kWantedHalfWidth = 0.1;

/// Sums over a profile's members in each day type and slot, as integers.
class MemberSums {
 public:
  MemberSums(const CustomerCurves& customers, std::span<const int> members, Communicator& ranks)
      : customers_(customers), members_(members), ranks_(ranks) {}

  /// The sums of `term(own, set, slot)`, as [set][slot].
  template <class Term>
  [[nodiscard]] Matrix<double> sum(Term term, const std::function<bool(int)>& counts) const {
    // Each term is a share of the members' weight times a mean day's slot, or the square of that.
    constexpr double kScale = 0x1p44;
    Matrix<std::int64_t> sums(customers_.sets(), customers_.slots, 0);
    for_each_in_parallel(sums.rows(), [&](std::size_t set) {
      for (const int customer : members_) {
        const int own = customer - customers_.first_customer;
        if (own < 0 || own >= customers_.count() || customers_.weights(own, set) <= 0.0F || !counts(customer))
          continue;
        for (int slot = 0; slot < customers_.slots; ++slot)
          sums(set, slot) += static_cast<std::int64_t>(kScale * std::clamp(term(own, set, slot), -1e4, 1e4));
      }
    });
    ranks_.all_reduce(sums.values(), Reduce::kSum);
    Matrix<double> result(sums.rows(), sums.columns());
    std::transform(sums.values().begin(), sums.values().end(), result.values().begin(),
                   [](std::int64_t value) { return static_cast<double>(value) / kScale; });
    return result;
  }

 private:
  const CustomerCurves& customers_;
  std::span<const int> members_;
  Communicator& ranks_;
};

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

/// With a share w of the members' weight and a mean day x, a member's residual is e = w (x - mean). A stratum
/// with n of N customers in the sample adds (1 - n/N) n/(n - 1) (sum e^2 - (sum e)^2/n) to the variance.
Matrix<double> half_widths_of(TypedDays& days, std::span<const int> members, const SampleWeights& weights,
                              std::span<const double> sampled) {
  const CustomerCurves& customers = days.customer_means();
  const std::vector<double>& annual_kwh = days.training().annual_kwh();
  const MemberSums sums(customers, members, days.rows().ranks());
  const auto everyone = [](int /*customer*/) { return true; };
  double bound = 0.0;
  for (const int customer : members)
    bound += annual_kwh[customer] * static_cast<double>(days.training().layers().size());
  const Matrix<double> totals =
      sums.sum([&](int own, std::size_t set, int) { return customers.weights(own, set) / bound; }, everyone);
  const auto share = [&](int own, std::size_t set) {
    return customers.weights(own, set) / bound / std::max(totals(set, 0), 1e-12);
  };
  const Matrix<double> means = sums.sum(
      [&](int own, std::size_t set, int slot) { return share(own, set) * customers.curves(own, set)[slot]; },
      everyone);
  const Matrix<double> evenness =
      sums.sum([&](int own, std::size_t set, int) { return share(own, set) * share(own, set); }, everyone);
  const auto residual = [&](int own, std::size_t set, int slot) {
    return share(own, set) * (customers.curves(own, set)[slot] - means(set, slot));
  };

  Matrix<double> variances(means.rows(), means.columns(), 0.0);
  for (int stratum = 0; stratum < std::ssize(sampled); ++stratum) {
    const auto is_in = [&](int customer) {
      return weights.stratum_of.empty() || weights.stratum_of[customer] == stratum;
    };
    if (std::none_of(members.begin(), members.end(), is_in)) continue;
    const Matrix<double> plain = sums.sum(residual, is_in);
    const Matrix<double> squares = sums.sum(
        [&](int own, std::size_t set, int slot) { return std::pow(residual(own, set, slot), 2); }, is_in);
    const double unsampled =
        weights.stratum_sizes.empty() ? 1.0 : 1.0 - sampled[stratum] / weights.stratum_sizes[stratum];
    for (std::size_t at = 0; at < variances.values().size(); ++at) {
      const double of_mean =
          sampled[stratum] > 1.0 ? std::pow(plain.values()[at], 2) / sampled[stratum] : 0.0;
      variances.values()[at] += unsampled * std::max(squares.values()[at] - of_mean, 0.0);
    }
  }
  for (std::size_t set = 0; set < variances.rows(); ++set) {
    // Unequal weights make fewer meters count (Kish).
    const double count = 1.0 / std::max(evenness(set, 0), 1e-12);
    const bool is_known = totals(set, 0) > 0.0 && count > 1.001;
    const double factor = is_known ? interval_factor(0.9, count) * std::sqrt(count / (count - 1.0)) : NAN;
    for (std::size_t slot = 0; slot < variances.columns(); ++slot)
      variances(set, slot) =
          factor * std::sqrt(variances(set, slot)) / std::max(std::abs(means(set, slot)), 1e-9);
  }
  return variances;
}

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
    Precision& precision = result.emplace_back(
        Precision{static_cast<int>(own.size()), half_widths_of(days, own, weights, sampled)});
    precision.usual = usual_half_width(precision.half_widths, days.total().types);
  }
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
