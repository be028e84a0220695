// slpforge synth: a store of invented homes and businesses.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>

#include "slpforge/date.hpp"
#include "slpforge/runtime.hpp"

namespace slpforge {

struct SynthSettings {
  /// The store to write or, if its name ends in .csv, a meter table. Required.
  std::filesystem::path output = {};
  /// Replace an earlier result. Default: no.
  bool force = false;
  /// How many to invent. Default: 300.
  std::optional<int> customers = {};
  /// How many days they are read on. Default: 365.
  std::optional<int> days = {};
  /// 15, 30 or 60. Default: 15.
  std::optional<int> slot_minutes = {};
  /// The share of readings to leave out, scattered and in blocks. Default: 0.
  std::optional<double> missing = {};
  /// The first date. Default: 2023-01-01.
  std::optional<Date> from = {};
  /// The zone of the customers' clocks. Default: Europe/Berlin.
  std::optional<std::string> timezone = {};
  /// Whose public holidays apply. Default: DE.
  std::optional<std::string> region = {};
  /// Of all random choices. Default: 1.
  std::uint64_t seed = 1;
  /// Also invents weather, writes it to this file, and lets the customers respond to it. Default: none.
  std::filesystem::path weather = {};
  /// The share of the customers that have solar panels, and so feed-in. Default: 0.
  std::optional<double> pv = {};
  /// The share that get a heat pump beside their other load. Default: 0.
  std::optional<double> heat_pumps = {};
  /// Also writes each customer's trade and tariff to this file. Default: none.
  std::filesystem::path attributes = {};
};

struct SynthResult : Result {
  /// That were written.
  int customers = 0;
  /// That each has.
  int days = 0;
};

/// A customer's readings depend on the seed, its number and the date alone, so stores of different dates
/// continue each other. Rank 0 does the work.
SynthResult run_synth(const SynthSettings& settings, const Runtime& runtime = {});

}  // namespace slpforge
