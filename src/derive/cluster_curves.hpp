// The dynamic functions of Keitsch et al., section 2.3.
#pragma once

#include <cstdint>
#include <functional>
#include <span>

#include "derive/recipe.hpp"
#include "sample/loads.hpp"

namespace slpforge {

/// Scales each season's day types to one peak, keeping their shapes and the year's total. A season is what a
/// type's name has before its first underscore.
void level_seasons(Matrix<double>& shapes, const Calendar& calendar, const ReferenceYear& year);

/// A proper cosine or polynomial for a group's levelled shapes. It is a function of the day, where the
/// paper's is one of the half hour.
Dynamization fit_cluster_curve(const Loads& loads, int group, const Matrix<double>& shapes,
                               const Recipe& recipe);

/// The minimum of `cost` near `start`, by a (mu/mu, lambda) evolution strategy with a self-adapting step
/// size. Several populations run, and the best result is kept.
std::vector<double> evolve(const std::function<double(std::span<const double>)>& cost,
                           const std::vector<double>& start, std::uint64_t seed);

}  // namespace slpforge
