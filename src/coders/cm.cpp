// Adaptive binary arithmetic coding with context mixing. The models are in cm/: one for batches of
// bytes and one for batches of integers. They use integers only, so every CPU writes the same bits.
#include "coders/cm/byte_model.hpp"
#include "coders/cm/integer_model.hpp"
#include "io/pages.hpp"
#include "refrain/plugin.hpp"

namespace refrain {
namespace {

// Holds a model in zero-filled pages that are mapped on first use, so unused models cost nothing.
template <typename State>
class ZeroState {
 public:
  // A mapping is rounded up to whole pages, and a large one to whole huge pages.
  static constexpr uint64_t memory =
      sizeof(State) < 2 * MiB ? sizeof(State) + (4 * KiB) : divide_up(sizeof(State), 2 * MiB) * 2 * MiB;

  State& get() {
    if (storage_.size() == 0) storage_.resize(1);
    return storage_[0];
  }

 private:
  LargeArray<State> storage_;
};

// Serves both directions: the encoder passes spans of constants, and the decoder spans to fill.
class CmModels {
 public:
  static constexpr uint64_t memory = ZeroState<cm::IntegerModel>::memory + cm::EarlierFields::memory +
                                     ZeroState<cm::PairTables>::memory +
                                     (max_streams * ZeroState<cm::ByteModel>::memory);

  void code(cm::Arithmetic auto& coder, unsigned stream, auto values, Bound bound) {
    if (values.empty()) return;
    fields_.align_with(values.size());
    integers_.get().code(coder, checked_stream(stream), values, bound, fields_);
    fields_.add(values);
  }

  void code_bytes(cm::Arithmetic auto& coder, unsigned stream, auto bytes) {
    if (bytes.empty()) return;
    bytes_[checked_stream(stream)].get().code(coder, pairs_.get(), bytes);
    fields_.add(bytes);
  }

 private:
  ZeroState<cm::IntegerModel> integers_;
  cm::EarlierFields fields_;
  ZeroState<cm::PairTables> pairs_;
  std::array<ZeroState<cm::ByteModel>, max_streams> bytes_;
};

class CmEncoder final : public Encoder {
 public:
  static constexpr uint64_t memory = CmModels::memory + BitWriter::memory;

  explicit CmEncoder(Sink& out) : coder_(out) {}
  void write(unsigned stream, std::span<const uint64_t> values, Bound bound) override {
    models_.code(coder_, stream, values, bound);
  }
  void write_bytes(unsigned stream, Bytes bytes) override { models_.code_bytes(coder_, stream, bytes); }
  void finish() override { coder_.finish(); }

 private:
  cm::ArithmeticEncoder coder_;
  CmModels models_;
};

class CmDecoder final : public Decoder {
 public:
  static constexpr uint64_t memory = CmModels::memory + BitReader::memory;

  explicit CmDecoder(Source& in) : coder_(in) {}
  void read(unsigned stream, std::span<uint64_t> values, Bound bound) override {
    models_.code(coder_, stream, values, bound);
  }
  void read_bytes(unsigned stream, MutableBytes bytes) override { models_.code_bytes(coder_, stream, bytes); }

 private:
  cm::ArithmeticDecoder coder_;
  CmModels models_;
};

}  // namespace
}  // namespace refrain

REFRAIN_MODULE(coder, cm) {
  using namespace refrain;
  return {.summary = "Adaptive arithmetic coding with context mixing: the smallest and the slowest",
          .create = construct<CoderOf<CmEncoder, CmDecoder>>};
}
