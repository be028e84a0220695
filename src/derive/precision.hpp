// How far a profile could lie from that of the population, as its meters are a sample.
#pragma once

#include <cmath>
#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "derive/compile.hpp"
#include "sample/weights.hpp"

namespace slpforge {

struct Precision {
  int meters = 0;
  /// [day type][slot]: the half-width of the 90 % interval, as a share of the value. NaN with one meter.
  Matrix<double> half_widths;
  /// That which nine slots in ten of the year keep to.
  double usual = NAN;

  /// For a usual half-width of 10 %. 0 if that is not known.
  [[nodiscard]] int meters_needed() const;
};

/// For each profile, by the variance of a stratified ratio estimate. `weights` may be empty. Empty for
/// profiles that share their patterns.
std::vector<Precision> precision_of(TypedDays& days, const Profiles& profiles, const SampleWeights& weights);

/// Such as "±10 % at 90 % confidence needs about 240 meters in this class; it has 85."
std::string precision_in_words(const Precision& precision);

void write_precision(const std::filesystem::path& path, const Model& model,
                     std::span<const Precision> precision);

}  // namespace slpforge
