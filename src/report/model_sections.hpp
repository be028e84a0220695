// The parts of a model's report.
#pragma once

#include "derive/derive.hpp"
#include "report/page.hpp"

namespace slpforge {

/// The first screen: what a regulator asks, in plain words.
void add_answers(Page& page, const Derivation& result);
/// How the profiles were made, in words that need no manual.
void add_method(Page& page);

/// The profile of all, then the others by their energy, up to a limit.
std::vector<int> shown_profiles(const Page& page, const Model& model);

void add_calendar(Page& page, const Model& model);
/// With their dynamizations.
void add_profiles(Page& page, const Model& model, std::span<const Precision> precision);

/// Nothing for a model without a response to weather.
void add_weather_response(Page& page, const Model& model);
/// Nothing for a model without a response to weather.
void add_family(Page& page, const Model& model);
/// The errors of feed-in, net load and registers, and a sunny and a dull day.
void add_other_series(Page& page, std::span<const SeriesModel> others);
void add_flags(Page& page);
void add_grid(Page& page, const Derivation& result);
/// The weeks, and the errors by month, hour and portfolio.
void add_review(Page& page, const Review& review);

}  // namespace slpforge
