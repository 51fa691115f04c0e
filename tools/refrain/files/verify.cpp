#include "files/verify.hpp"

#include "io/streams.hpp"

namespace refrain::cli {
namespace {

[[noreturn]] void throw_different() { throw Error(ErrorCode::corrupt, "the archive decodes to other bytes"); }

class ComparingSink final : public Sink {
 public:
  explicit ComparingSink(RandomSource& original) : original_(original), rest_(original) {}

  void write(Bytes bytes) override {
    while (!bytes.empty()) {
      // Pieces of this size are still in the cache when they are compared.
      expected_.resize(std::min(bytes.size(), 256 * KiB));
      const MutableBytes piece = expected_.bytes();
      if (rest_.fill(piece) != piece.size() || text_of(piece) != text_of(bytes.first(piece.size()))) {
        throw_different();
      }
      bytes = bytes.subspan(piece.size());
    }
  }
  // What was written equals the original so far, so the decoder needs no copy of its history.
  RandomSource* replay() override { return &original_; }
  [[nodiscard]] std::optional<uint64_t> replay_position() const override { return rest_.replay_position(); }

 private:
  RandomSource& original_;
  Slice rest_;
  Buffer expected_;
};

}  // namespace

void expect_decodes_to(Source& archive, RandomSource& original, const Options& options) {
  ComparingSink decoded(original);
  decompress(archive, decoded, options);
  if (decoded.replay_position() != original.size()) throw_different();
}

size_t VerifiedSource::read(MutableBytes out) {
  const size_t got = file_.read(out);
  if (checks_.keeps_hash) hasher_.write(out.first(got));
  const uint64_t stated = checks_.stated_size;
  if (stated != 0 && (size() > stated || (got == 0 && size() < stated))) {
    throw Error(ErrorCode::io, "--stream-size is " + std::to_string(stated) + ", but the input has " +
                                   (size() > stated ? "more" : "only " + std::to_string(size())) + " bytes");
  }
  return got;
}

void VerifiedSource::verify(RandomSource& archive, Options options) {
  options.max_output = size();
  Slice encoded(archive);
  try {
    if (file_.seekable()) {
      expect_decodes_to(encoded, file_, options);
    } else {
      Hasher decoded;
      decompress(encoded, decoded, options);
      if (decoded.digest128() != hash()) throw_different();
    }
  } catch (const Error& error) {
    file_.expect_unchanged();
    const bool too_long = error.code() == ErrorCode::output_limit;
    throw Error(error.code(), std::string("verification failed: ") +
                                  (too_long ? "the archive decodes to more bytes" : error.what()));
  }
}

}  // namespace refrain::cli
