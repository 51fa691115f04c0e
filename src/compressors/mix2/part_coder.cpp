#include "compressors/mix2/part_coder.hpp"

#include "compressors/mix2/binary_contexts.hpp"
#include "compressors/mix2/model.hpp"
#include "compressors/mix2/text_contexts.hpp"
#include "io/streams.hpp"
#include "simd/level.hpp"

namespace refrain::mix2 {
namespace {

// The model is written once, with portable vectors. Inlining all of it here compiles it for AVX2 as well.
#ifdef __x86_64__
[[gnu::target("avx2,bmi,bmi2"), gnu::flatten]] void run_with_avx2(auto& model, auto& coder, size_t wanted,
                                                                  const Context& context) {
  model.code(coder, wanted, context);
}
#endif

void run_model(auto model, auto& coder, size_t wanted, const Context& context) {
#ifdef __x86_64__
  if (simd::level() >= simd::Level::avx2) return run_with_avx2(model, coder, wanted, context);
#endif
  model.code(coder, wanted, context);
}

}  // namespace

uint64_t PartCoder::memory(uint64_t size) {
  return sizeof(DecisionTree) +
         std::max(Model<TextContexts, Bytes>::memory(size), Model<BinaryContexts, Bytes>::memory(size));
}

void PartCoder::code(auto text, auto& coder, size_t wanted, const Context& context) const {
  if (kind_ == DataKind::text) {
    run_model(Model<TextContexts, decltype(text)>(text, *tree_, two_lanes_), coder, wanted, context);
  } else {
    run_model(Model<BinaryContexts, decltype(text)>(text, *tree_, two_lanes_), coder, wanted, context);
  }
}

void PartCoder::encode(Bytes plain, Sink& out, const Context& context) const {
  cm::ArithmeticEncoder coder(out);
  code(plain, coder, plain.size(), context);
  coder.finish();
}

void PartCoder::decode(Bytes encoded, MutableBytes plain, size_t wanted, const Context& context) const {
  MemorySource in(encoded);
  cm::ArithmeticDecoder coder(in);
  code(plain, coder, wanted, context);
}

}  // namespace refrain::mix2
