#include "compressors/inflate/scanner.hpp"

#include <algorithm>

#include "compressors/inflate/wrappers.hpp"

namespace refrain::inflate {
namespace {

// The credit at the start lets a disk image begin with zeros. Its cap bounds the time that a bomb
// takes, however much input came before it.
constexpr uint64_t first_credit = 32 * MiB;
constexpr uint64_t max_credit = GiB;

// Input is read in steps of this size, which is several usual blocks.
constexpr size_t read_step = 256 * KiB;
// A stream within a stream is followed in steps of this size. Each step decodes one block in vain, and a
// larger step could overfill the frame.
constexpr size_t inner_step = 96 * KiB;

// With its header, a shorter stream gains less than its record costs.
constexpr size_t min_stream_size = 20;
// Noise holds a valid zlib stream about once in 50 MB, but none as long as this.
constexpr size_t max_chance_size = KiB;
// A stream that breaks off is left closed, unless so much of it was sound.
constexpr size_t min_sound_size = 64 * KiB;

}  // namespace

// Scans the text of one layer, and writes the next. While it is in a stream, the level below it scans
// the content of that stream.
class Scanner::Level {
 public:
  Level(Scanner& scanner, size_t depth) : scanner_(scanner), depth_(depth) {}

  [[nodiscard]] size_t position() const { return bit_ / 8; }
  [[nodiscard]] bool is_in_stream() const { return kind_ != Wrapper::Kind::none; }

  // Goes on in the first `end` bytes of its text. Returns false if it needs more than those.
  bool step(size_t end, bool complete) {
    const Bytes bytes = scanner_.findings_.layers[depth_].text.bytes().first(end);
    if (!is_in_stream()) return find_stream(bytes, complete);
    const bool moved =
        kind_ == Wrapper::Kind::chunks ? read_chunk(bytes, complete) : read_deflate(bytes, complete);
    if (is_in_stream() && layer().text.size() >= scanned_ + inner_step) scan_content(false);
    return moved;
  }

  // Ends the piece in progress with the frame, and moves what is still needed to the next frame.
  // Returns how many bytes of its own input it has no more use for.
  size_t carry_over(Findings& next) {
    if (is_in_stream()) {
      scan_content(false);
      end_piece();
      const Bytes text = layer().text.bytes();
      size_t dropped = std::max(history_begin_, saturating_subtract(text.size(), window_size));
      if (Level* const inner = below()) {
        dropped = std::min(dropped, inner->carry_over(next));
        inner->drop(dropped, text.size() - dropped);
      }
      next.layers[depth_ + 1].text.write(text.subspan(dropped));
      history_begin_ = saturating_subtract(history_begin_, dropped);
      scanned_ = text.size() - dropped;
      spans_frames_ = true;
    }
    return saturating_subtract(position(), wrapper_lookbehind);
  }

  // Its input has lost `count` bytes at the front, and the new frame begins at `frame_begin`.
  void drop(size_t count, size_t frame_begin) {
    bit_ -= 8 * count;
    open_from_ = frame_begin;
  }

 private:
  [[nodiscard]] FrameLimits limits() const { return scanner_.limits_.frame; }
  Layer& layer() { return scanner_.findings_.layers[depth_ + 1]; }
  Level* below() { return depth_ + 1 < scanner_.levels_.size() ? &scanner_.levels_[depth_ + 1] : nullptr; }

  bool find_stream(Bytes bytes, bool complete) {
    const Wrapper wrapper = find_wrapper(bytes, position(), complete);
    // A frame must not end just after a header, since a stream that spans frames is taken to be real.
    const size_t stop = depth_ == 0 ? scanner_.limits_.frame_size : unlimited;
    if (wrapper.kind == Wrapper::Kind::none || wrapper.noticed >= stop) {
      bit_ = 8 * std::min(wrapper.noticed, stop);
      return false;
    }
    begin_stream(wrapper);
    if (Level* const inner = below(); inner != nullptr && wrapper.kind == Wrapper::Kind::chunks) {
      constexpr size_t zlib_header_size = 2;
      inner->skipped_header_ = zlib_header_size;
    }
    return true;
  }

