#include "compressors/sss/weighted_grid.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

namespace refrain::sss {

WeightedGrid::WeightedGrid(std::vector<Point> points)
    : width_bits_(2 * static_cast<unsigned>(std::bit_width(points.size() / 4)) / 3),
      columns_((points.size() >> width_bits_) + 1),
      points_(std::move(points)),
      cell_starts_((columns_ * columns_) + 1) {
  std::ranges::sort(points_, {}, [&](const Point& point) { return std::pair(cell_of(point), point.weight); });
  for (const Point& point : points_) ++cell_starts_[cell_of(point) + 1];
  std::partial_sum(cell_starts_.begin(), cell_starts_.end(), cell_starts_.begin());
}

std::optional<uint64_t> WeightedGrid::find(Interval xs, Interval ys, uint64_t limit) const {
  for (size_t row = ys.begin >> width_bits_; row <= (ys.end - 1) >> width_bits_; ++row) {
    for (size_t column = xs.begin >> width_bits_; column <= (xs.end - 1) >> width_bits_; ++column) {
      const size_t cell = (row * columns_) + column;
      // In a cell that lies wholly inside, the first point decides.
      for (size_t i = cell_starts_[cell]; i < cell_starts_[cell + 1] && points_[i].weight < limit; ++i) {
        if (xs.contains(points_[i].x) && ys.contains(points_[i].y)) return points_[i].weight;
      }
    }
  }
  return std::nullopt;
}

}  // namespace refrain::sss
