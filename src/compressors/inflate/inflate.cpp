// Deflate hides every repeat from the stages after it. This stage passes on the content of the deflate
// streams in its input, with the little that it takes to write each again, bit for bit.
#include "compressors/inflate/frame.hpp"
#include "compressors/inflate/parser.hpp"
#include "compressors/inflate/reference.hpp"
#include "compressors/inflate/scanner.hpp"
#include "refrain/plugin.hpp"
#include "runtime/parallel.hpp"

namespace refrain::inflate {
namespace {

// Holds the parses of about 200 MB of source code, which spans several releases of a large package.
constexpr uint64_t max_memo_memory = 96 * MiB;

class Inflate final : public BlockCompressor {
 public:
  explicit Inflate(const Arguments& arguments)
      : limits_{.frame = FrameLimits(arguments.integer("block")),
                .frame_size = arguments.integer("block"),
                .depth = arguments.integer("depth"),
                .ratio = arguments.integer("ratio")},
        tolerance_(arguments.integer("tolerance")) {}

  [[nodiscard]] bool stores_blocks() const override { return true; }
  bool extend_reference(RandomSource& reference, Sink& out, const Context& context) const override {
    write_stream_contents(reference, out, context);
    return true;
  }

  // Even a small input can fill a frame, so its size does not count.
  [[nodiscard]] uint64_t memory(Direction direction, uint64_t /*size*/) const override {
    const FrameLimits frame = limits_.frame;
    if (direction == Direction::decode) return work_memory() + frame.text();
    return job_memory(frame.input() + frame.text(), frame.lists() + block_tokens_memory());
  }
  [[nodiscard]] std::string ways_to_save_memory() const override {
    return "give it a smaller block, or use --no-inflate";
  }
  [[nodiscard]] uint64_t block_size() const override { return limits_.frame.input(); }

  // Inside another stage, the caller has chosen where the block ends.
  void encode_block(Bytes plain, Sink& out, const Context& context) const override {
    MemorySource in(plain);
    ScanLimits whole = limits_;
    whole.frame_size = max_content_size;
    std::optional<Findings> findings = Scanner(in, whole).next_frame();
    if (!findings) return;
    const EncodedFrame frame =
        encode_frame(std::move(*findings), tolerance_, memos_within(context, Direction::encode));
    out.write(frame.head.bytes());
    out.write(frame.body.bytes());
  }

  void decode_block(Bytes encoded, MutableBytes plain, const Context& context) const override {
    const Phase phase(context, "deflate");
    decode_frame(encoded, plain, limits_.frame, memos_within(context, Direction::decode));
  }

  bool cut_blocks(Source& in, BlockSink& frames, const Context& context) const override {
    const uint64_t largest_job = memory(Direction::encode, 0);
    const uint64_t memo_memory =
        std::min(saturating_subtract(context.memory, largest_job) / 2, max_memo_memory);
    memos_.limit_memory(memo_memory);
    const auto write = [&](const EncodedFrame& frame) {
      frames.write(frame.plain_size, frame.head.bytes(), frame.body.bytes());
    };
    OrderedJobs<EncodedFrame> jobs(context.with_memory(context.memory - memo_memory));
    for (Scanner scanner(in, limits_);;) {
      jobs.make_room(largest_job, write);
      std::optional<Findings> findings = scan(scanner, context);
      if (!findings) break;
      const uint64_t needed =
          job_memory(findings->layers[0].text.size() + findings->text_size(), findings->list_memory());
      const bool is_trivial = findings->layers[1].pieces.empty();
      auto job = [this, &context, found = std::move(*findings)]() mutable {
        const Phase phase(context, "predict");
        return encode_frame(std::move(found), tolerance_, &memos_);
      };
      if (is_trivial && jobs.empty()) {
        write(job());
      } else {
        jobs.submit(needed, std::move(job));
      }
    }
    jobs.drain(write);
    return true;
  }

 private:
  static std::optional<Findings> scan(Scanner& scanner, const Context& context) {
    const Phase phase(context, "scan");
    return scanner.next_frame();
  }

  // Every block in flight is given its spare memory, so the memos that they share can have that of one.
  Memos* memos_within(const Context& context, Direction direction) const {
    memos_.limit_memory(std::min(saturating_subtract(context.memory, memory(direction, 0)), max_memo_memory));
    return &memos_;
  }

  [[nodiscard]] uint64_t block_tokens_memory() const { return sizeof(Token) * limits_.frame.block_tokens(); }
  [[nodiscard]] uint64_t work_memory() const { return ParserTables::memory + (2 * block_tokens_memory()); }
  // The texts are copied into the frame, a list may have grown to twice its size, and trials have their own
  // tables.
  [[nodiscard]] uint64_t job_memory(uint64_t texts, uint64_t lists) const {
    return (2 * texts) + (2 * lists) + work_memory() + ParserTables::memory;
  }

  ScanLimits limits_;
  uint64_t tolerance_;
  mutable Memos memos_;
};

}  // namespace
}  // namespace refrain::inflate

REFRAIN_MODULE(compressor, inflate) {
  using namespace refrain;
  using P = Parameter;
  return {
      .summary = "Opens the deflate streams of gzip, zip, PNG, PDF and the like, and restores them exactly",
      .parameters = {{"block", P::Size{KiB, 16 * MiB}, "4M", "bytes of content at which a block ends"},
                     {"depth", P::Integer{1, inflate::max_depth}, "4", "streams are opened to this depth"},
                     {"ratio", P::Integer{1, 1000000}, "100",
                      "input that keeps expanding by more than this factor is left closed"},
                     {"tolerance", P::Integer{0, 100}, "5",
                      "a stream is left closed if its corrections pass this percentage of its size"}},
      .examples = {"inflate(block=1K,tolerance=100)"},
      .create = construct<inflate::Inflate>,
      .shrinkable = {{.parameter = "block", .least = 256 * KiB}}};
}