  void begin_stream(const Wrapper& wrapper) {
    kind_ = wrapper.kind;
    noticed_ = wrapper.noticed;
    bit_ = 8 * wrapper.data;
    chunk_left_ = wrapper.chunk_size;
    is_weak_ = wrapper.is_weak;
    spans_frames_ = false;
    history_begin_ = scanned_ = layer().text.size();
    if (Level* const inner = below()) {
      inner->bit_ = 8 * history_begin_;
      inner->open_from_ = history_begin_;
      inner->skipped_header_ = 0;
    }
  }

  void scan_content(bool complete) {
    scanned_ = layer().text.size();
    Level* const inner = below();
    if (inner == nullptr) return;
    if (inner->skipped_header_ != 0) {
      if (scanned_ < inner->position() + inner->skipped_header_) return;
      const size_t data = inner->position() + std::exchange(inner->skipped_header_, 0);
      inner->begin_stream({.kind = Wrapper::Kind::deflate, .noticed = inner->position(), .data = data});
    }
    while (inner->step(scanned_, complete)) {
    }
  }

  [[nodiscard]] size_t room() const {
    return saturating_subtract(limits().text(), scanner_.findings_.text_size());
  }
  [[nodiscard]] bool lists_are_full() const { return scanner_.findings_.list_memory() > limits().lists(); }

  bool read_deflate(Bytes bytes, bool complete) {
    Layer& out = layer();
    const bool is_at_limit = bytes.size() >= position() + limits().block_input();
    if (is_at_limit) bytes = bytes.first(position() + limits().block_input());
    const bool has_room = !lists_are_full();
    const size_t max_size = has_room ? std::min<uint64_t>(room(), scanner_.credit_) : 0;
    Block block;
    const ReadStatus status = read_block({.bytes = bytes, .bit = bit_},
                                         {.text = out.text,
                                          .tokens = out.tokens,
                                          .history_begin = history_begin_,
                                          .max_size = max_size,
                                          .max_tokens = limits().block_tokens()},
                                         block);
    // Work in vain counts too, so that false starts cannot take quadratic time.
    const bool is_paid = scanner_.spend(std::max<uint64_t>(block.size, (block.end_bit - bit_) / 8));
    if (status == ReadStatus::cut_short && !complete && !is_at_limit && is_paid) return false;
    if (status == ReadStatus::done && has_room) {
      add(block);
      if (block.final) {
        bit_ = 8 * divide_up(bit_, 8);
        end_stream(spans_frames_ || is_worth_opening(bytes.subspan(position())));
      }
      if (block.final || is_paid) return true;
    }
    const bool is_sound = spans_frames_ || position() - noticed_ >= min_sound_size;
    end_stream(is_sound);
    // What only looked like a stream may hide a real one.
    if (!is_sound) bit_ = 8 * (noticed_ + 1);
    return true;
  }

  // For a stream that has just ended, and began in this frame.
  bool is_worth_opening(Bytes after) {
    const size_t size = position() - noticed_;
    const bool is_doubtful = is_weak_ && size <= max_chance_size;
    return size >= min_stream_size &&
           !(is_doubtful && lacks_zlib_checksum(layer().text.bytes().subspan(history_begin_), after));
  }

  bool read_chunk(Bytes bytes, bool complete) {
    size_t begin = position();
    std::optional<size_t> left = chunk_left_;
    if (left == 0) {
      if (bytes.size() <= begin + seam_size && !complete) return false;
      left =
          bytes.size() > begin + seam_size ? size_after_seam(bytes.subspan(begin, seam_size)) : std::nullopt;
      begin += seam_size;
    } else if (begin == bytes.size() && !complete) {
      return false;
    }
    const size_t size = left ? std::min({*left, bytes.size() - begin, inner_step, room()}) : 0;
    if (!left || size == 0 || lists_are_full()) {
      end_stream(true);
      return true;
    }
    chunk_left_ = *left - size;
    layer().text.write(bytes.subspan(begin, size));
    add({.begin_bit = 8 * begin, .end_bit = 8 * (begin + size), .size = static_cast<uint32_t>(size)});
    return true;
  }

