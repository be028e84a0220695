#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "base/file.hpp"

namespace slpforge {

/// The hidden folder beside a result, in which one run builds it. It is locked against a second run, cleared
/// of what a killed one left, and removed at the end.
class Staging {
 public:
  /// `target` is absolute, and `name` is what the user called it.
  Staging(std::filesystem::path target, const std::string& name);
  Staging(const Staging&) = delete;
  Staging& operator=(const Staging&) = delete;
  ~Staging();

  [[nodiscard]] std::filesystem::path draft() const { return folder_ / target_.filename(); }

  /// Puts the draft in the target's place, once it is on the disk.
  void publish() const;

 private:
  [[nodiscard]] bool lock();
  [[nodiscard]] std::filesystem::path aside() const { return draft().string() + ".replaced"; }
  /// Takes back an earlier result that was moved aside for a draft that never arrived. False if that fails.
  [[nodiscard]] bool restore() const;

  std::filesystem::path target_;
  std::filesystem::path folder_;
  std::optional<File> lock_;
};

}  // namespace slpforge
