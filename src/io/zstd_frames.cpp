#include "io/zstd_frames.hpp"

#include <zstd.h>
#include <zstd_errors.h>

#include <algorithm>
#include <array>
#include <new>
#include <string>

#include "io/object_pool.hpp"

namespace refrain {
namespace {

// One of zstd's contexts, made when it is first needed.
template <typename State, State* (*create)(), size_t (*destroy)(State*)>
class ZstdState {
 public:
  State* get() {
    if (!state_) state_.reset(create());
    if (!state_) throw std::bad_alloc();
    return state_.get();
  }
  void release() { state_.reset(); }

 private:
  std::unique_ptr<State, decltype([](State* state) { destroy(state); })> state_;
};

size_t checked(size_t result, ErrorCode code) {
  if (ZSTD_isError(result) == 0) return result;
  if (ZSTD_getErrorCode(result) == ZSTD_error_memory_allocation) throw std::bad_alloc();
  const std::string message = std::string("zstd: ") + ZSTD_getErrorName(result);
  if (code == ErrorCode::corrupt) throw_corrupt(message);
  throw Error(code, message);
}

// From this level on zstd can make use of far matches, so its window is widened to the whole block.
constexpr int first_optimal_parser = 16;
// The largest that zstd's own decoder accepts without an option.
constexpr int largest_window_log = 27;

// zstd's stable API cannot tell a context's size in advance. These are the sizes of version 1.5 on large
// input, in KiB and rounded up, for each level from 1. A test compares them with the installed library.
constexpr std::array<uint64_t, ZstdFrames::max_level> largest_context_kib = {
    640,   832,   1344,  2624,  3648,  3648,  6720,  6720,  12864,  25152,  25152,
    49728, 33344, 49728, 66112, 41856, 58240, 58880, 91648, 173568, 337408, 742400};

void expect_one_frame(Bytes frame) {
  // Anything else would reach zstd's decoders for its formats from before 1.0.
  if (frame.size() < sizeof(uint32_t) || load<uint32_t>(frame) != ZSTD_MAGICNUMBER ||
      ZSTD_findFrameCompressedSize(frame.data(), frame.size()) != frame.size()) {
    throw_corrupt("zstd: not exactly one frame");
  }
}

}  // namespace

struct ZstdFrames::Pools {
  ObjectPool<ZstdState<ZSTD_CCtx, ZSTD_createCCtx, ZSTD_freeCCtx>> compressors;
  ObjectPool<ZstdState<ZSTD_DCtx, ZSTD_createDCtx, ZSTD_freeDCtx>> decompressors;
};

ZstdFrames::ZstdFrames(int level) : level_(level), pools_(std::make_unique<Pools>()) {}
ZstdFrames::~ZstdFrames() = default;

void ZstdFrames::compress(Bytes plain, Buffer& out, uint64_t max_kept) const {
  const size_t start = out.size();
  const MutableBytes room = out.extend(ZSTD_compressBound(plain.size()));
  pools_->compressors.lend([&](auto& lent) {
    ZSTD_CCtx* const state = lent.get();
    ZSTD_CCtx_setParameter(state, ZSTD_c_compressionLevel, level_);
    ZSTD_CCtx_setParameter(state, ZSTD_c_windowLog, level_ >= first_optimal_parser ? largest_window_log : 0);
    out.resize(start + checked(ZSTD_compress2(state, room.data(), room.size(), plain.data(), plain.size()),
                               ErrorCode::misuse));
    if (ZSTD_sizeof_CCtx(state) > max_kept) lent.release();
  });
}

void ZstdFrames::decompress(Bytes frame, MutableBytes plain) const {
  expect_one_frame(frame);
  pools_->decompressors.lend([&](auto& lent) {
    const size_t size =
        ZSTD_decompressDCtx(lent.get(), plain.data(), plain.size(), frame.data(), frame.size());
    if (checked(size, ErrorCode::corrupt) != plain.size())
      throw_corrupt("zstd: a frame is shorter than recorded");
  });
}

void ZstdFrames::decompress_prefix(Bytes frame, MutableBytes plain, size_t wanted) const {
  // Streaming copies each byte once more, so it pays only if it can stop well before the end. It also
  // allocates a window as large as the frame says its content is, so that has to be right.
  if (wanted > plain.size() / 4 * 3 || ZSTD_getFrameContentSize(frame.data(), frame.size()) != plain.size()) {
    decompress(frame, plain);
    return;
  }
  expect_one_frame(frame);
  ZSTD_inBuffer in{.src = frame.data(), .size = frame.size(), .pos = 0};
  ZSTD_outBuffer out{.dst = plain.data(), .size = wanted, .pos = 0};
  pools_->decompressors.lend([&](auto& lent) {
    ZSTD_DCtx_reset(lent.get(), ZSTD_reset_session_only);
    checked(ZSTD_decompressStream(lent.get(), &out, &in), ErrorCode::corrupt);
  });
  if (out.pos < wanted) throw_corrupt("zstd: a frame is shorter than recorded");
}

uint64_t ZstdFrames::compress_memory(uint64_t size) const {
  // zstd cuts its tables down to the input: at most 17 bytes for each byte of its window, and its buffers.
  // Those take just over 1 MiB in version 1.5.7.
  const uint64_t by_size = (17 * std::bit_ceil(std::min(size, GiB))) + (9 * MiB / 8);
  const uint64_t by_level = largest_context_kib.at(static_cast<size_t>(level_ - 1)) * KiB;
  return std::min(by_size, by_level) + size;
}

}  // namespace refrain
