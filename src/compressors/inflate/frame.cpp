#include "compressors/inflate/frame.hpp"

#include <algorithm>

#include "compressors/inflate/recipe.hpp"
#include "compressors/inflate/wrappers.hpp"
#include "io/byte_reader.hpp"
#include "io/streams.hpp"

namespace refrain::inflate {
namespace {

// The first byte of a record. A list of records ends with a zero.
enum RecordFlag : uint8_t {
  is_deflate = 1,
  is_chunked = 2,
  has_window = 4,
  has_model = 8,
  has_recipe = 16,
  has_pieces = 32,
};

// The bytes before a piece are mostly its header if they are fewer than this. Headers hold times and
// checksums that would cut the repeats in the content short, so they are kept apart.
constexpr size_t max_header_gap = 512;

class FrameEncoder {
 public:
  FrameEncoder(const Findings& findings, uint64_t tolerance, Memos* memos)
      : layers_(findings.layers), tolerance_(tolerance), workspace_(memos, unlimited), chooser_(memos) {
    for (size_t depth = 0; depth < layers_.size(); ++depth)
      decisions_[depth].resize(layers_[depth].pieces.size());
  }

  // Decides which pieces within a range of a layer's text are opened, and returns whether any is.
  bool open_within(size_t depth, size_t begin, size_t end) {
    bool any = false;
    for_each_piece(depth, begin, end, [&](const Piece& piece, Decision& decision) {
      if (!piece.chunked) {
        // Lets a short stream have the few bytes that any correction takes.
        constexpr size_t allowance = 4;
        const size_t max_size = allowance + ((piece.end - piece.begin) * tolerance_ / 100);
        decision.recipe = write_recipe(run_of(depth + 1, piece), max_size, chooser_, workspace_);
        if (!decision.recipe) return;
      }
      decision.has_pieces = open_within(depth + 1, piece.content_begin, piece.content_end);
      any = any || decision.is_open();
    });
    return any;
  }

  void write_range(size_t depth, size_t begin, size_t end) {
    const Bytes text = layers_[depth].text.bytes();
    for_each_piece(depth, begin, end, [&](const Piece& piece, const Decision& decision) {
      if (!decision.is_open()) return;
      const Bytes gap = text.subspan(begin, piece.begin - begin);
      (gap.size() < max_header_gap ? headers_ : contents_).write(gap);
      write_record(depth + 1, piece, decision, gap.size());
      const Bytes inner = layers_[depth + 1].text.bytes();
      const size_t plain_end = decision.has_pieces ? piece.content_begin : piece.content_end;
      contents_.write(inner.subspan(piece.window_begin, plain_end - piece.window_begin));
      if (decision.has_pieces) write_range(depth + 1, piece.content_begin, piece.content_end);
      begin = piece.end;
    });
    records_.push_back(0);
    write_varint(records_, end - begin);
    contents_.write(text.subspan(begin, end - begin));
  }

  void write_to(EncodedFrame& frame) {
    const size_t size = layers_[0].text.size();
    contents_.reserve(size + layers_[1].text.size());
    write_range(0, 0, size);
    for (const Buffer* const section : {&records_, &recipes_, &headers_}) {
      write_varint(frame.head, section->size());
      frame.head.write(section->bytes());
    }
    frame.body = std::move(contents_);
  }

 private:
  struct Decision {
    std::optional<Recipe> recipe;
    bool has_pieces = false;

    [[nodiscard]] bool is_open() const { return recipe || has_pieces; }
  };

  template <typename Use>
  void for_each_piece(size_t depth, size_t begin, size_t end, Use use) {
    if (depth == max_depth) return;
    const std::vector<Piece>& pieces = layers_[depth + 1].pieces;
    auto i = static_cast<size_t>(std::ranges::lower_bound(pieces, begin, {}, &Piece::begin) - pieces.begin());
    for (; i < pieces.size() && pieces[i].end <= end; ++i) use(pieces[i], decisions_[depth + 1][i]);
  }

  [[nodiscard]] BlockRun run_of(size_t depth, const Piece& piece) const {
    const Layer& layer = layers_[depth];
    return {.deflate = layers_[depth - 1].text.bytes(),
            .blocks = std::span(layer.blocks).subspan(piece.first_block, piece.block_count),
            .tokens = Tokens(layer.tokens).subspan(piece.first_token),
            .text = {.bytes = layer.text.bytes().subspan(piece.window_begin,
                                                         piece.content_end - piece.window_begin),
                     .window = piece.content_begin - piece.window_begin}};
  }

  void write_record(size_t depth, const Piece& piece, const Decision& decision, size_t gap) {
    const size_t window = piece.content_begin - piece.window_begin;
    const std::optional<Recipe>& recipe = decision.recipe;
    const unsigned flags = (recipe ? is_deflate : is_chunked) | (window > 0 ? has_window : 0) |
                           (recipe && recipe->model != model_ ? has_model : 0) |
                           (recipe && !recipe->code.empty() ? has_recipe : 0) |
                           (decision.has_pieces ? has_pieces : 0);
    records_.push_back(static_cast<uint8_t>(flags));
    write_varint(records_, gap);
    write_varint(records_, piece.content_end - piece.content_begin);
    if ((flags & has_window) != 0) write_varint(records_, window);
    if (!recipe) return write_seams(run_of(depth, piece));
    if ((flags & has_model) != 0) write_varint(records_, (model_ = recipe->model).pack());
    if ((flags & has_recipe) != 0) write_varint(records_, recipe->code.size());
    recipes_.write(recipe->code);
  }

