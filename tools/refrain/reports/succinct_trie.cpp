#include "reports/succinct_trie.hpp"

#include "io/bit_writer.hpp"
#include "runtime/resources.hpp"

namespace refrain::cli {
namespace {

uint64_t grown_capacity(uint64_t phrases) { return phrases + (phrases / 8) + 1024; }

}  // namespace

// A node, its label, and its place in preorder.
uint64_t SuccinctTrie::memory(uint64_t phrases) {
  return grown_capacity(phrases) * (sizeof(Node) + 1 + sizeof(uint32_t));
}

void SuccinctTrie::add(const Phrase& phrase) {
  constexpr std::string_view way_out = "limit the dictionary, as in lz78(limit=1M)";
  if (phrases_ == std::numeric_limits<uint32_t>::max()) {
    throw Error(ErrorCode::misuse, "a trie has fewer than 2^32 phrases; " + std::string(way_out));
  }
  if (phrase.source > phrases_ || !phrase.has_symbol()) {
    throw Error(ErrorCode::misuse, "the trie module gave a phrase that extends no earlier one");
  }
  if (++phrases_ >= nodes_.size()) {
    require_memory({.memory = memory_}, memory(phrases_), "the trie, which gets half of the memory,",
                   way_out);
    nodes_.resize(grown_capacity(phrases_));
    labels_.resize(nodes_.size());
  }
  const auto label = labels_[phrases_] = static_cast<uint8_t>(phrase.symbol);
  nodes_[phrases_] = {.parent = static_cast<uint32_t>(phrase.source),
                      .first_child = 0,
                      .next = std::exchange(latest_with_label_[label], phrases_)};
}

// Links the children of each node in the order of their labels. An unfinished last phrase has the parent and
// label of an earlier one, and gets no node. Returns the number of that earlier one, or 0.
uint32_t SuccinctTrie::link_children() {
  uint32_t repeated = 0;
  for (size_t label = latest_with_label_.size(); label-- > 0;) {
    for (uint32_t node = std::exchange(latest_with_label_[label], 0); node != 0;) {
      uint32_t& first = nodes_[nodes_[node].parent].first_child;
      if (first == phrases_ && labels_[first] == label) {
        repeated = node;
        first = nodes_[first].next;
      }
      node = std::exchange(nodes_[node].next, std::exchange(first, node));
    }
  }
  return repeated;
}

void SuccinctTrie::write(Sink& out) {
  const uint32_t repeated = link_children();
  LargeArray<uint32_t> preorder(phrases_ - (repeated != 0 ? 1U : 0U));
  BitWriter bits(out);
  bits.write(preorder.size(), 64);
  bits.write(repeated, 64);
  bits.write(1, 1);
  size_t visited = 0;
  for (uint32_t open = 0, next = nodes_[0].first_child; open != 0 || next != 0;) {
    bits.write(next != 0 ? 1 : 0, 1);
    if (next != 0) {
      preorder[visited++] = open = next;
      next = nodes_[open].first_child;
    } else {
      next = nodes_[open].next;
      open = nodes_[open].parent;
    }
  }
  bits.write(0, 1);
  bits.finish();
  bits.write_each(visited, [&](BitPacker& packer, size_t i) { packer.put(labels_[preorder[i]], 8); });
  const auto width = static_cast<unsigned>(std::bit_width(visited));
  bits.write_each(visited, [&](BitPacker& packer, size_t i) { packer.put(preorder[i], width); });
  bits.finish();
  phrases_ = 0;
  nodes_[0] = {};
}

}  // namespace refrain::cli
