#include "compare/plot.hpp"

#include <algorithm>
#include <cmath>

#include "compare/reports.hpp"

namespace refrain::cli {
namespace {

// The frame around the points, in the units of the view box.
constexpr double frame_left = 68;
constexpr double frame_right = 508;
constexpr double frame_top = 10;
constexpr double frame_bottom = 300;
// Large enough to hold a number of two digits.
constexpr double marker_radius = 10;

struct Point {
  size_t index;
  double speed;
  double size;
};

// Logarithmic, since speeds and sizes both differ by orders of magnitude.
class Axis {
 public:
  Axis(std::span<const Point> points, double Point::* value, double start, double end)
      : start_(start), end_(end) {
    const auto [least, most] = std::ranges::minmax(points, {}, value);
    // A tenth of the range on each side keeps the markers off the frame, and 2% gives a single point a range.
    const double margin = std::max(std::pow(most.*value / least.*value, 0.1), 1.02);
    low_ = least.*value / margin;
    high_ = most.*value * margin;
  }

  [[nodiscard]] double place(double value) const {
    return start_ + ((end_ - start_) * std::log(value / low_) / std::log(high_ / low_));
  }

  /// Round values: 1, 2 and 5 in each decade, fewer on a wide range, and even steps on a narrow one.
  [[nodiscard]] std::vector<double> ticks() const {
    const bool narrow = high_ / low_ < 8;
    std::vector<double> values;
    if (narrow) {
      const double decade = std::pow(10, std::floor(std::log10((high_ - low_) / 3)));
      const double steps = (high_ - low_) / decade;
      const double step = decade * (steps > 15 ? 5 : steps > 7 ? 2 : 1);
      const double first = std::ceil(low_ / step);
      for (int n = 0; (first + n) * step <= high_; ++n) values.push_back((first + n) * step);
      return values;
    }
    for (auto power = static_cast<int>(std::floor(std::log10(low_))); std::pow(10, power) <= high_; ++power) {
      for (const int digit : {1, 2, 5}) {
        const double value = digit * std::pow(10, power);
        if (value >= low_ && value <= high_ && (digit == 1 || high_ / low_ < 2000)) values.push_back(value);
      }
    }
    return values;
  }

 private:
  double start_;
  double end_;
  double low_ = 0;
  double high_ = 0;
};

Markup grid_line(double x1, double y1, double x2, double y2) {
  return element("line", {{"class", "grid"}, {"x1", x1}, {"y1", y1}, {"x2", x2}, {"y2", y2}});
}

Markup plot_text(const std::string& kind, double x, double y, const std::string& text) {
  return element("text", {{"class", kind}, {"x", x}, {"y", y}}, text);
}

Markup axes(const Axis& speeds, const Axis& sizes, const std::string& pass_name) {
  Markup drawn;
  for (const double speed : speeds.ticks()) {
    const double x = speeds.place(speed);
    drawn += grid_line(x, frame_top, x, frame_bottom) +
             plot_text("tick", x, frame_bottom + 14, short_decimal(speed));
  }
  const std::vector<double> size_ticks = sizes.ticks();
  const auto [unit, unit_name] = size_ticks.back() >= 1e6   ? std::pair(1e6, "MB")
                                 : size_ticks.back() >= 1e3 ? std::pair(1e3, "kB")
                                                            : std::pair(1.0, "bytes");
  for (const double size : size_ticks) {
    const double y = sizes.place(size);
    drawn += grid_line(frame_left, y, frame_right, y) +
             plot_text("tick left", frame_left - 7, y, short_decimal(size / unit));
  }
  return drawn +
         element("rect", {{"class", "frame"},
                          {"x", frame_left},
                          {"y", frame_top},
                          {"width", frame_right - frame_left},
                          {"height", frame_bottom - frame_top}}) +
         plot_text("axis", (frame_left + frame_right) / 2, frame_bottom + 36, pass_name + " speed, MB/s") +
         element("g", {{"transform", "rotate(-90)"}},
                 plot_text("axis", -(frame_top + frame_bottom) / 2, 10,
                           std::string("Archive size, ") + unit_name));
}

// Joins the points that no other beats in both size and speed.
Markup frontier(std::vector<Point> points, const Axis& speeds, const Axis& sizes) {
  std::ranges::sort(points, std::greater(), &Point::speed);
  std::string corners;
  double smallest = HUGE_VAL;
  for (const Point& point : points) {
    if (point.size >= smallest) continue;
    smallest = point.size;
    corners += decimal(speeds.place(point.speed), 1) + "," + decimal(sizes.place(point.size), 1) + " ";
  }
  return element("polyline", {{"class", "frontier"}, {"points", corners}});
}

// Gives each numbered marker a place of its own: its point, or else the nearest free one on a spiral.
class MarkerPlaces {
 public:
  struct Place {
    double x, y;
  };

