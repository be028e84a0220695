#include "model/forecaster.hpp"

#include <map>
#include <numeric>
#include <utility>

namespace slpforge {
namespace {

TypeCurves distinct_curves(const Model& model, int type) {
  TypeCurves curves;
  std::map<std::pair<int, int>, int> known;
  for (int index = 0; index < std::ssize(model.profiles); ++index) {
    const Profile& profile = model.profiles[index];
    const auto [entry, is_new] =
        known.try_emplace({profile.patterns[type], profile.dynamization}, static_cast<int>(known.size()));
    if (is_new) curves.profile_of_curve.push_back(index);
    curves.curve_of_profile.push_back(entry->second);
  }
  return curves;
}

}  // namespace

Forecaster::Forecaster(const Model& model) : model_(model) {
  for (int type = 0; type < model.calendar.size(); ++type) curves_.push_back(distinct_curves(model, type));
}

std::vector<double> Forecaster::shares(int profile, Date date) const {
  const std::span<const double> shape = model_.shape(profile, model_.type_of(date));
  const double factor = model_.dynamization(profile).at(date);
  std::vector<double> result(shape.begin(), shape.end());
  for (double& share : result) share *= factor;
  return result;
}

Matrix<double> Forecaster::curve_shares(Date date) const {
  Matrix<double> result;
  for (const int profile : curves_[model_.type_of(date)].profile_of_curve)
    result.append(shares(profile, date));
  return result;
}

std::vector<double> Forecaster::day_shares(Date date) const {
  const Matrix<double> curves = curve_shares(date);
  std::vector<double> sums(curves.rows());
  for (std::size_t curve = 0; curve < sums.size(); ++curve)
    sums[curve] = std::accumulate(curves.row(curve).begin(), curves.row(curve).end(), 0.0);
  std::vector<double> result;
  for (const int curve : curves_[model_.type_of(date)].curve_of_profile) result.push_back(sums[curve]);
  return result;
}

}  // namespace slpforge
