#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "base/json.hpp"
#include "report/chart.hpp"

namespace slpforge {

/// Text that is safe in a page. Plain text becomes one by being escaped.
class Markup {
 public:
  Markup(const std::string& text) : html_(escape_markup(text)) {}
  Markup(const char* text) : html_(escape_markup(text)) {}

  [[nodiscard]] const std::string& html() const { return html_; }
  [[nodiscard]] bool empty() const { return html_.empty(); }

  Markup& operator+=(const Markup& more) {
    html_ += more.html_;
    return *this;
  }
  friend Markup operator+(Markup some, const Markup& more) { return some += more; }

 private:
  friend class Page;
  std::string html_;
};

using TableRow = std::vector<Markup>;

struct LegendEntry {
  std::string name;
  Stroke stroke;
  bool is_area = false;
};

/// A report.html that needs nothing beside it. Its figures come from the summary, which must outlive it.
class Page {
 public:
  Page(const std::string& title, const Json& summary);

  [[nodiscard]] const Json& summary() const { return summary_; }
  /// Whether the summary has something other than null at a JSON pointer.
  [[nodiscard]] bool has(const std::string& pointer) const;
  /// The summary's number there, marked with its pointer so that it can be checked. A dash if there is none.
  [[nodiscard]] Markup figure(const std::string& pointer, int decimals = 0) const;

  void section(const std::string& heading);
  void paragraph(const Markup& text);
  /// A paragraph that opens with its question, in bold.
  void answer(const std::string& question, const Markup& text);
  /// The summary's sentences under this key, if it has any.
  void list(const std::string& key);
  /// The first `text_columns` are set left, and the others right.
  void table(const std::vector<std::string>& header, const std::vector<TableRow>& rows,
             std::size_t text_columns = 1);
  void charts(const std::vector<Chart>& charts, const std::string& caption,
              const std::vector<LegendEntry>& legend = {});

  /// Adds the version, the options and the inputs, and writes the file into the folder.
  void write(const std::filesystem::path& folder);

 private:
  const Json& summary_;
  std::string title_;
  std::string body_;
};

}  // namespace slpforge
