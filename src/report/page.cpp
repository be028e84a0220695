#include "report/page.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "base/file.hpp"
#include "base/text.hpp"

namespace slpforge {
namespace {

constexpr const char* kStyle = R"(
body{font:15px/1.5 system-ui,sans-serif;color:#222;background:#fff;max-width:900px;margin:2em auto;padding:0 1em}
h1{font-size:1.7em;margin-bottom:.4em}
h2{font-size:1.2em;margin:1.8em 0 .5em;padding-bottom:.15em;border-bottom:1px solid #ccc;break-after:avoid}
p.answer{margin:.6em 0}
pre{white-space:pre-wrap;overflow-wrap:anywhere;background:#f4f4f4;padding:.6em}
ul{padding-left:1.2em}
table{border-collapse:collapse;margin:.8em 0;font-size:.92em;font-variant-numeric:tabular-nums}
th,td{padding:.2em .9em .2em 0;text-align:right;vertical-align:top;border-bottom:1px solid #e4e4e4}
th.text,td.text{text-align:left;overflow-wrap:anywhere}
tr,svg,figure.few,table.few{break-inside:avoid}
figure{margin:1em 0}
figcaption{font-size:.9em;color:#555;break-after:avoid}
svg{display:inline-block;vertical-align:top;height:auto}
svg.whole{width:100%}svg.half{width:49.3%}svg.third{width:32.4%}
text{font-size:12px;fill:#333}
text.middle,text.cell{text-anchor:middle}text.end{text-anchor:end}
text.cell{font-size:11px;fill:#111}text.light{fill:#fff}text.title{font-weight:600}
.grid{fill:none;stroke:#e4e4e4}
.legend{font-size:.85em;margin:.3em 0;break-after:avoid}
.legend span{display:inline-block;margin-right:1.2em}
.legend i{display:inline-block;width:1.6em;margin-right:.35em;vertical-align:middle}
*{print-color-adjust:exact}
@media(max-width:600px){svg.half{width:100%}svg.third{width:49%}}
@page{margin:16mm}
@media print{body{font-size:12px;margin:0;padding:0}}
)";

std::string plain_text_of(const Json& value) {
  if (value.is_string()) return value.get<std::string>();
  if (value.is_boolean()) return value.get<bool>() ? "yes" : "no";
  if (!value.is_array()) return value.is_null() ? "none" : value.dump();
  std::vector<std::string> parts;
  for (const Json& part : value) parts.push_back(plain_text_of(part));
  return parts.empty() ? "none" : join(parts);
}

}  // namespace

Page::Page(const std::string& title, const Json& summary) : summary_(summary), title_(escape_markup(title)) {}

bool Page::has(const std::string& pointer) const {
  const Json::json_pointer path(pointer);
  return summary_.contains(path) && !summary_.at(path).is_null();
}

Markup Page::figure(const std::string& pointer, int decimals) const {
  Markup markup("\xE2\x80\x93");
  if (has(pointer))
    markup.html_ = fmt::format(R"(<span data-figure="{}">{}</span>)", escape_markup(pointer),
                               with_commas(summary_.at(Json::json_pointer(pointer)).get<double>(), decimals));
  return markup;
}

void Page::section(const std::string& heading) { body_ += "<h2>" + escape_markup(heading) + "</h2>\n"; }

void Page::paragraph(const Markup& text) { body_ += "<p>" + text.html() + "</p>\n"; }

void Page::answer(const std::string& question, const Markup& text) {
  body_ += "<p class=\"answer\"><b>" + escape_markup(question) + "</b> " + text.html() + "</p>\n";
}

void Page::list(const std::string& key) {
  if (!has("/" + key)) return;
  body_ += "<ul id=\"" + key + "\">";
  for (const Json& line : summary_[key]) body_ += "<li>" + escape_markup(line.get<std::string>()) + "</li>";
  body_ += "</ul>\n";
}

void Page::table(const std::vector<std::string>& header, const std::vector<TableRow>& rows,
                 std::size_t text_columns) {
  const auto add_row = [&](const TableRow& cells, const char* tag) {
    body_ += "<tr>";
    for (std::size_t column = 0; column < cells.size(); ++column)
      body_ += fmt::format("<{0}{1}>{2}</{0}>", tag, column < text_columns ? " class=\"text\"" : "",
                           cells[column].html());
    body_ += "</tr>\n";
  };
  body_ += rows.size() <= 15 ? "<table class=\"few\"><thead>" : "<table><thead>";
  add_row({header.begin(), header.end()}, "th");
  body_ += "</thead>";
  for (const TableRow& row : rows) add_row(row, "td");
  body_ += "</table>\n";
}

void Page::charts(const std::vector<Chart>& charts, const std::string& caption,
                  const std::vector<LegendEntry>& legend) {
  body_ += fmt::format("<figure{}><figcaption>{}</figcaption><div class=\"legend\">",
                       charts.size() <= 6 ? " class=\"few\"" : "", escape_markup(caption));
  for (const auto& [name, stroke, is_area] : legend) {
    body_ += fmt::format(R"(<span><i style="border-top:{}px {} {}"></i>{}</span>)",
                         is_area ? 12.0 : stroke.width + 1.0, stroke.is_dashed ? "dashed" : "solid",
                         stroke.colour, escape_markup(name));
  }
  body_ += "</div>\n";
  for (const Chart& chart : charts) body_ += chart.svg();
  body_ += "</figure>\n";
}

void Page::write(const std::filesystem::path& folder) {
  constexpr std::size_t kMostInputs = 200;
  section("To repeat this run");
  paragraph(fmt::format("slpforge {}{}. summary.json has the figures with all their digits.",
                        summary_.value("version", ""),
                        has("/device") ? ", on " + plain_text_of(summary_["device"]) : ""));
  if (has("/command")) {
    paragraph(
        "With the same version and the same inputs, this command gives the same tables. The program "
        "xxh128sum prints a file's checksum.");
    body_ += "<pre id=\"command\">" + escape_markup(plain_text_of(summary_["command"])) + "</pre>\n";
  }
  std::vector<TableRow> rows;
  for (const auto& [name, value] : summary_["options"].items()) {
    if (rows.empty() || rows.back().size() == 4) rows.emplace_back();
    rows.back().insert(rows.back().end(), {name, plain_text_of(value)});
  }
  table({"Option", "Value", "Option", "Value"}, rows, 4);
  rows.clear();
  for (const Json& input : summary_.value("inputs", Json::array())) {
    if (rows.size() < kMostInputs)
      rows.push_back({plain_text_of(input["role"]),
                      std::filesystem::path(plain_text_of(input["path"])).filename().string(),
                      plain_text_of(input["checksum"])});
  }
  if (!rows.empty()) table({"Input", "File", "Checksum"}, rows, 3);
  write_text(folder / "report.html", fmt::format(R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,"><title>{0}</title><style>{1}</style></head>
<body><h1>{0}</h1>
{2}</body></html>
)",
                                                 title_, kStyle, body_));
}

}  // namespace slpforge
