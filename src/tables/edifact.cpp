#include "tables/edifact.hpp"

#include <algorithm>
#include <utility>

#include "base/fail.hpp"

namespace slpforge {

std::string escape_edifact(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    if (std::string_view(":+?'").find(c) != std::string_view::npos) escaped += '?';
    escaped += c == '\n' || c == '\r' ? ' ' : c;
  }
  return escaped;
}

SegmentReader::SegmentReader(TextSource& source) : source_(source) {
  source.read(text_);
  position_ = std::min(text_.find_first_not_of(" \t\r\n"), text_.size());
  const std::string_view advice = std::string_view(text_).substr(position_, 9);
  if (advice.size() < 9 || !advice.starts_with("UNA")) return;
  marks_ = {advice[3], advice[4], advice[5], advice[6], advice[8]};
  position_ += advice.size();
}

std::optional<char> SegmentReader::take() {
  while (position_ == text_.size()) {
    text_.clear();
    position_ = 0;
    if (!source_.read(text_)) return std::nullopt;
  }
  return text_[position_++];
}

bool SegmentReader::next() {
  constexpr std::size_t kLongestSegment = 1U << 16U;
  values_.clear();
  components_ = {0};
  elements_ = {0};
  ++number_;
  bool released = false;
  while (const std::optional<char> c = take()) {
    if (*c != marks_.segment &&
        (*c == '\r' || *c == '\n' || (values_.empty() && (*c == ' ' || *c == '\t' || *c == '\x1A'))))
      continue;
    if (values_.size() + components_.size() > kLongestSegment)
      refuse("{}, segment {}: it is over {} kB long, so its closing mark is missing. Check UNA.",
             source_.name(), number_, kLongestSegment >> 10U);
    if (std::exchange(released, false)) {
      values_ += *c;
      continue;
    }
    if (*c == marks_.release && *c != ' ') {
      released = true;
    } else if (*c == marks_.segment) {
      return true;
    } else if (*c == marks_.element || *c == marks_.component) {
      if (*c == marks_.element) elements_.push_back(components_.size());
      components_.push_back(values_.size());
    } else {
      values_ += *c;
    }
  }
  if (!values_.empty())
    refuse("{}, segment {}: it is not closed, so the file is cut short. Fetch it again.", source_.name(),
           number_);
  return false;
}

std::string_view SegmentReader::at(std::size_t element, std::size_t component) const {
  if (element >= elements_.size()) return {};
  const std::size_t index = elements_[element] + component;
  if (index >= (element + 1 < elements_.size() ? elements_[element + 1] : components_.size())) return {};
  return std::string_view(values_).substr(
      components_[index],
      (index + 1 < components_.size() ? components_[index + 1] : values_.size()) - components_[index]);
}

}  // namespace slpforge
