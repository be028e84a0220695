// Profiles as the consumption-weighted mean of their customers' days. Summed over those customers and days,
// the forecast then equals the readings in every slot of every day type.
#pragma once

#include "sample/loads.hpp"

namespace slpforge {

/// [day type][slot], as shares of the annual consumption. NaN where the group has no reading.
Matrix<double> mean_shapes(const Loads& loads, int group, int types, const Dynamization& dynamization);

/// The Fourier series that best explains the group's daily totals, given its shapes. Without shapes, all days
/// are taken to be alike.
Dynamization fit_season(const Loads& loads, int group, int harmonics, const Matrix<double>* shapes = nullptr);

/// The harmonics that a group's own days support.
int supported_harmonics(const Loads& loads, int group, int wanted);

/// Fills the NaN in a group's shapes from complete ones.
void fill_from(Matrix<double>& shapes, const Matrix<double>& fallback);

/// The shapes of all customers, with no NaN. A day type with no readings takes those of the training day of
/// the same sort that is nearest in the year, and a slot with none the mean of its day.
Matrix<double> complete_shapes(const Loads& total, const Calendar& calendar, const Holidays& holidays,
                               const Dynamization& dynamization);

/// What a regulator gets with no clustering: BDEW's nine day types, one profile and the first harmonic.
Model fit_baseline(const Panel& panel, const CustomerYears& annual_kwh, std::span<const int> layers,
                   const ReferenceYear& year);
/// The same from the load of all customers together.
Model fit_baseline(Loads total, const Layout& layout, const ReferenceYear& year);

/// Rows that serve for load sums only.
Scaling load_scaling(const Layout& layout, const CustomerYears& annual_kwh);

}  // namespace slpforge
