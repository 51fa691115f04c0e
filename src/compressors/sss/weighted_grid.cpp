#include "compressors/sss/weighted_grid.hpp"

#include <algorithm>
#include <bit>
#include <limits>

namespace refrain::sss {

WeightedGrid::WeightedGrid(LargeArray<Point> by_x)
    : width_bits_(2 * static_cast<unsigned>(std::bit_width(by_x.size() / 4)) / 3),
      columns_((by_x.size() >> width_bits_) + 1),
      by_x_(std::move(by_x)),
      by_y_(by_x_.size()),
      least_weights_(columns_ * columns_, std::numeric_limits<uint32_t>::max()) {
  for (uint32_t x = 0; x < by_x_.size(); ++x) {
    const auto [y, weight] = by_x_[x];
    by_y_[y] = {x, weight};
    uint32_t& least = least_weights_[((y >> width_bits_) * columns_) + (x >> width_bits_)];
    least = std::min(least, weight);
  }
}

// Measures each y by its distance from the wanted edge. A distance of ys.size() or more means no point.
class WeightedGrid::Query {
 public:
  Query(const WeightedGrid& grid, Interval xs, Interval ys, uint32_t limit, Edge edge)
      : grid_(grid),
        xs_(xs),
        ys_(ys),
        limit_(limit),
        edge_(edge == Edge::lowest ? ys.begin : ys.end - 1),
        step_(edge == Edge::lowest ? 1 : ~uint32_t{0}) {}

  [[nodiscard]] std::optional<uint32_t> answer() const {
    const uint32_t distance = least_distance();
    return distance < ys_.size() ? std::optional(y_at(distance)) : std::nullopt;
  }

 private:
  [[nodiscard]] uint32_t y_at(uint32_t distance) const { return edge_ + (step_ * distance); }

  [[nodiscard]] uint32_t least_distance() const {
    const unsigned bits = grid_.width_bits_;
    const uint32_t width = 1U << bits;
    const uint32_t walked = std::min(xs_.size(), width);
    const uint32_t near = walk(0, walked);
    if (near < ys_.size() || walked >= ys_.size()) return near;
    const Interval columns = {static_cast<uint32_t>(divide_up(xs_.begin, width)), xs_.end >> bits};
    if (columns.begin >= columns.end) return scan(xs_);
    const uint32_t border =
        std::min(scan({xs_.begin, columns.begin << bits}), scan({columns.end << bits, xs_.end}));
    // The walk has covered the row of the edge. The next row starts at this distance.
    const uint32_t second_row = step_ == 1 ? width - (edge_ % width) : (edge_ % width) + 1;
    for (uint64_t distance = second_row; distance < border; distance += width) {
      const size_t row = y_at(static_cast<uint32_t>(distance)) >> bits;
      const auto cells =
          std::span(grid_.least_weights_).subspan((row * grid_.columns_) + columns.begin, columns.size());
      if (std::ranges::min(cells) < limit_)
        return std::min(border, walk(static_cast<uint32_t>(distance), width));
    }
    return border;
  }

  // Tries `count` values of y from this distance on.
  [[nodiscard]] uint32_t walk(uint32_t distance, uint32_t count) const {
    for (const uint32_t end = distance + std::min(count, ys_.size() - distance); distance < end; ++distance) {
      const auto [x, weight] = grid_.by_y_[y_at(distance)];
      if (xs_.contains(x) && weight < limit_) return distance;
    }
    return ys_.size();
  }

  [[nodiscard]] uint32_t scan(Interval xs) const {
    uint32_t least = ys_.size();
    for (const auto [y, weight] : grid_.by_x_.span().subspan(xs.begin, xs.size())) {
      // A y on the wrong side of the edge wraps around to a distance that is too large.
      least = std::min(least, weight < limit_ ? (y - edge_) * step_ : least);
    }
    return least;
  }

  const WeightedGrid& grid_;
  Interval xs_, ys_;
  uint32_t limit_;
  uint32_t edge_;
  /// 1 or -1, modulo 2^32.
  uint32_t step_;
};

std::optional<uint32_t> WeightedGrid::find(Interval xs, Interval ys, uint32_t limit, Edge edge) const {
  return Query(*this, xs, ys, limit, edge).answer();
}

}  // namespace refrain::sss
