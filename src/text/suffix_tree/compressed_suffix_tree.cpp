#include "text/suffix_tree/compressed_suffix_tree.hpp"

#include <array>
#include <vector>

namespace refrain {
namespace {

// The samples take under one bit a byte, and a batch of leaves has 64 walks whose cache misses overlap.
constexpr uint64_t rank_sample_step = 64;
static_assert(SuffixTree::batch_size % rank_sample_step == 0);

// The positions of one sorting round take half as much memory as the text.
uint64_t cst_round_size(uint64_t text_size) { return text_size / (2 * text_index_bytes(text_size)); }

}  // namespace

// Ψ rises among the suffixes with the same first byte. So the pairs of that byte and Ψ rise
// throughout, and one Elias-Fano sequence gives both in constant time.
class CompressedSuffixTree::Psi {
 public:
  struct Step {
    uint8_t head;
    uint64_t next_rank;
  };

  /// `preceding` has the byte before the suffix of each rank, except for the whole text's.
  Psi(Bytes text, Bytes preceding, uint64_t whole_text_rank, const Context& context)
      : ranks_(preceding.size()) {
    std::array<bool, 256> occurs{};
    for (const uint8_t byte : text) occurs[byte] = true;
    for (size_t byte = 0; byte < occurs.size(); ++byte) {
      if (occurs[byte]) alphabet_.push_back(static_cast<uint8_t>(byte));
    }
    const uint64_t universe = alphabet_.size() * ranks_;
    low_bits_ = PackedIntegers::width_for(alphabet_.size() / 2);
    low_ = PackedIntegers(text.size(), low_mask());
    high_ = PackedBits((universe >> low_bits_) + text.size());
    uint64_t index = 0;
    const std::string_view bytes = text_of(preceding);
    for (size_t letter = 0; letter < alphabet_.size(); ++letter) {
      context.poll();
      const auto byte = static_cast<char>(alphabet_[letter]);
      for (size_t rank = bytes.find(byte); rank != std::string_view::npos;
           rank = bytes.find(byte, rank + 1)) {
        if (rank == whole_text_rank) continue;
        const uint64_t pair = (letter * ranks_) + rank;
        low_.set(index, pair & low_mask());
        high_.set((pair >> low_bits_) + index++);
      }
    }
    selector_ = BitSelector<BitPattern::one>(high_.words());
  }

  /// Not for the empty suffix.
  [[nodiscard]] Step step(uint64_t rank) const {
    const uint64_t pair = ((selector_.select(rank - 1) - (rank - 1)) << low_bits_) | low_[rank - 1];
    return {.head = alphabet_[pair / ranks_], .next_rank = pair % ranks_};
  }

  /// Before step(rank), call these in this order, each a while before the next.
  [[gnu::always_inline]] void prefetch_first(uint64_t rank) const {
    selector_.prefetch_estimate(saturating_subtract(rank, 1));
  }
  [[gnu::always_inline]] void prefetch_second(uint64_t rank) const {
    selector_.prefetch_near(selector_.estimate(saturating_subtract(rank, 1)));
    low_.prefetch(saturating_subtract(rank, 1));
  }

 private:
  [[nodiscard]] uint64_t low_mask() const { return (uint64_t{1} << low_bits_) - 1; }

  uint64_t ranks_;
  std::vector<uint8_t> alphabet_;
  // The low bits of each pair are stored as they are, and the others as differences in unary.
  uint64_t low_bits_ = 0;
  PackedIntegers low_;
  PackedBits high_;
  BitSelector<BitPattern::one> selector_;
};

CompressedSuffixTree::CompressedSuffixTree(Bytes text, const Context& context)
    : SuffixTree(text), rank_samples_((text.size() / rank_sample_step) + 1, text.size()) {
  const Phase phase(context, "suffix tree");
  topology_ = TreeTopology(text.size(), true, [&](const BatchUse<SortedSuffix>& add) {
    LargeArray<uint8_t> preceding(text.size() + 1);
    uint64_t rank = 0;
    const auto take = [&](std::span<const SortedSuffix> suffixes) {
      add(suffixes);
      for (const SortedSuffix& suffix : suffixes) {
        if (suffix.position % rank_sample_step == 0)
          rank_samples_.set(suffix.position / rank_sample_step, rank);
        preceding[rank++] = text[saturating_subtract(suffix.position, 1)];
      }
    };
    stream_sorted_suffixes(text, cst_round_size(text.size()), context, take);
    psi_ = std::make_unique<Psi>(text, preceding.span(), rank_samples_[0], context);
  });
}

CompressedSuffixTree::~CompressedSuffixTree() = default;

uint64_t CompressedSuffixTree::memory(uint64_t text_size, uint64_t working) {
  // 11.5 bits for each byte at worst: 8 low bits, up to 3 high bits, and half a bit for select.
  const uint64_t psi = text_size * 23 / 16;
  const uint64_t building = text_size + TreeTopology::streaming_memory(text_size) +
                            std::max(psi, suffix_stream_memory(text_size, cst_round_size(text_size)));
  const uint64_t built =
      psi + std::max(TreeTopology::finishing_memory(text_size), TreeTopology::memory(text_size) + working);
  return PackedIntegers::memory(text_size / rank_sample_step, text_size) +
         TreeTopology::depths_memory(text_size) + std::max(building, built) + huge_page_slack(4, text_size);
}

void CompressedSuffixTree::leaf_ranks(uint64_t first, std::span<uint64_t> ranks) const {
  // A rank is prefetched this many walks before its turn.
  constexpr size_t lookahead = 12;
  std::array<uint64_t, batch_size / rank_sample_step> all_walks{};
  const auto walks = std::span(all_walks).first(divide_up(ranks.size(), rank_sample_step));
  for (size_t walk = 0; walk < walks.size(); ++walk) {
    walks[walk] = ranks[walk * rank_sample_step] = rank_samples_[(first / rank_sample_step) + walk];
  }
  for (size_t offset = 1; offset < rank_sample_step; ++offset) {
    for (size_t walk = 0, i = offset; i < ranks.size(); ++walk, i += rank_sample_step) {
      psi_->prefetch_second(all_walks[(walk + lookahead) % all_walks.size()]);
      walks[walk] = ranks[i] = psi_->step(walks[walk]).next_rank;
      psi_->prefetch_first(walks[walk]);
    }
  }
}

uint64_t CompressedSuffixTree::shared(uint64_t rank, uint64_t position, uint64_t limit) const {
  limit = std::min(limit, text_.size() - position);
  uint64_t length = 0;
  for (; length < limit && rank != 0; ++length) {
    const Psi::Step step = psi_->step(rank);
    if (step.head != text_[position + length]) break;
    rank = step.next_rank;
  }
  return length;
}

}  // namespace refrain
