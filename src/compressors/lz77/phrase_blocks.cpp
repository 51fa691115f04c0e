#include "compressors/lz77/phrase_blocks.hpp"

#include "compressors/lz77/copy_batch.hpp"
#include "runtime/resources.hpp"

namespace refrain {
namespace {

class ShiftedPhrases final : public PhraseSink {
 public:
  ShiftedPhrases(PhraseSink& out, uint64_t offset) : out_(out), offset_(offset) {}

  void write(std::span<const Phrase> phrases) override {
    shifted_.assign(phrases.begin(), phrases.end());
    for (Phrase& phrase : shifted_) phrase.source += phrase.repeated() > 0 ? offset_ : 0;
    out_.write(shifted_);
  }

 private:
  PhraseSink& out_;
  uint64_t offset_;
  std::vector<Phrase> shifted_;
};

// The next `size` bytes of a source, of which `offset` have been read.
class BlockSource final : public Source {
 public:
  BlockSource(Source& in, uint64_t offset, uint64_t size) : in_(in), offset_(offset), size_(size) {}

  size_t read(MutableBytes out) override {
    if (taken_ == size_) return 0;
    const size_t count = in_.read(out.first(std::min(out.size(), size_ - taken_)));
    taken_ += count;
    return count;
  }
  [[nodiscard]] std::optional<uint64_t> size_hint() const override {
    const auto total = in_.size_hint();
    return total ? std::optional(std::min(size_, saturating_subtract(*total, offset_))) : std::nullopt;
  }

 private:
  Source& in_;
  uint64_t offset_;
  uint64_t size_;
  uint64_t taken_ = 0;
};

}  // namespace

PhraseBlockCompressor::PhraseBlockCompressor(const Arguments& arguments, std::string name)
    : name_(std::move(name)),
      coder_(arguments.module<Coder>("coder")),
      threshold_(arguments.integer("threshold")),
      block_size_(arguments.integer("block")) {
  if (block_size_ == 0) block_size_ = whole_input;
  if (block_size_ < KiB) {
    throw Error(ErrorCode::misuse,
                "the block of '" + name_ + "' must be at least 1K, or 0 for the whole input");
  }
}

Parameter PhraseBlockCompressor::coder_parameter() {
  return {"coder", Kind::coder, "huff", "codes the literals, lengths and distances"};
}

Parameter PhraseBlockCompressor::threshold_parameter(std::string default_value, std::string summary) {
  return {"threshold", Parameter::Integer{1, GiB}, std::move(default_value), std::move(summary)};
}

Parameter PhraseBlockCompressor::block_parameter() {
  return {"block", Parameter::Size{0, 1024 * GiB}, "0",
          "bytes in each independent block; 0 is the whole input"};
}

uint64_t PhraseBlockCompressor::memory(Direction direction, uint64_t size) const {
  return phrase_memory(direction, size) + CopyBatch::memory(size) + coder_->memory(direction, size);
}

bool PhraseBlockCompressor::factorize(Source& in, PhraseSink& out, const Context& context) const {
  out.begin(Scheme::lz77);
  for (uint64_t offset = 0;; offset += block_size_) {
    BlockSource block(in, offset, block_size_);
    const auto check = [&](uint64_t size) {
      require_memory(context, size + phrase_memory(Direction::encode, size), name_, ways_to_save_memory());
    };
    const Buffer text = read_whole(block, check, context);
    ShiftedPhrases shifted(out, offset);
    if (!text.empty()) {
      find_phrases(text.bytes(), offset == 0 ? out : shifted,
                   context.with_memory(context.memory - text.size()));
    }
    if (text.size() < block_size_) return true;
  }
}

}  // namespace refrain
