#include "io/zstd_frames.hpp"

// For the size estimates, which Debian's shared library exports too.
#define ZSTD_STATIC_LINKING_ONLY
#include <zstd.h>
#include <zstd_errors.h>

#include <algorithm>
#include <mutex>
#include <new>
#include <string>
#include <vector>

namespace refrain {
namespace {

template <typename State, State* (*create)(), size_t (*destroy)(State*)>
class ZstdPool {
 public:
  // Calls use(State*) with a state that no other thread has.
  template <typename Use>
  size_t with_state(Use use) {
    Owned state = take();
    const size_t result = use(state.get());
    if (ZSTD_getErrorCode(result) == ZSTD_error_memory_allocation) throw std::bad_alloc();
    const std::scoped_lock lock(mutex_);
    idle_.push_back(std::move(state));
    return result;
  }

 private:
  struct Destroy {
    void operator()(State* state) const { destroy(state); }
  };
  using Owned = std::unique_ptr<State, Destroy>;

  Owned take() {
    const std::scoped_lock lock(mutex_);
    if (idle_.empty()) idle_.emplace_back(create());
    Owned state = std::move(idle_.back());
    idle_.pop_back();
    if (!state) throw std::bad_alloc();
    return state;
  }

  std::mutex mutex_;
  std::vector<Owned> idle_;
};

ZSTD_compressionParameters zstd_parameters(int level, uint64_t size) {
  constexpr int first_optimal_parser = 16;
  constexpr unsigned largest_window_log = 27;
  // To zstd a size of 0 means unknown.
  size = std::max<uint64_t>(size, 1);
  ZSTD_compressionParameters parameters = ZSTD_getCParams(level, size, 0);
  if (level >= first_optimal_parser) {
    parameters.windowLog =
        std::clamp(static_cast<unsigned>(std::bit_width(size - 1)), parameters.windowLog, largest_window_log);
  }
  return parameters;
}

void expect_one_frame(Bytes frame) {
  // Anything else would reach zstd's decoders for its formats from before 1.0.
  if (frame.size() < sizeof(uint32_t) || load<uint32_t>(frame) != ZSTD_MAGICNUMBER ||
      ZSTD_findFrameCompressedSize(frame.data(), frame.size()) != frame.size()) {
    throw_corrupt("zstd: not exactly one frame");
  }
}

}  // namespace

struct ZstdFrames::Pools {
  ZstdPool<ZSTD_CCtx, ZSTD_createCCtx, ZSTD_freeCCtx> compressors;
  ZstdPool<ZSTD_DCtx, ZSTD_createDCtx, ZSTD_freeDCtx> decompressors;
};

ZstdFrames::ZstdFrames(int level) : level_(level), pools_(std::make_unique<Pools>()) {}
ZstdFrames::~ZstdFrames() = default;

void ZstdFrames::compress(Bytes plain, Buffer& out) const {
  const size_t start = out.size();
  const MutableBytes room = out.extend(ZSTD_compressBound(plain.size()));
  const size_t size = pools_->compressors.with_state([&](ZSTD_CCtx* state) {
    ZSTD_CCtx_setParameter(state, ZSTD_c_compressionLevel, level_);
    ZSTD_CCtx_setParameter(state, ZSTD_c_windowLog,
                           static_cast<int>(zstd_parameters(level_, plain.size()).windowLog));
    return ZSTD_compress2(state, room.data(), room.size(), plain.data(), plain.size());
  });
  if (ZSTD_isError(size) != 0)
    throw Error(ErrorCode::misuse, std::string("zstd: ") + ZSTD_getErrorName(size));
  out.resize(start + size);
}

void ZstdFrames::decompress(Bytes frame, MutableBytes plain) const {
  expect_one_frame(frame);
  const size_t size = pools_->decompressors.with_state([&](ZSTD_DCtx* state) {
    return ZSTD_decompressDCtx(state, plain.data(), plain.size(), frame.data(), frame.size());
  });
  if (ZSTD_isError(size) != 0) throw_corrupt(std::string("zstd: ") + ZSTD_getErrorName(size));
  if (size != plain.size()) throw_corrupt("zstd: a frame is shorter than recorded");
}

void ZstdFrames::decompress_prefix(Bytes frame, MutableBytes plain, size_t wanted) const {
  expect_one_frame(frame);
  size_t done = 0;
  // Unlike ZSTD_decompressStream, these calls use `plain` as the window, and so allocate and copy nothing.
  const size_t status = pools_->decompressors.with_state([&](ZSTD_DCtx* state) {
    size_t result = ZSTD_decompressBegin(state);
    while (ZSTD_isError(result) == 0 && done < wanted) {
      const size_t step = ZSTD_nextSrcSizeToDecompress(state);
      if (step == 0 || step > frame.size()) break;
      const MutableBytes room = plain.subspan(done);
      result = ZSTD_decompressContinue(state, room.data(), room.size(), frame.data(), step);
      frame = frame.subspan(step);
      if (ZSTD_isError(result) == 0) done += result;
    }
    return result;
  });
  if (ZSTD_isError(status) != 0) throw_corrupt(std::string("zstd: ") + ZSTD_getErrorName(status));
  if (done < wanted) throw_corrupt("zstd: a frame is shorter than recorded");
}

uint64_t ZstdFrames::compress_memory(uint64_t size) const {
  return ZSTD_estimateCCtxSize_usingCParams(zstd_parameters(level_, size)) + size;
}

uint64_t ZstdFrames::decompress_memory() { return ZSTD_estimateDCtxSize(); }

}  // namespace refrain
