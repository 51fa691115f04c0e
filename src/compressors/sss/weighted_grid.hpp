// Finds the lowest or highest point of low weight in a rectangle, with the static weighted square grid of
// Nalbach's thesis (4.5.4.2.1). The N points have distinct x and distinct y in [0, N), so a row or column of
// cells of width w holds w points. With w near N^(2/3), the cells inside a rectangle and the points on its
// border are both O(N^(2/3)); the thesis fixes w instead. A rectangle that is narrow, or in which such points
// are dense, takes only as long as scanning it. O(N) space and time to build.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "io/pages.hpp"

namespace refrain::sss {

/// Ranks from `begin` up to `end`.
struct Interval {
  uint32_t begin = 0, end = 0;

  [[nodiscard]] uint32_t size() const { return end - begin; }
  [[nodiscard]] bool contains(uint32_t rank) const { return rank - begin < size(); }
};

class WeightedGrid {
 public:
  /// A point that is stored at the index of one of its coordinates.
  struct Point {
    uint32_t other_coordinate, weight;
  };
  enum class Edge { lowest, highest };
  /// Each point is stored by its x and by its y. The cells take far less.
  static constexpr uint64_t bytes_per_point = 2 * sizeof(Point);

  explicit WeightedGrid(LargeArray<Point> by_x);

  [[nodiscard]] uint32_t x_of(uint32_t y) const { return by_y_[y].other_coordinate; }
  /// Of the points in the rectangle that weigh less than `limit`, the y of the one nearest to this edge.
  [[nodiscard]] std::optional<uint32_t> find(Interval xs, Interval ys, uint32_t limit, Edge edge) const;

 private:
  class Query;

  unsigned width_bits_ = 0;
  size_t columns_ = 0;
  LargeArray<Point> by_x_, by_y_;
  /// For each cell, row by row.
  std::vector<uint32_t> least_weights_;
};

}  // namespace refrain::sss
