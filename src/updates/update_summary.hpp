#pragma once

#include <filesystem>
#include <span>
#include <string>

#include "base/json.hpp"
#include "updates/backtest.hpp"
#include "updates/changes.hpp"
#include "updates/refit.hpp"

namespace slpforge {

/// An update's summary.json. It depends on the state alone, and not on how that was fed.
Json summarise(const Refit& refit, const UpdateState& state);

Json summarise(const Changes& changes);
Json summarise(std::span<const BacktestPeriod> periods);

std::string describe_in_words(const Changes& changes);
std::string describe_in_words(std::span<const BacktestPeriod> periods);

void write_backtest(const std::filesystem::path& path, std::span<const BacktestPeriod> periods);
void write_surface(const std::filesystem::path& path, std::span<const BacktestPeriod> periods);

}  // namespace slpforge
