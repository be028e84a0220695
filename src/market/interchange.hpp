// The frame of MSCONS messages, and the market's rules for it.
#pragma once

#include <array>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "base/names.hpp"
#include "calendar/date.hpp"
#include "slpforge/export.hpp"

namespace slpforge {

template <>
struct NamesOf<MsconsVersion> {
  static constexpr std::array kNames = {"2.5", "2.4c"};
};

struct Interchange {
  /// Market partners' numbers. Those of BDEW start with 99, and others are taken for GS1's.
  std::string sender;
  std::string receiver;
  Instant created;
  MsconsVersion version = MsconsVersion::k25;
};

/// Why the market would not take messages about profiles of these names, a sentence for each reason.
std::vector<std::string> faults_of(const Interchange& interchange, const std::vector<std::string>& names);

/// A time in UTC as a DTM has it, in the format 303.
std::string edifact_minute(Instant instant);

/// What a message is about.
struct UseCase {
  int number;
  const char* document;
  const char* location;
};
inline constexpr UseCase kNormalisedProfile{13010, "Z06", "Z04"};
inline constexpr UseCase kFamilyOfCurves{13011, "Z16", "Z06"};

class InterchangeWriter {
 public:
  explicit InterchangeWriter(Interchange interchange) : interchange_(std::move(interchange)) {}

  /// `body` is the segments after the profile's version, without their terminators.
  void add_message(const UseCase& use_case, const std::string& name, const std::vector<std::string>& body);
  /// Returns the name that the market wants the file to have.
  [[nodiscard]] std::string write(const std::filesystem::path& path) const;

 private:
  /// From RFF to the last segment before UNT.
  struct Message {
    const char* document;
    std::string text;
    std::size_t segments;
  };

  [[nodiscard]] std::string reference() const;

  Interchange interchange_;
  std::vector<Message> messages_;
};

}  // namespace slpforge
