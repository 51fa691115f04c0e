#include "compressors/inflate/reference.hpp"

#include "compressors/inflate/findings.hpp"
#include "compressors/inflate/wrappers.hpp"
#include "io/spool.hpp"
#include "io/streams.hpp"

namespace refrain::inflate {
namespace {

// Any wrapper, and any block that is opened, lies within this many bytes.
constexpr size_t reference_lookahead = 2 * MiB;
constexpr size_t max_reference_block = 9 * MiB;

// Writes the contents of the streams in one text, without looking into them. A copy is kept for the next
// pass.
class Opener {
 public:
  Opener(RandomSource& text, Sink& out, Sink& copy, uint64_t& allowance, const Context& context)
      : in_(text), out_(out), copy_(copy), allowance_(allowance), context_(context), patience_(allowance) {}

  void run() {
    for (refill(); allowance_ > 0 && position() < input_.size(); refill()) {
      const Wrapper wrapper = find_wrapper(input_.bytes(), position(), ended_);
      bit_ = 8 * (wrapper.kind == Wrapper::Kind::none ? wrapper.noticed : wrapper.data);
      if (wrapper.kind == Wrapper::Kind::deflate) open_deflate();
      if (wrapper.kind == Wrapper::Kind::chunks) join_chunks(wrapper.chunk_size);
    }
  }

 private:
  [[nodiscard]] size_t position() const { return bit_ / 8; }

  void refill() {
    if (ended_ || input_.size() - position() >= reference_lookahead) return;
    context_.poll();
    const size_t dropped = saturating_subtract(position(), wrapper_lookbehind);
    drop_front(input_, dropped);
    bit_ -= 8 * dropped;
    ended_ = input_.append_from(in_, 2 * reference_lookahead) < 2 * reference_lookahead;
  }

  static void drop_front(Buffer& buffer, size_t count) {
    const MutableBytes bytes = buffer.bytes();
    std::shift_left(bytes.begin(), bytes.end(), static_cast<ptrdiff_t>(count));
    buffer.resize(bytes.size() - count);
  }

  void write(Bytes content) {
    content = content.first(std::min(content.size(), allowance_));
    allowance_ -= content.size();
    out_.write(content);
    copy_.write(content);
  }

  void open_deflate() {
    content_.clear();
    for (Block block; !block.final && allowance_ > 0;) {
      refill();
      if (content_.size() > 8 * window_size) drop_front(content_, content_.size() - window_size);
      tokens_.clear();
      const BitPosition in{
          .bytes = input_.bytes().first(std::min(input_.size(), position() + reference_lookahead)),
          .bit = bit_};
      const BlockOutput out{.text = content_,
                            .tokens = tokens_,
                            .history_begin = 0,
                            .max_size = max_reference_block,
                            .max_tokens = MiB};
      if (read_block(in, out, block) != ReadStatus::done) return lose_patience(block);
      write(content_.bytes().last(block.size));
      bit_ = block.end_bit;
    }
    bit_ = 8 * divide_up(bit_, 8);
  }

  // False starts that overlap could take quadratic time.
  void lose_patience(const Block& failed) {
    const uint64_t work = failed.size + ((failed.end_bit - failed.begin_bit) / 8);
    if (work > patience_) {
      throw Error(ErrorCode::reference,
                  "the reference file is full of broken deflate streams; use --no-inflate");
    }
    patience_ -= work;
  }

  // The usual zlib header replaces the real one, which the next pass might not notice.
  void join_chunks(size_t size) {
    constexpr std::array<uint8_t, 2> zlib_header{0x78, 0x9C};
    if (size < zlib_header.size()) return;
    write(zlib_header);
    bit_ += 8 * zlib_header.size();
    for (std::optional<size_t> left = size - zlib_header.size(); left;) {
      refill();
      const Bytes rest = input_.bytes().subspan(position());
      if (rest.empty() || (left == 0 && rest.size() < seam_size)) return;
      const size_t count = left == 0 ? seam_size : std::min(*left, rest.size());
      if (left != 0) write(rest.first(count));
      left = left == 0 ? size_after_seam(rest.first(seam_size)) : std::optional(*left - count);
      if (left) bit_ += 8 * count;
    }
  }

  Slice in_;
  Sink& out_;
  Sink& copy_;
  uint64_t& allowance_;
  const Context& context_;
  uint64_t patience_;
  Buffer input_;
  size_t bit_ = 0;
  bool ended_ = false;
  Buffer content_;
  std::vector<Token> tokens_;
};

}  // namespace

void write_stream_contents(RandomSource& reference, Sink& out, const Context& context) {
  const Phase phase(context, "open reference");
  // Real data seldom expands even tenfold, and all of this goes to a temporary file.
  uint64_t allowance = (32 * MiB) + (25 * reference.size());
  std::unique_ptr<Spool> previous;
  for (size_t pass = 0; pass < max_depth; ++pass) {
    auto next = std::make_unique<Spool>(MiB);
    Opener(previous ? *previous : reference, out, *next, allowance, context).run();
    previous = std::move(next);
  }
}

}  // namespace refrain::inflate