  // The text and the tokens of the block are already in the layer.
  void add(const Block& block) {
    Layer& out = layer();
    bit_ = block.end_bit;
    if (block.begin_bit / 8 < open_from_) {
      // It began in the last frame, so it stays closed in both. Its content is only history.
      if (Level* const inner = below()) inner->open_from_ = out.text.size();
      return;
    }
    if (!piece_) {
      const size_t content_begin = out.text.size() - block.size;
      const bool chunked = kind_ == Wrapper::Kind::chunks;
      piece_ = {.chunked = chunked,
                .begin = block.begin_bit / 8,
                .window_begin =
                    std::max(history_begin_, saturating_subtract(content_begin, chunked ? 0 : window_size)),
                .content_begin = content_begin,
                .first_block = out.blocks.size(),
                .first_token = out.tokens.size() - block.token_count};
    }
    out.blocks.push_back(block);
  }

  void end_piece() {
    if (!piece_) return;
    auto& piece = *piece_;
    piece.end = position();
    piece.content_end = layer().text.size();
    piece.block_count = layer().blocks.size() - piece.first_block;
    layer().pieces.push_back(piece);
    piece_.reset();
  }

  void end_stream(bool keeps_piece) {
    if (keeps_piece && piece_) {
      scan_content(true);
      end_piece();
    }
    abandon();
    bit_ = 8 * position();
  }

  void abandon() {
    kind_ = Wrapper::Kind::none;
    piece_.reset();
    if (Level* const inner = below(); inner != nullptr && inner->is_in_stream()) inner->abandon();
  }

  Scanner& scanner_;
  size_t depth_;
  // In its input: where it stands, and from where blocks can be opened in this frame.
  size_t bit_ = 0;
  size_t open_from_ = 0;
  // If not zero, a deflate stream is known to begin after this many bytes.
  size_t skipped_header_ = 0;

  // The stream in progress.
  Wrapper::Kind kind_ = Wrapper::Kind::none;
  size_t noticed_ = 0;
  size_t chunk_left_ = 0;
  bool is_weak_ = false;
  bool spans_frames_ = false;
  std::optional<Piece> piece_;
  // In its output: where the stream begins, and how much of it the level below has been shown.
  size_t history_begin_ = 0;
  size_t scanned_ = 0;
};

Scanner::Scanner(Source& in, const ScanLimits& limits) : in_(in), limits_(limits), credit_(first_credit) {
  for (size_t depth = 0; depth < limits.depth; ++depth) levels_.emplace_back(*this, depth);
}

Scanner::~Scanner() = default;

void Scanner::read_more(size_t count) { ended_ = findings_.layers[0].text.append_from(in_, count) < count; }

bool Scanner::spend(uint64_t bytes) {
  const bool covered = bytes <= credit_;
  credit_ = saturating_subtract(credit_, bytes);
  return covered;
}

bool Scanner::frame_is_full() const {
  // Literals take four bytes of tokens each, so they fill the lists first.
  return std::max({levels_.front().position(), findings_.text_size() - carried_text_,
                   findings_.list_memory() / 2}) >= limits_.frame_size;
}

std::optional<Findings> Scanner::next_frame() {
  Level& top = levels_.front();
  Buffer& input = findings_.layers[0].text;
  input.reserve(std::min(limits_.frame_size, in_.size_hint().value_or(limits_.frame.unit)) + (2 * read_step));
  carried_text_ = findings_.text_size();
  // A frame has at least one byte.
  while (top.position() == 0 || !frame_is_full()) {
    // Reading ahead saves decoding a block twice.
    if (!ended_ && input.size() - top.position() < read_step / 2) read_more(read_step);
    if (top.position() > credited_) {
      credit_ = std::min(max_credit, credit_ + (limits_.ratio * (top.position() - credited_)));
      credited_ = top.position();
    }
    const size_t before = top.position();
    if (top.step(input.size(), ended_) || top.position() > before) continue;
    if (ended_) break;
    read_more(read_step);
  }
  const size_t size = top.position();
  if (size == 0) return std::nullopt;

  Findings next;
  top.carry_over(next);
  top.drop(size, 0);
  credited_ = saturating_subtract(credited_, size);
  next.layers[0].text.write(input.bytes().subspan(size));
  input.resize(size);
  return std::exchange(findings_, std::move(next));
}

}  // namespace refrain::inflate
