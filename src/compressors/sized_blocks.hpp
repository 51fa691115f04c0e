// What the stages with a parameter `block` share.
#pragma once

#include "io/bytes.hpp"
#include "refrain/plugin.hpp"

namespace refrain {

inline Parameter block_parameter(std::string default_value, uint64_t max = GiB) {
  return {"block", Parameter::Size{KiB, max}, std::move(default_value), "bytes in a block"};
}

class SizedBlocks : public BlockCompressor {
 public:
  explicit SizedBlocks(const Arguments& arguments) : block_size_(arguments.integer("block")) {}

  [[nodiscard]] std::string ways_to_save_memory() const override { return "give it a smaller block"; }
  [[nodiscard]] uint64_t block_size() const final { return block_size_; }

 private:
  uint64_t block_size_;
};

/// For a stage that can stop decoding early, and so overrides decode_prefix() instead.
class PrefixBlocks : public SizedBlocks {
 public:
  using SizedBlocks::SizedBlocks;

  void decode_block(Bytes encoded, MutableBytes plain, const Context& context) const final {
    decode_prefix(encoded, plain, plain.size(), context);
  }
};

}  // namespace refrain
