// What the library throws.
#pragma once

#include <stdexcept>

namespace slpforge {

/// An option or an input is wrong. The message names the place, the value and the way out.
/// It names an option by its field, as in `min_customers`. The program exits with status 2.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The work failed for a reason outside its input, such as a full disk. Status 1.
class RunError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The run was asked to stop. The same call continues it. Status 75.
class Stopped : public std::runtime_error {
 public:
  Stopped() : std::runtime_error("Stopped on request. Run the same command to continue.") {}
};

}  // namespace slpforge
