#include "report/chart.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "base/text.hpp"

namespace slpforge {
namespace {

/// Of the type that charts use, at most, for a letter of middling width.
constexpr double kLetterWidth = 7.0;
constexpr double kLineHeight = 14.0;

using Rgb = std::array<double, 3>;

std::string blend(std::span<const Rgb> stops, double share) {
  const double place = std::clamp(share, 0.0, 1.0) * static_cast<double>(stops.size() - 1);
  const std::size_t below = std::min(static_cast<std::size_t>(place), stops.size() - 2);
  std::string colour = "#";
  for (std::size_t part = 0; part < 3; ++part)
    colour += fmt::format("{:02x}", std::lround(std::lerp(stops[below][part], stops[below + 1][part],
                                                          place - static_cast<double>(below))));
  return colour;
}

bool is_dark(const std::string& colour) {
  const auto part = [&](std::size_t at) { return std::stoi(colour.substr(at, 2), nullptr, 16); };
  return 0.299 * part(1) + 0.587 * part(3) + 0.114 * part(5) < 135.0;
}

double width_of(std::string_view text) {
  return kLetterWidth * static_cast<double>(std::count_if(text.begin(), text.end(),
                                                          [](char c) { return (c & 0xC0) != 0x80; }));
}

std::string shortened(std::string text, double width) {
  if (width_of(text) <= width) return text;
  while (!text.empty() && (width_of(text) + kLetterWidth > width || (text.back() & 0x80) != 0))
    text.pop_back();
  return text + "\xE2\x80\xA6";
}

std::string text_at(Point at, std::string_view text, std::string_view attributes) {
  return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" {}>{}</text>)", at.x, at.y, attributes,
                     escape_markup(text));
}

std::string stroke_attributes(const Stroke& stroke) {
  return fmt::format(R"(fill="none" stroke="{}" stroke-width="{}"{})", stroke.colour, stroke.width,
                     stroke.is_dashed ? R"( stroke-dasharray="5 3")" : "");
}

}  // namespace

std::string escape_markup(std::string_view text) {
  std::string escaped;
  for (const char c : to_utf8(text)) {
    const bool is_special = std::string_view("&<>\"'").find(c) != std::string_view::npos;
    escaped += is_special ? fmt::format("&#{};", static_cast<int>(c))
                          : std::string(1, c >= 0 && c < ' ' && c != '\n' ? ' ' : c);
  }
  return escaped;
}

std::string category_colour(int index) {
  constexpr std::array kColours = {kBlue,     kOrange,   kGreen,    "#cc79a7", kSky,      kVermilion,
                                   "#f0e442", "#332288", "#44aa99", "#882255", "#ddcc77", "#117733",
                                   "#bbbbbb", "#aa4499", "#999933", "#88ccee", "#cc6677", "#555555"};
  return kColours[static_cast<std::size_t>(index) % kColours.size()];
}

std::string sequential_colour(double share) {
  return blend(std::array<Rgb, 4>{{{247, 251, 255}, {171, 208, 230}, {55, 135, 192}, {8, 48, 107}}}, share);
}

std::string diverging_colour(double share) {
  return blend(
      std::array<Rgb, 5>{{{5, 80, 150}, {130, 185, 220}, {250, 250, 250}, {245, 180, 95}, {150, 70, 5}}},
      (share + 1.0) / 2.0);
}

Axis Axis::around(std::string title, double low, double high, int ticks) {
  if (!(high - low > 1e-9 * std::abs(high))) high = low + (low == 0.0 ? 1.0 : std::abs(low) / 10.0);
  const double rough = (high - low) / ticks;
  const double decade = std::pow(10.0, std::floor(std::log10(rough)));
  const double step = decade * (rough > 5.0 * decade   ? 10.0
                                : rough > 2.0 * decade ? 5.0
                                : rough > decade       ? 2.0
                                                       : 1.0);
  const long long first = std::llround(std::floor(low / step + 1e-9));
  const long long last = std::llround(std::ceil(high / step - 1e-9));
  Axis axis{std::move(title), static_cast<double>(first) * step, static_cast<double>(last) * step, {}, true};
  const int decimals = std::max(0, -static_cast<int>(std::floor(std::log10(step) + 1e-9)));
  for (long long tick = first; tick <= last; ++tick) {
    const double at = static_cast<double>(tick) * step;
    axis.ticks.push_back(
        {at, decimals > 5 || step > 1e7 ? fmt::format("{:.3g}", at) : with_commas(at, decimals)});
  }
  return axis;
}

