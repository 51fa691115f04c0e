// Longest common extensions, and sparse suffix sorting.
#include <variant>

#include "analysis/sparse_sorting/sparse_sort.hpp"
#include "api/text/call.hpp"
#include "refrain/text.hpp"
#include "text/hsp/text_tree.hpp"
#include "text/lce_index.hpp"

namespace refrain {
namespace {

[[noreturn]] void throw_past_text(uint64_t position, uint64_t text_size) {
  throw Error(ErrorCode::misuse, "position " + std::to_string(position) + " is past the end of a text of " +
                                     std::to_string(text_size) + " bytes");
}

// Marks the positions in a bit vector, or sorts a copy of them, whichever is smaller.
std::optional<uint64_t> repeated_position(std::span<const uint64_t> positions, uint64_t text_size) {
  if (text_size / 8 <= positions.size_bytes()) {
    std::vector<bool> seen(text_size);
    for (const uint64_t position : positions) {
      if (seen[position]) return position;
      seen[position] = true;
    }
    return std::nullopt;
  }
  std::vector<uint64_t> sorted(positions.begin(), positions.end());
  std::ranges::sort(sorted);
  const auto repeated = std::ranges::adjacent_find(sorted);
  return repeated == sorted.end() ? std::nullopt : std::optional(*repeated);
}

}  // namespace

struct Lce::State {
  template <typename Index, typename... Arguments>
  State(std::in_place_type_t<Index> type, Bytes text, const Arguments&... arguments)
      : text_size(text.size()), index(type, text, arguments...) {}

  uint64_t text_size;
  std::variant<LceIndex, hsp::TextTree> index;
};

Lce::Lce(Bytes text, const Context& context, LceMethod method)
    : state_(run_text_call(context, [&](const Context& share) {
        if (method == LceMethod::hsp) {
          return std::make_shared<State>(std::in_place_type<hsp::TextTree>, text, hsp::TextTree::tall_leaves,
                                         share);
        }
        return std::make_shared<State>(std::in_place_type<LceIndex>, text, Sampling{}, share);
      })) {}

uint64_t Lce::length(uint64_t i, uint64_t j) const {
  if (std::max(i, j) > state_->text_size) throw_past_text(std::max(i, j), state_->text_size);
  return std::visit([&](const auto& index) { return index.lce(i, j); }, state_->index);
}

std::vector<uint64_t> sparse_sort(Bytes text, std::span<uint64_t> positions, const Context& context) {
  // Only `hsp` writes to the text.
  const MutableBytes unchanged(const_cast<uint8_t*>(text.data()), text.size());
  return sparse_sort_in_place(unchanged, positions, context, LceMethod::sss);
}

std::vector<uint64_t> sparse_sort_in_place(MutableBytes text, std::span<uint64_t> positions,
                                           const Context& context, LceMethod method) {
  return run_text_call(context, [&](const Context& share) {
    for (const uint64_t position : positions) {
      if (position >= text.size()) throw_past_text(position, text.size());
    }
    // The lengths, and their copy that is returned.
    require_memory(share, 2 * positions.size_bytes(), "sorting these suffixes");
    if (const auto repeated = repeated_position(positions, text.size())) {
      throw Error(ErrorCode::misuse, "position " + std::to_string(*repeated) + " is given twice");
    }
    const SparseMethod chosen = method == LceMethod::automatic ? SparseMethod::fastest
                                : method == LceMethod::hsp     ? SparseMethod::hsp
                                                               : SparseMethod::sss;
    // The sorter counts the positions in its limit, but here they are an argument.
    const LargeArray<uint64_t> lengths = sort_sparse_suffixes(
        text, positions, chosen, share.with_memory(share.memory + positions.size_bytes()));
    return std::vector<uint64_t>(lengths.begin(), lengths.end());
  });
}

}  // namespace refrain
