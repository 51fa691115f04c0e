#include "compressors/lz77/phrase_blocks.hpp"

#include "compressors/lz77/copy_batch.hpp"
#include "io/adapters.hpp"
#include "text/memory.hpp"

namespace refrain {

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

Parameter PhraseBlockCompressor::block_parameter() {
  return {"block", Parameter::Size{0, 1024 * GiB}, "0",
          "bytes in each independent block; 0 is the whole input"};
}

uint64_t PhraseBlockCompressor::memory(Direction direction, uint64_t size) const {
  return phrase_memory(direction, size) + CopyBatch::memory(size) + coder_->memory(direction, size);
}

bool PhraseBlockCompressor::factorize(Source& in, PhraseSink& out, const Context& context) const {
  out.begin(Scheme::lz77);
  const auto check = [&](uint64_t size) {
    require_memory(context, size + phrase_memory(Direction::encode, size), name_, ways_to_save_memory());
  };
  for (uint64_t offset = 0;; offset += block_size_) {
    uint64_t left = block_size_;
    const auto read_block = [&](MutableBytes room) {
      const size_t count = left == 0 ? 0 : in.read(room.first(std::min(room.size(), left)));
      left -= count;
      return count;
    };
    std::optional<uint64_t> hint = in.size_hint();
    if (hint) hint = std::min(block_size_, saturating_subtract(*hint, offset));
    FunctionSource block(read_block, hint);
    const Buffer text = read_whole(block, check, context);
    FunctionPhraseSink shifting([&](std::span<const Phrase> phrases) {
      std::vector<Phrase> shifted(phrases.begin(), phrases.end());
      for (Phrase& phrase : shifted) phrase.source += phrase.repeated() > 0 ? offset : 0;
      out.write(shifted);
    });
    if (!text.empty())
      find_phrases(text.bytes(), offset == 0 ? out : shifting, without(context, text.size()));
    if (left > 0) return true;
  }
}

}  // namespace refrain
