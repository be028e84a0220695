// What tests of several folders need.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "slpforge/error.hpp"

namespace slpforge::testing {

using ::testing::AllOf;
using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::FloatNear;
using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::Pointwise;

/// A folder that lasts as long as the test.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(const std::string& name) const { return path_ / name; }
  std::filesystem::path write(const std::string& name, const std::string& text) const;
  [[nodiscard]] std::string read(const std::string& name) const;
  /// The names in it, hidden ones too, in order.
  [[nodiscard]] std::vector<std::string> names() const;

 private:
  std::filesystem::path path_;
};

/// The message of the InputError that `action` throws, or "accepted".
std::string refusal(const std::function<void()>& action);

/// From the environment. CTest sets the paths there, so that none is compiled in.
std::string setting(const char* name, const char* otherwise);

/// A file or folder under tests/.
std::filesystem::path tests_file(const std::string& name);

/// A file of the real data beside the checkout, which need not be there.
std::filesystem::path shared_file(const std::string& name);

#define SKIP_WITHOUT_SHARED_DATA()                                        \
  if (!std::filesystem::exists(::slpforge::testing::shared_file("data"))) \
  GTEST_SKIP() << "The folder ../shared with the real data is absent."

}  // namespace slpforge::testing
