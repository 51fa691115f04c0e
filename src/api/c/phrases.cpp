#include "api/c/common.hpp"

using namespace refrain;
using namespace refrain::c_api;

namespace {

static_assert(REFRAIN_LZ77 == static_cast<int>(Scheme::lz77) &&
              REFRAIN_LZ78 == static_cast<int>(Scheme::lz78) &&
              REFRAIN_LZW == static_cast<int>(Scheme::lzw) && REFRAIN_NO_SYMBOL == Phrase::no_symbol);

class CallbackPhrases final : public PhraseSink {
 public:
  CallbackPhrases(refrain_phrase_callback callback, void* user) : callback_(given(callback)), user_(user) {}

  void begin(Scheme scheme) override { scheme_ = static_cast<refrain_scheme>(scheme); }
  void write(std::span<const Phrase> phrases) override {
    batch_.clear();
    for (const Phrase& phrase : phrases) batch_.push_back({phrase.length, phrase.source, phrase.symbol});
    if (!batch_.empty() && callback_(user_, scheme_, batch_.data(), batch_.size()) != 0) {
      throw Error(ErrorCode::cancelled, "cancelled");
    }
  }

 private:
  refrain_phrase_callback callback_;
  void* user_;
  refrain_scheme scheme_ = REFRAIN_LZ77;
  std::vector<refrain_phrase> batch_;
};

}  // namespace

refrain_status refrain_factorize(const uint8_t* text, size_t size, refrain_phrase_callback take, void* user,
                                 const refrain_options* options) {
  return guarded([&] {
    MemorySource in(given(text, size));
    CallbackPhrases out(take, user);
    factorize(in, out, CallOptions(options).values);
  });
}
