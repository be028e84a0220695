// slpforge doctor: the build, the machine, and a test of each back end.
#pragma once

#include <string>
#include <vector>

#include "slpforge/runtime.hpp"

namespace slpforge {

struct DoctorSettings {};

struct DoctorResult : Result {
  /// Those that can be used, such as "cpu" and "cuda".
  std::vector<std::string> backends;
};

/// A back end that fails its test is named in the result's `fault`.
DoctorResult run_doctor(const DoctorSettings& settings = {}, const Runtime& runtime = {});

}  // namespace slpforge
