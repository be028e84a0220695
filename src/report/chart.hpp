// The one chart layer of all reports. Charts are inline SVG, and need no script.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "calendar/date.hpp"

namespace slpforge {

/// For HTML and SVG, in text and in attributes.
std::string escape_markup(std::string_view text);

/// Okabe and Ito's, which people with any colour vision tell apart.
inline constexpr const char* kBlue = "#0072b2";
inline constexpr const char* kOrange = "#e69f00";
inline constexpr const char* kGreen = "#009e73";
inline constexpr const char* kVermilion = "#d55e00";
inline constexpr const char* kSky = "#56b4e9";
inline constexpr const char* kInk = "#222222";
inline constexpr const char* kGrey = "#cccccc";

/// Those, then Paul Tol's muted ones, and round again. Past a few, give each thing a label too.
std::string category_colour(int index);
/// From pale at 0 to dark blue at 1, and from blue at -1 through white to brown at 1.
std::string sequential_colour(double share);
std::string diverging_colour(double share);

struct Axis {
  struct Tick {
    double at = 0.0;
    std::string label;
  };

  /// With its unit.
  std::string title;
  double low = 0.0;
  double high = 1.0;
  std::vector<Tick> ticks = {};
  bool has_grid = false;

  /// Round ticks that enclose the range.
  static Axis around(std::string title, double low, double high, int ticks = 5);
  /// From 0, or from the least value if that is negative.
  static Axis from_zero(std::string title, std::span<const double> values, int ticks = 5);
  /// For the logarithms of these values.
  static Axis logarithmic(std::string title, std::span<const double> values);
  /// Item i lies from i to i + 1. With `downwards`, the first is at the top.
  static Axis categories(std::string title, const std::vector<std::string>& names, bool downwards = false);
  static Axis months(std::string title, bool downwards = false);
  static Axis hours();
  /// For days of the year, from 0.
  static Axis year();
  /// For days from `first`.
  static Axis dates(Date first, Date last);
};

struct Stroke {
  std::string colour = kInk;
  double width = 1.6;
  bool is_dashed = false;
};

struct Point {
  double x = 0.0;
  double y = 0.0;
};

/// `values` at first, first + step, ...
std::vector<Point> evenly_spaced(std::span<const double> values, double first, double step);

/// Coordinates are those of the axes.
class Chart {
 public:
  /// The share of the page's width that it takes.
  enum class Width { kWhole, kHalf, kThird };

  /// `description` is for those who cannot see it. A title stands above it.
  Chart(Width width, int height, Axis x, Axis y, std::string description, std::string title = "");

  /// A NaN leaves a gap.
  void line(std::span<const Point> points, const Stroke& stroke);
  void dots(std::span<const Point> points, const std::string& colour);
  void area(std::span<const Point> outline, const std::string& colour, double opacity = 1.0);
  /// The label is left out if it does not fit.
  void box(Point corner, Point opposite, const std::string& colour, const std::string& label = "");
  void frame(Point corner, Point opposite, const Stroke& stroke);

  [[nodiscard]] std::string svg() const;

 private:
  [[nodiscard]] Point place(Point point) const;
  [[nodiscard]] std::string path(std::span<const Point> points) const;
  [[nodiscard]] std::string axes() const;

  Width kind_;
  double width_;
  double height_;
  Axis x_;
  Axis y_;
  std::string description_;
  std::string title_;
  double left_ = 0.0;
  double top_ = 0.0;
  double right_ = 0.0;
  double bottom_ = 0.0;
  std::string marks_;
};

/// Counts in about 30 bins.
Chart histogram(Chart::Width width, std::span<const double> values, const std::string& x_title,
                const std::string& y_title, const std::string& title = "");

}  // namespace slpforge
