#include "tables/words.hpp"

#include <algorithm>
#include <array>
#include <unordered_map>
#include <utility>

#include "base/text.hpp"
#include "base/unicode.hpp"

namespace slpforge {
namespace {

constexpr std::string_view kWordTable =
#include "embedded/words.inc"
    ;

bool fits(std::string_view word, std::string_view patterns) {
  for (std::size_t start = 0, end = 0; start < patterns.size(); start = end + 1) {
    end = std::min(patterns.find(' ', start), patterns.size());
    std::string_view pattern = patterns.substr(start, end - start);
    if (pattern.empty()) continue;
    const bool any_start = pattern.starts_with('*');
    const bool any_end = pattern.ends_with('*');
    pattern = pattern.substr(any_start ? 1 : 0, pattern.size() - (any_start ? 1 : 0) - (any_end ? 1 : 0));
    if (any_start && any_end ? word.find(pattern) != std::string_view::npos
        : any_start          ? word.ends_with(pattern)
        : any_end            ? word.starts_with(pattern)
                             : word == pattern)
      return true;
  }
  return false;
}

class WordIndex {
 public:
  WordIndex() {
    int section = -1;
    for (const std::string_view line : split(kWordTable, "\n")) {
      if (line.starts_with('[')) ++section;
      if (line.starts_with('[') || line.starts_with('#')) continue;
      const auto term = static_cast<Term>(section);
      for (const std::string_view pattern : split(line.substr(line.find(':') + 1), " ")) {
        if (pattern.find('*') == std::string_view::npos) {
          whole_[pattern].add(term);
        } else {
          open_[static_cast<unsigned char>(pattern[pattern.starts_with('*') ? 1 : 0])].emplace_back(pattern,
                                                                                                    term);
        }
      }
    }
  }

  [[nodiscard]] Terms terms_of(std::string_view word) const {
    const auto found = whole_.find(word);
    Terms terms = found == whole_.end() ? Terms() : found->second;
    std::bitset<256> seen;
    for (const unsigned char letter : word) {
      if (seen[letter]) continue;
      seen.set(letter);
      for (const auto& [pattern, term] : open_[letter]) {
        if (fits(word, pattern)) terms.add(term);
      }
    }
    return terms;
  }

 private:
  std::unordered_map<std::string_view, Terms> whole_;
  /// Patterns with a star, by their first letter.
  std::array<std::vector<std::pair<std::string_view, Term>>, 256> open_;
};

Terms terms_of(std::string_view word) {
  static const WordIndex kIndex;
  return kIndex.terms_of(word);
}

}  // namespace

Terms Terms::range(Term first, Term last) {
  Terms terms;
  for (auto bit = static_cast<std::size_t>(first); bit <= static_cast<std::size_t>(last); ++bit)
    terms.bits_.set(bit);
  return terms;
}

Words::Words(std::string_view name) {
  const std::string text = plain_words(to_utf8(name));
  for (const std::string_view word : split(text, " ")) {
    words_.emplace_back(word);
    terms_.push_back(terms_of(word));
  }
}

bool Words::has(Terms terms) const {
  return std::any_of(terms_.begin(), terms_.end(), [&](Terms own) { return own.overlap(terms); });
}

bool Words::has_only(Terms terms) const {
  return !terms_.empty() &&
         std::all_of(terms_.begin(), terms_.end(), [&](Terms own) { return own.overlap(terms); });
}

bool Words::is(Terms terms) const { return terms_of(join(words_, "")).overlap(terms); }

std::vector<std::string> Words::without(Terms terms) const {
  std::vector<std::string> rest;
  for (std::size_t at = 0; at < words_.size(); ++at) {
    if (!terms_[at].overlap(terms)) rest.push_back(words_[at]);
  }
  return rest;
}

bool Words::has(std::string_view patterns) const {
  return std::any_of(words_.begin(), words_.end(),
                     [&](const std::string& word) { return fits(word, patterns); });
}

bool Words::has_only(std::string_view patterns) const {
  return !words_.empty() && std::all_of(words_.begin(), words_.end(),
                                        [&](const std::string& word) { return fits(word, patterns); });
}

bool Words::is(std::string_view patterns) const { return fits(join(words_, ""), patterns); }

}  // namespace slpforge
