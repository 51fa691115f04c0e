// Decoding: all of an archive, what is left of it, or ranges.
#include "archive/content_reader.hpp"
#include "archive/decode.hpp"
#include "archive/salvage.hpp"
#include "io/spool.hpp"

namespace refrain {

void decompress(Source& in, Sink& out, const Options& options) { decode_source(in, out, options); }

std::vector<uint8_t> decompress(Bytes archive, const Options& options) {
  MemorySource in(archive);
  // A spool, unlike a vector, can be read back while it grows.
  Spool out(unlimited);
  decompress(in, out, options);
  return guard_allocation([&] {
    std::vector<uint8_t> plain(out.size());
    out.read_at(0, plain);
    return plain;
  });
}

bool salvage(RandomSource& archive, Sink& out, const Options& options, const LostRange& lost) {
  return guard_allocation([&] {
    Job job(options);
    return salvage_archive(Archive(archive, job), &out, lost) != Condition::past_repair;
  });
}

Condition check(Source& archive, const Options& options) {
  NullSink nowhere;
  return decode_source(archive, nowhere, options);
}

Condition check_salvage(RandomSource& archive, const Options& options, const LostRange& lost) {
  return guard_allocation([&] {
    Job job(options);
    return salvage_archive(Archive(archive, job), nullptr, lost);
  });
}

bool repair(RandomSource& archive, Sink& out, const Options& options) {
  return guard_allocation([&] {
    Job job(options);
    const Archive opened(archive, job);
    if (const std::optional<Error> damage = find_damage(opened)) {
      if (damage->code() != ErrorCode::corrupt || opened.file().is_corrected()) throw Error(*damage);
      throw Error(ErrorCode::corrupt,
                  damage->what() + std::string("; without recovery data, it is past repair"));
    }
    Slice in(opened.file());
    WatchedSink watched(out, job);
    copy_all(in, watched);
    job.finish("");
    if (const auto error = opened.incomplete()) throw IncompleteError(*error);
    return opened.file().is_corrected();
  });
}

struct Reader::State {
  State(RandomSource& file, const Options& options) : job(options), archive(file, job), content(archive) {}

  uint64_t read(Extent range, Sink& out, std::optional<uint64_t> limit) {
    WatchedSink watched(out, job, limit);
    guard_allocation([&] { content.read(range, watched); });
    return watched.size();
  }

  Job job;
  Archive archive;
  ContentReader content;
};

Reader::Reader(RandomSource& archive, const Options& options)
    : state_(guard_allocation([&] { return std::make_unique<State>(archive, options); })) {}
Reader::Reader(Reader&& other) noexcept = default;
Reader& Reader::operator=(Reader&& other) noexcept = default;
Reader::~Reader() = default;

uint64_t Reader::size() const { return state_->content.size(); }

size_t Reader::read(uint64_t offset, MutableBytes out) const {
  FixedSink sink(out);
  return state_->read({.offset = offset, .size = out.size()}, sink, std::nullopt);
}

uint64_t Reader::extract(uint64_t offset, uint64_t length, Sink& out) const {
  const uint64_t size =
      state_->read({.offset = offset, .size = length}, out, state_->job.options().max_output);
  state_->job.finish("");
  return size;
}

}  // namespace refrain
