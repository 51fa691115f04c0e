// The values of a batch as varints, cut into planes: all first bytes, then all second bytes, and so
// on. Low and high bytes have unlike statistics, so each plane gets a zstd frame of its own.
#include <algorithm>
#include <vector>

#include "coders/common.hpp"
#include "io/byte_reader.hpp"
#include "io/zstd_frames.hpp"
#include "refrain/plugin.hpp"

namespace refrain {
namespace {

class PlaneEncoder final : public Encoder {
 public:
  PlaneEncoder(const ZstdFrames& frames, Sink& out) : frames_(frames), out_(out) {}

  void write(unsigned stream, std::span<const uint64_t> values, Bound bound) override {
    for (size_t i = 0; i < values.size(); ++i) check_encodable(values[i], bound.at(i));
    rest_.resize(values.size());
    while (!values.empty()) {
      plane_.resize(values.size());
      const MutableBytes plane = plane_.bytes();
      size_t longer = 0;
      for (size_t i = 0; i < values.size(); ++i) {
        const uint64_t value = values[i];
        const size_t more = value >= 0x80 ? 1 : 0;
        plane[i] = static_cast<uint8_t>((value & 0x7F) | (more << 7));
        rest_[longer] = value >> 7;
        longer += more;
      }
      write_bytes(stream, plane);
      values = std::span(rest_).first(longer);
    }
  }

  void write_bytes(unsigned /*stream*/, Bytes bytes) override {
    // The headers of a zstd frame alone take at least 9 bytes, so a shorter batch is not worth compressing.
    constexpr size_t smallest_frame = 16;
    if (bytes.empty()) return;
    frame_.clear();
    if (bytes.size() > smallest_frame) frames_.compress(bytes, frame_);
    const bool stored = frame_.empty() || frame_.size() >= bytes.size();
    write_varint(out_, stored ? 0 : frame_.size());
    out_.write(stored ? bytes : frame_.bytes());
  }

  void finish() override {}

 private:
  const ZstdFrames& frames_;
  Sink& out_;
  std::vector<uint64_t> rest_;
  Buffer plane_;
  Buffer frame_;
};

class PlaneDecoder final : public Decoder {
 public:
  PlaneDecoder(const ZstdFrames& frames, Source& in) : frames_(frames), in_(in, 16 * KiB) {}

  void read(unsigned stream, std::span<uint64_t> values, Bound bound) override {
    // Most values end in the first plane, so it gets a loop without the indirection.
    plane_.resize(values.size());
    open_.resize(values.size());
    const MutableBytes first = plane_.bytes();
    read_bytes(stream, first);
    size_t long_values = 0;
    for (size_t i = 0; i < first.size(); ++i) {
      const uint8_t byte = first[i];
      values[i] = byte & 0x7FU;
      open_[long_values] = i;
      long_values += byte >> 7U;
    }
    open_.resize(long_values);
    for (unsigned shift = 7; !open_.empty(); shift += 7) {
      plane_.resize(open_.size());
      const MutableBytes plane = plane_.bytes();
      read_bytes(stream, plane);
      if (shift == 63 && std::ranges::max(plane) > 1) throw_corrupt("a number has more than 64 bits");
      size_t longer = 0;
      for (size_t i = 0; i < plane.size(); ++i) {
        values[open_[i]] |= uint64_t{plane[i] & 0x7FU} << shift;
        open_[longer] = open_[i];
        longer += plane[i] >= 0x80 ? 1U : 0U;
      }
      open_.resize(longer);
    }
    for (size_t i = 0; i < values.size(); ++i) {
      if (values[i] > bound.at(i)) throw_corrupt("a number is out of range");
    }
  }

  void read_bytes(unsigned /*stream*/, MutableBytes bytes) override {
    if (bytes.empty()) return;
    frame_.resize(in_.varint(bytes.size() - 1));
    in_.read_exactly(frame_.empty() ? bytes : frame_.bytes());
    if (!frame_.empty()) frames_.decompress(frame_.bytes(), bytes);
  }

 private:
  const ZstdFrames& frames_;
  ByteReader in_;
  // The values that have a byte in the next plane.
  std::vector<size_t> open_;
  Buffer plane_;
  Buffer frame_;
};

class ZstdCoder final : public Coder {
 public:
  explicit ZstdCoder(const Arguments& arguments) : frames_(static_cast<int>(arguments.integer("level"))) {}

  [[nodiscard]] uint64_t memory(Direction direction, uint64_t size) const override {
    // No built-in compressor passes larger batches.
    const uint64_t batch = std::min(size, 256 * KiB);
    // For each value: 8 bytes of working state, a byte of the plane and a byte of the frame.
    return (10 * batch) + (direction == Direction::encode ? frames_.compress_memory(batch)
                                                          : ZstdFrames::decompress_memory());
  }
  [[nodiscard]] std::unique_ptr<Encoder> encoder(Sink& out) const override {
    return std::make_unique<PlaneEncoder>(frames_, out);
  }
  [[nodiscard]] std::unique_ptr<Decoder> decoder(Source& in) const override {
    return std::make_unique<PlaneDecoder>(frames_, in);
  }

 private:
  ZstdFrames frames_;
};

}  // namespace
}  // namespace refrain

REFRAIN_MODULE(coder, zstd) {
  using namespace refrain;
  return {.summary = "Varints, with zstd on their first bytes, on their second bytes, and so on",
          .parameters = {{"level", Parameter::Integer{1, ZstdFrames::max_level}, "3", "zstd's own level"}},
          .create = construct<ZstdCoder>};
}
