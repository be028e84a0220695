#include "tables/xml_stream.hpp"

#include <algorithm>
#include <cstring>
#include <limits>
#include <optional>
#include <utility>

#include "base/fail.hpp"
#include "tables/csv_reader.hpp"

namespace slpforge {
namespace {

constexpr int kDeepestElement = 64;
constexpr std::size_t kLongestElement = std::size_t{256} << 20U;

std::string_view without_prefix(std::string_view name) { return name.substr(name.find(':') + 1); }

/// Finds where elements begin and end. All else is pugixml's work.
class TagScanner {
 public:
  TagScanner(const std::function<bool(std::string&)>& read, const std::string& file)
      : read_(read), file_(file) {}

  void run(std::string_view name, const std::function<void(pugi::xml_node, std::int64_t)>& visit) {
    int depth = 0;
    constexpr int kOutside = std::numeric_limits<int>::min();
    int wanted_depth = kOutside;
    while (const std::optional<std::string_view> tag = next_tag(wanted_depth != kOutside)) {
      if (tag->starts_with("<!D") || tag->starts_with("<!E"))
        fail("it declares a document type or entities, which meter data does not");
      if ((*tag)[1] == '!' || (*tag)[1] == '?') continue;
      const bool closes = (*tag)[1] == '/';
      if (!closes && wanted_depth == kOutside &&
          without_prefix(tag->substr(1, tag->find_first_of(" \t\r\n/>") - 1)) == name) {
        wanted_depth = depth;
        forget(position_ - tag->size());
      }
      depth += closes ? -1 : tag->ends_with("/>") ? 0 : 1;
      if (depth > kDeepestElement) fail(fmt::format("elements lie more than {} deep", kDeepestElement));
      if (wanted_depth != depth) continue;
      wanted_depth = kOutside;
      const pugi::xml_parse_result result =
          document_.load_buffer(&text_[kept_], position_ - kept_,
                                pugi::parse_default | pugi::parse_ws_pcdata_single, pugi::encoding_utf8);
      if (!result) fail(result.description());
      visit(document_.first_child(), line_);
    }
    if (depth != 0) fail("the XML is cut short");
  }

 private:
  [[noreturn]] void fail(const std::string& what) const {
    refuse("{}: {}. Export the file again.", place_of(file_, line_), what);
  }

  void forget(std::size_t end) {
    line_ += std::count(&text_[kept_], &text_[end], '\n');
    kept_ = end;
  }

  /// One past the end of the markup that starts at `open`, or npos.
  [[nodiscard]] std::size_t end_of_tag(std::size_t open) const {
    const std::string_view rest = std::string_view(text_).substr(open);
    for (const auto& [start, end] :
         {std::pair("<!--", "-->"), std::pair("<![CDATA[", "]]>"), std::pair("<?", "?>")}) {
      if (!rest.starts_with(start)) continue;
      const std::size_t found = rest.find(end);
      return found == std::string::npos ? found : open + found + std::strlen(end);
    }
    char quote = 0;
    for (std::size_t at = 1; at < rest.size(); ++at) {
      if (quote == 0 && rest[at] == '>') return open + at + 1;
      if (rest[at] == '"' || rest[at] == '\'')
        quote = quote == 0 ? rest[at] : quote == rest[at] ? '\0' : quote;
    }
    return std::string::npos;
  }

  std::optional<std::string_view> next_tag(bool keep) {
    while (true) {
      const std::size_t open = std::min(text_.find('<', position_), text_.size());
      if (const std::size_t end = end_of_tag(open); end != std::string::npos) {
        position_ = end;
        return std::string_view(text_).substr(open, end - open);
      }
      position_ = open;
      if (!keep) forget(open);
      text_.erase(0, kept_);
      position_ -= std::exchange(kept_, 0);
      if (text_.size() > (keep ? kLongestElement : kLongestElement / 16))
        fail("an element is too long, or is not closed");
      // Doubling keeps the work on one long tag linear.
      const std::size_t before = text_.size();
      while (read_(text_) && text_.size() - position_ < 2 * (before - position_)) {
      }
      if (text_.size() == before) return std::nullopt;
    }
  }

  const std::function<bool(std::string&)>& read_;
  const std::string& file_;
  std::string text_;
  std::size_t kept_ = 0;
  std::size_t position_ = 0;
  std::int64_t line_ = 1;  ///< At `kept_`.
  pugi::xml_document document_;
};

}  // namespace

void for_each_element(const std::function<bool(std::string&)>& read, std::string_view name,
                      const std::string& file,
                      const std::function<void(pugi::xml_node, std::int64_t)>& visit) {
  TagScanner(read, file).run(name, visit);
}

std::string_view local_name(pugi::xml_node node) { return without_prefix(node.name()); }

pugi::xml_node child_named(pugi::xml_node parent, std::string_view name) {
  return parent.find_child([&](pugi::xml_node child) { return local_name(child) == name; });
}

std::string text_in(pugi::xml_node node) {
  std::string text;
  for (const pugi::xml_node child : node.children()) text += child.value();
  return text;
}

}  // namespace slpforge
