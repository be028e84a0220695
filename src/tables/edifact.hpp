// The syntax of EDIFACT, for reading and writing.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tables/text_source.hpp"

namespace slpforge {

/// The marks that UNA sets.
struct EdifactMarks {
  char component = ':';
  char element = '+';
  char decimal = '.';
  char release = '?';
  char segment = '\'';
};

/// With the release character in front of each of the usual marks.
std::string escape_edifact(std::string_view text);

class SegmentReader {
 public:
  explicit SegmentReader(TextSource& source);

  /// Moves to the next segment. False at the end. Refuses one that is not closed.
  bool next();
  /// Element 0 is the tag. Empty where the segment has none.
  [[nodiscard]] std::string_view at(std::size_t element, std::size_t component = 0) const;
  /// From 1, without UNA. Messages call it the line, as a file is often only one.
  [[nodiscard]] std::int64_t number() const { return number_; }

 private:
  std::optional<char> take();

  TextSource& source_;
  std::string text_;
  std::size_t position_ = 0;
  EdifactMarks marks_;
  std::int64_t number_ = 0;
  std::string values_;
  /// Where each component starts in `values_`, and where each element starts among those.
  std::vector<std::size_t> components_;
  std::vector<std::size_t> elements_;
};

}  // namespace slpforge
