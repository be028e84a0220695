// The words of a header or a cell, and the terms that they stand for in any language.
#pragma once

#include <bitset>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

namespace slpforge {

/// The sections of words.txt, which says what each is for.
enum class Term : std::uint8_t {
  kUnit,
  kOtherUnit,
  kValue,
  kUse,
  kOfftake,
  kFeedIn,
  kGeneration,
  kOwnUse,
  kDelivered,
  kReceived,
  kShare,
  kRegister,
  kPart,
  kTotal,
  kStatistic,
  kReactive,
  kPrice,
  kWeather,
  kMedium,
  kOther,
  kFactor,
  kFiller,
  kCustomer,
  kMeteringPoint,
  kMeter,
  kId,
  kChannel,
  kUnitName,
  kQuality,
  kMeasured,
  kEstimated,
  kSubstitute,
  kUnusable,
  kNo,
  kTime,
  kRevision,
  kHour,
  kPeriod,
  kStart,
  kEnd,
};

class Terms {
 public:
  Terms() = default;
  Terms(Term term) { bits_.set(static_cast<std::size_t>(term)); }  // NOLINT(google-explicit-constructor)
  Terms(std::initializer_list<Term> terms) {
    for (const Term term : terms) add(term);
  }
  /// All that stand in words.txt from `first` to `last`.
  static Terms range(Term first, Term last);

  void add(Terms other) { bits_ |= other.bits_; }
  [[nodiscard]] bool overlap(Terms other) const { return (bits_ & other.bits_).any(); }

 private:
  std::bitset<64> bits_;
};

/// A name as words: in lower case, without accents, and cut at punctuation and where a capital follows a
/// small letter. They are compared with terms, or with patterns that stand between spaces and may start or
/// end with * for any letters.
class Words {
 public:
  explicit Words(std::string_view name);

  /// Whether any word fits.
  [[nodiscard]] bool has(std::string_view patterns) const;
  [[nodiscard]] bool has(Terms terms) const;
  /// Whether there are words, and all of them fit.
  [[nodiscard]] bool has_only(std::string_view patterns) const;
  [[nodiscard]] bool has_only(Terms terms) const;
  /// Whether the words run together fit, so that "meter id" and "MeterID" are alike.
  [[nodiscard]] bool is(std::string_view patterns) const;
  [[nodiscard]] bool is(Terms terms) const;

  [[nodiscard]] const std::vector<std::string>& all() const { return words_; }
  [[nodiscard]] std::vector<std::string> without(Terms terms) const;

 private:
  std::vector<std::string> words_;
  std::vector<Terms> terms_;  ///< Of each word.
};

}  // namespace slpforge