Axis Axis::from_zero(std::string title, std::span<const double> values, int ticks) {
  double low = 0.0;
  double high = 0.0;
  for (const double value : values) {
    low = value < low ? value : low;
    high = value > high ? value : high;
  }
  return around(std::move(title), low, high, ticks);
}

Axis Axis::logarithmic(std::string title, std::span<const double> values) {
  Axis axis{std::move(title), std::log10(values.front()) - 0.05, std::log10(values.back()) + 0.05, {}, true};
  for (const double value : values) axis.ticks.push_back({std::log10(value), with_commas(value)});
  return axis;
}

Axis Axis::categories(std::string title, const std::vector<std::string>& names, bool downwards) {
  const auto count = static_cast<double>(names.size());
  Axis axis{std::move(title), downwards ? count : 0.0, downwards ? 0.0 : count};
  for (const std::string& name : names)
    axis.ticks.push_back({static_cast<double>(axis.ticks.size()) + 0.5, shortened(name, 200.0)});
  return axis;
}

Axis Axis::months(std::string title, bool downwards) {
  std::vector<std::string> names;
  for (int month = 1; month <= 12; ++month) names.push_back(month_name(month).substr(0, 3));
  return categories(std::move(title), names, downwards);
}

Axis Axis::hours() {
  return {"Time of day (h)", 0.0, 24.0, {{0, "0"}, {6, "6"}, {12, "12"}, {18, "18"}, {24, "24"}}, true};
}

Axis Axis::year() {
  return {"Month", 0.0, 365.0, {{0, "Jan"}, {90, "Apr"}, {181, "Jul"}, {273, "Oct"}, {365, "Jan"}}, true};
}

Axis Axis::dates(Date first, Date last) {
  const int days = days_between(first, last) + 1;
  Axis axis{"Date", 0.0, static_cast<double>(days), {}, true};
  const int months = days > 2000 ? 12 : days > 800 ? 6 : days > 400 ? 3 : days > 250 ? 2 : 1;
  for (int day = 0; day < days; ++day) {
    const Date date = first + Days(day);
    const std::string month = month_name(month_of(date)).substr(0, 3);
    if (days <= 62 && day % (1 + days / 8) == 0)
      axis.ticks.push_back({1.0 * day, fmt::format("{} {}", day_of_month(date), month)});
    if (days > 62 && day_of_month(date) == 1 && (month_of(date) - 1) % months == 0)
      axis.ticks.push_back({1.0 * day, fmt::format("{} {}", month, year_of(date))});
  }
  return axis;
}

std::vector<Point> evenly_spaced(std::span<const double> values, double first, double step) {
  std::vector<Point> points;
  for (const double value : values)
    points.push_back({first + step * static_cast<double>(points.size()), value});
  return points;
}

Chart::Chart(Width width, int height, Axis x, Axis y, std::string description, std::string title)
    : kind_(width),
      width_(width == Width::kWhole  ? 900.0
             : width == Width::kHalf ? 444.0
                                     : 292.0),
      height_(height),
      x_(std::move(x)),
      y_(std::move(y)),
      description_(std::move(description)),
      title_(std::move(title)) {
  for (const Axis::Tick& tick : y_.ticks) left_ = std::max(left_, width_of(tick.label));
  left_ += y_.title.empty() ? 12.0 : 30.0;
  right_ = width_ - 14.0;
  top_ = title_.empty() ? 10.0 : 30.0;
  bottom_ = height_ - (x_.title.empty() ? 24.0 : 42.0);
}

Point Chart::place(Point point) const {
  if (std::isnan(point.x + point.y)) return {NAN, NAN};  // std::lerp would make a gap the end of the axis.
  return {std::lerp(left_, right_, (point.x - x_.low) / (x_.high - x_.low)),
          std::lerp(bottom_, top_, (point.y - y_.low) / (y_.high - y_.low))};
}

std::string Chart::path(std::span<const Point> points) const {
  std::string data;
  bool is_drawing = false;
  for (const Point& point : points) {
    const Point at = place(point);
    const bool was_drawing = std::exchange(is_drawing, std::isfinite(at.x + at.y));
    if (is_drawing) data += fmt::format("{}{:.1f} {:.1f}", was_drawing ? " " : "M", at.x, at.y);
  }
  return data;
}

void Chart::line(std::span<const Point> points, const Stroke& stroke) {
  marks_ += fmt::format(R"(<path d="{}" {}/>)", path(points), stroke_attributes(stroke));
}