  Place take(Place point) {
    constexpr double golden_angle = 2.39996;
    Place place = point;
    // Two hundred turns span half of the frame's height. Farther away, a marker would only mislead.
    for (int turn = 1; turn < 200 && !is_free(place); ++turn) {
      const double distance = marker_radius * (1.5 + std::sqrt(turn));
      place = {.x = point.x + (distance * std::cos(turn * golden_angle)),
               .y = point.y + (distance * std::sin(turn * golden_angle))};
    }
    return taken_.emplace_back(is_free(place) ? place : point);
  }

 private:
  [[nodiscard]] bool is_free(Place place) const {
    return place.x > frame_left && place.x < frame_right && place.y > frame_top && place.y < frame_bottom &&
           std::ranges::none_of(
               taken_,
               [&](Place other) {
                 return std::hypot(other.x - place.x, other.y - place.y) < 1.8 * marker_radius;
               });
  }

  std::vector<Place> taken_;
};

Markup markers(const Comparison& comparison, std::span<const Point> points, const Axis& speeds,
               const Axis& sizes) {
  MarkerPlaces places;
  Markup leaders;
  Markup drawn;
  for (const Point& point : points) {
    const Trial& trial = comparison.trials[point.index];
    const MarkerPlaces::Place exact{.x = speeds.place(point.speed), .y = sizes.place(point.size)};
    const auto [x, y] = places.take(exact);
    const std::string hint = trial.contender.label() + ": " + std::to_string(trial.archive_size()) +
                             " bytes, " + speed_text(point.speed) + " MB/s";
    leaders += element("line", {{"class", "leader " + colour_class(point.index)},
                                {"x1", exact.x},
                                {"y1", exact.y},
                                {"x2", x},
                                {"y2", y}});
    drawn +=
        element("g", {{"class", "marker " + colour_class(point.index)}},
                element("title", {}, hint) + element("circle", {{"cx", x}, {"cy", y}, {"r", marker_radius}}) +
                    plot_text("number", x, y, std::to_string(point.index + 1)));
  }
  return leaders + drawn;
}

}  // namespace

std::string colour_class(size_t index) { return "c" + std::to_string(index % 8); }

Markup size_speed_plot(const Comparison& comparison, Statistics Trial::* pass, const std::string& pass_name) {
  std::vector<Point> points;
  for (size_t i = 0; i < comparison.trials.size(); ++i) {
    const Trial& trial = comparison.trials[i];
    const double speed = comparison.speed(trial.*pass);
    if (trial.succeeded() && speed > 0) {
      points.push_back({.index = i, .speed = speed, .size = static_cast<double>(trial.archive_size())});
    }
  }
  if (points.empty()) return {};
  const Axis speeds(points, &Point::speed, frame_left, frame_right);
  const Axis sizes(points, &Point::size, frame_bottom, frame_top);
  return element("svg",
                 {{"viewBox", "0 0 520 348"},
                  {"role", "img"},
                  {"aria-label", pass_name + " speed against archive size"}},
                 axes(speeds, sizes, pass_name) + frontier(points, speeds, sizes) +
                     markers(comparison, points, speeds, sizes));
}

}  // namespace refrain::cli
