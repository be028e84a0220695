#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "cli/context.hpp"

namespace slpforge::cli {

inline constexpr std::size_t kAnyNumber = SIZE_MAX;

struct Command {
  std::string name;
  std::string summary;
  /// What follows the name in the usage line, and in an example.
  std::string usage;
  std::string example;
  std::size_t least_operands = 0;
  std::size_t most_operands = 0;
  std::vector<Option> options;
  /// Whether all ranks take part. Otherwise rank 0 does it alone.
  bool sharded = false;
  void (*run)(Context&) = nullptr;
};

Command import_command();
Command synth_command();
Command info_command();
Command derive_command();
Command merge_command();
Command forecast_command();
Command assign_command();
Command evaluate_command();
Command export_command();
Command update_command();
Command track_command();
Command target_command();
Command peaks_command();
Command cluster_command();
Command distances_command();
Command demo_command();
Command doctor_command();

}  // namespace slpforge::cli