void Chart::dots(std::span<const Point> points, const std::string& colour) {
  for (const Point& point : points) {
    if (const Point at = place(point); std::isfinite(at.x + at.y))
      marks_ += fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="2.8" fill="{}"/>)", at.x, at.y, colour);
  }
}

void Chart::area(std::span<const Point> outline, const std::string& colour, double opacity) {
  marks_ += fmt::format(R"(<path d="{}Z" fill="{}" fill-opacity="{}"/>)", path(outline), colour, opacity);
}

void Chart::box(Point corner, Point opposite, const std::string& colour, const std::string& label) {
  const Point a = place(corner);
  const Point b = place(opposite);
  const Point size{std::abs(b.x - a.x), std::abs(b.y - a.y)};
  marks_ += fmt::format(R"(<rect x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}" fill="{}"/>)",
                        std::min(a.x, b.x), std::min(a.y, b.y), size.x, size.y, colour);
  if (!label.empty() && width_of(label) <= size.x && kLineHeight <= size.y)
    marks_ += text_at({(a.x + b.x) / 2.0, (a.y + b.y) / 2.0 + 4.0}, label,
                      is_dark(colour) ? R"(class="cell light")" : R"(class="cell")");
}

void Chart::frame(Point corner, Point opposite, const Stroke& stroke) {
  line(std::array{corner, Point{opposite.x, corner.y}, opposite, Point{corner.x, opposite.y}, corner,
                  Point{opposite.x, corner.y}},
       stroke);
}

/// A label that would touch the one before it is left out.
std::string Chart::axes() const {
  std::string grid;
  std::string labels;
  double free_from = 0.0;
  for (const Axis::Tick& tick : x_.ticks) {
    const double x = place({tick.at, 0.0}).x;
    const double half = width_of(tick.label) / 2.0;
    const double middle = std::min(x, width_ - half);
    if (x_.has_grid) grid += fmt::format("M{:.1f} {:.1f}V{:.1f}", x, top_, bottom_);
    if (middle - half < free_from) continue;
    labels += text_at({middle, bottom_ + 18.0}, tick.label, R"(class="middle")");
    free_from = middle + half + 4.0;
  }
  double last = -kLineHeight;
  for (const Axis::Tick& tick : y_.ticks) {
    const double y = place({0.0, tick.at}).y;
    if (y_.has_grid) grid += fmt::format("M{:.1f} {:.1f}H{:.1f}", left_, y, right_);
    if (std::abs(y - last) >= kLineHeight)
      labels += text_at({left_ - 6.0, (last = y) + 4.0}, tick.label, R"(class="end")");
  }
  if (!x_.title.empty())
    labels += text_at({(left_ + right_) / 2.0, height_ - 6.0}, x_.title, R"(class="middle")");
  if (!y_.title.empty())
    labels +=
        text_at({-(top_ + bottom_) / 2.0, 14.0}, y_.title, "class=\"middle\" transform=\"rotate(-90)\"");
  if (!title_.empty()) labels += text_at({2.0, 15.0}, shortened(title_, width_ * 0.94), R"(class="title")");
  return fmt::format(R"(<path class="grid" d="{}"/>{})", grid, labels);
}

std::string Chart::svg() const {
  constexpr std::array kClasses = {"whole", "half", "third"};
  return fmt::format(R"(<svg class="{}" viewBox="0 0 {} {}" role="img" aria-label="{}">{}{}</svg>)"
                     "\n",
                     kClasses[static_cast<std::size_t>(kind_)], width_, height_, escape_markup(description_),
                     axes(), marks_);
}

Chart histogram(Chart::Width width, std::span<const double> values, const std::string& x_title,
                const std::string& y_title, const std::string& title) {
  Axis x = Axis::from_zero(x_title, values);
  const std::size_t spans = x.ticks.size() - 1;
  std::vector<double> counts(spans * (30 / spans), 0.0);
  const double step = (x.high - x.low) / static_cast<double>(counts.size());
  for (const double value : values)
    ++counts[std::min(static_cast<std::size_t>(std::max(value - x.low, 0.0) / step), counts.size() - 1)];
  Chart chart(width, 240, x,
              Axis::around(y_title, 0.0, std::max(*std::max_element(counts.begin(), counts.end()), 4.0), 4),
              y_title + " by " + x_title, title);
  for (const Point& bar : evenly_spaced(counts, x.low, step))
    chart.box({bar.x + 0.04 * step, 0.0}, {bar.x + 0.96 * step, bar.y}, kBlue);
  return chart;
}

}  // namespace slpforge