  // A chunk may have been read as several blocks.
  void write_seams(const BlockRun& run) {
    size_t data_size = 0;
    for (size_t i = 0; i + 1 < run.blocks.size(); ++i) {
      data_size += run.blocks[i].size;
      if (run.blocks[i].end_bit == run.blocks[i + 1].begin_bit) continue;
      write_varint(records_, std::exchange(data_size, 0));
      headers_.write(run.deflate.subspan(run.blocks[i].end_bit / 8, seam_size));
    }
    records_.push_back(0);
  }

  const std::array<Layer, max_depth + 1>& layers_;
  uint64_t tolerance_;
  Workspace workspace_;
  ModelChooser chooser_;
  std::array<std::vector<Decision>, max_depth + 1> decisions_;
  Model model_;
  Buffer records_;
  Buffer recipes_;
  Buffer headers_;
  Buffer contents_;
};

class FrameDecoder {
 public:
  FrameDecoder(Cursor frame, FrameLimits limits, Memos* memos)
      : records_(frame.take(frame.varint())),
        recipes_(frame.take(frame.varint())),
        headers_(frame.take(frame.varint())),
        contents_(frame.rest()),
        workspace_(memos, limits.block_tokens()),
        text_left_(limits.text()) {}

  void read_range(size_t depth, MutableBytes plain) {
    FixedSink out(plain);
    while (const uint8_t flags = records_.byte()) {
      if (depth == max_depth) throw_corrupt("deflate streams are nested too deeply");
      read_piece(depth + 1, flags, out);
    }
    out.write(contents_.take(records_.varint()));
    out.expect_full();
  }

  void expect_end() const {
    for (const Cursor& section : {records_, recipes_, headers_, contents_}) section.expect_end();
  }

 private:
  void read_piece(size_t depth, uint8_t flags, Sink& out) {
    const bool chunked = flags == (is_chunked | has_pieces);
    if (!chunked && (flags & ~(has_window | has_model | has_recipe | has_pieces)) != is_deflate) {
      throw_corrupt("a deflate stream has an unknown record");
    }
    const uint64_t gap = records_.varint();
    out.write((gap < max_header_gap ? headers_ : contents_).take(gap));
    const size_t size = records_.varint(max_content_size);
    const size_t window = (flags & has_window) != 0 ? records_.varint(window_size) : 0;
    if (window + size > text_left_) throw_corrupt("a frame of deflate streams has too much content");
    text_left_ -= window + size;

    if (chunked) return write_chunks(size, depth, out);
    if ((flags & has_model) != 0) model_ = Model::unpack(records_.varint());
    const Model model = model_;
    const Bytes code = recipes_.take((flags & has_recipe) != 0 ? records_.varint() : 0);
    Buffer restored;
    if ((flags & has_pieces) != 0) {
      restored.resize(window + size);
      copy_bytes(contents_.take(window), restored.bytes());
      read_range(depth, restored.bytes().subspan(window));
    }
    const Bytes text = (flags & has_pieces) != 0 ? restored.bytes() : contents_.take(window + size);
    follow_recipe(code, model, {.bytes = text, .window = window}, workspace_, out);
  }

  void write_chunks(size_t size, size_t depth, Sink& out) {
    Cursor sizes = records_;
    size_t seam_count = 0;
    while (records_.varint() != 0) ++seam_count;
    Cursor seams(headers_.take(seam_count * seam_size));
    Buffer joined(size);
    read_range(depth, joined.bytes());
    Cursor data(joined.bytes());
    while (!seams.at_end()) {
      out.write(data.take(sizes.varint()));
      out.write(seams.take(seam_size));
    }
    out.write(data.rest());
  }

  Cursor records_;
  Cursor recipes_;
  Cursor headers_;
  Cursor contents_;
  Workspace workspace_;
  Model model_;
  size_t text_left_;
};

}  // namespace

EncodedFrame encode_frame(Findings findings, uint64_t tolerance, Memos* memos) {
  EncodedFrame frame{.plain_size = findings.layers[0].text.size(), .head = {}, .body = {}};
  FrameEncoder encoder(findings, tolerance, memos);
  if (encoder.open_within(0, 0, frame.plain_size)) {
    encoder.write_to(frame);
  } else {
    frame.head.push_back(0);
    frame.body = std::move(findings.layers[0].text);
  }
  return frame;
}

void decode_frame(Bytes frame, MutableBytes plain, FrameLimits limits, Memos* memos) {
  if (Cursor in(frame); in.byte() == 0) {
    copy_bytes(in.take(plain.size()), plain);
    in.expect_end();
    return;
  }
  FrameDecoder decoder(Cursor(frame), limits, memos);
  decoder.read_range(0, plain);
  decoder.expect_end();
}

}  // namespace refrain::inflate
