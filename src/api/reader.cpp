#include <algorithm>

#include "api/archived_spec.hpp"
#include "api/content_sink.hpp"
#include "api/correction.hpp"
#include "api/salvage.hpp"
#include "api/stored_members.hpp"
#include "container/member_index.hpp"
#include "pipeline/redecoded.hpp"
#include "runtime/parallel.hpp"

namespace refrain {
namespace {

constexpr uint64_t extract_piece_size = 8 * MiB;

class OpenMember {
 public:
  OpenMember(RandomSource& archive, const container::Member& member, const Surroundings& surroundings,
             const Context& context, ReferenceFile& reference)
      : member_(member),
        context_(context),
        payload_(archive, member, context.memory / 4),
        pipeline_(archived_spec(member.header), Direction::decode, context, 0) {
    reference.supply(pipeline_, member.header.reference);
    pipeline_.set_surroundings(surroundings);
    with_threads(context_, [&] { content_ = pipeline_.open(payload_); });
    seekable_ = content_ != nullptr;
    if (!seekable_) content_ = std::make_unique<Redecoded>(size(), 0, decoder());
    if (content_->size() != size()) throw_corrupt("the block index does not agree with the end record");
  }

  void read(uint64_t offset, MutableBytes out) {
    with_threads(context_, [&] { content_->read_at(offset, out); });
  }

  void extract(uint64_t offset, uint64_t length, Sink& out) {
    // Decoding in order is several times faster for each byte than resolving ranges.
    const bool mostly_wanted = length == size() || (length > extract_piece_size && length > offset / 4);
    if (!seekable_ || mostly_wanted) {
      decode_range(decoder(), size(), offset, length, out);
      return;
    }
    Buffer piece;
    for (const uint64_t end = offset + length; offset < end; offset += piece.size()) {
      piece.resize(std::min({end - offset, extract_piece_size, std::max(context_.memory / 8, 64 * KiB)}));
      read(offset, piece.bytes());
      out.write(piece.bytes());
    }
  }

 private:
  [[nodiscard]] uint64_t size() const { return member_.end.content_size; }

  Redecoded::Decode decoder() {
    return [this](Sink& out) {
      Slice in(payload_);
      ContentSink content(out, 0, member_.header.hash_kind, context_);
      pipeline_.run(in, content);
      content.check(member_.end);
    };
  }

  const container::Member& member_;
  Context context_;
  container::Payload payload_;
  Pipeline pipeline_;
  std::unique_ptr<RandomSource> content_;
  bool seekable_ = false;
};

// Takes the salvaged content of an archive, and passes on a range of it up to the first lost byte.
class SalvagedRange final : public ContentSalvageSink {
 public:
  struct Stop : std::exception {};

  SalvagedRange(Extent range, Sink& out) : range_(range), out_(out) {}

  void write(Bytes bytes) override {
    const uint64_t from = std::max(position_, range_.offset);
    const uint64_t to = std::min(position_ + bytes.size(), range_.end());
    if (from < to) out_.write(bytes.subspan(from - position_, to - from));
    position_ += bytes.size();
    if (position_ >= range_.end()) throw Stop();
  }
  void lose(uint64_t count) override {
    if (position_ + count > range_.offset) throw Stop();
    position_ += count;
  }
  void lose_unknown() override { throw Stop(); }
  [[nodiscard]] uint64_t written() const {
    return std::clamp(position_, range_.offset, range_.end()) - range_.offset;
  }

 private:
  Extent range_;
  Sink& out_;
  uint64_t position_ = 0;
};

}  // namespace

class Reader::State {
 public:
  State(RandomSource& archive, const Options& options, Warn warn)
      : job_(options),
        reference_(job_),
        salvages_(warn != nullptr),
        correction_(&archive, job_, std::move(warn)) {
    try {
      with_correction([&] { list_members(); });
    } catch (const Error& error) {
      if (!can_salvage(error)) rethrow_explained(error, std::nullopt);
      unlisted_ = error;
      for (const container::FoundMember& found : wreck_->survey().members) {
        starts_.back() = std::min(size() + (found.end ? found.end->content_size : 0), max_content_size);
      }
    }
  }

  [[nodiscard]] uint64_t size() const { return starts_.back(); }
  Job& job() { return job_; }

  // Gives the part of a range that exists to `out`, and returns its length. `from_member(member, offset in
  // it, length)` does that for an intact member. `done()` says how much has arrived, also after a failure.
  template <typename FromMember, typename Done>
  uint64_t deliver(Extent range, Sink& out, FromMember from_member, Done done) {
    range.offset = std::min(range.offset, max_content_size);
    range.size =
        std::min(range.size, saturating_subtract(unlisted_ ? max_content_size : size(), range.offset));
    const auto rest = [&] { return Extent{.offset = range.offset + done(), .size = range.size - done()}; };
    try {
      if (unlisted_) throw Error(*unlisted_);
      with_correction([&] { for_each_part(rest(), from_member); });
    } catch (const Error& error) {
      const Extent missing = rest();
      // A failure after the last byte is that of the content's checksum.
      const uint64_t salvaged = missing.size > 0 && can_salvage(error) ? salvage(missing, out) : 0;
      if (salvaged == 0 || salvaged < missing.size) rethrow_explained(error, missing.offset + salvaged);
      correction_.warn(error.what() + std::string("; the range does not depend on the damage"));
    }
    return range.size;
  }

 private:
  void list_members() {
    open_.reset();
    members_ = container::find_members(correction_.current(), job_.context().memory / 4,
                                       correction_.hooks().unfinished);
    std::vector<uint64_t> starts{0};
    for (const container::Member& member : members_) {
      starts.push_back(starts.back() + member.end.content_size);
      if (starts.back() > max_content_size) throw_corrupt("the content has an impossible size");
    }
    starts_ = std::move(starts);
  }

  // Runs `work`, and after damage once more on the corrected archive.
  void with_correction(const std::function<void()>& work) {
    try {
      work();
      return;
    } catch (const Error& error) {
      const auto is_unprotected = [](const container::Member& member) { return member.header.recovery == 0; };
      const bool unprotected = !members_.empty() && std::ranges::all_of(members_, is_unprotected);
      if (!container::may_be_damage(error) || unprotected || correction_.was_tried() ||
          correction_.corrected() == nullptr) {
        throw;
      }
    }
    if (!members_.empty()) list_members();
    work();
  }

  [[noreturn]] void rethrow_explained(const Error& error, std::optional<uint64_t> content_offset) const {
    if (!is_bad_archive(error)) throw;
    throw correction_.explained(error, content_offset);
  }

  // No range of two mixed archives is given, since it might be from either.
  bool can_salvage(const Error& error) {
    const bool is_damage =
        members_.empty() ? container::may_be_damage(error) : error.code() == ErrorCode::corrupt;
    if (!salvages_ || !is_damage) return false;
    if (!wreck_) wreck_ = std::make_unique<Wreck>(correction_.current(), job_);
    return !wreck_->survey().members.empty() && !wreck_->survey().mixed;
  }

  uint64_t salvage(Extent range, Sink& out) {
    open_.reset();
    SalvagedRange part(range, out);
    try {
      wreck_->salvage(reference_, part);
    } catch (const SalvagedRange::Stop&) {
      return part.written();
    }
    return part.written();
  }

  template <typename Use>
  void for_each_part(Extent range, Use use) {
    if (range.size > saturating_subtract(size(), range.offset)) throw_truncated();
    for (uint64_t offset = range.offset; offset < range.end();) {
      const auto number =
          static_cast<size_t>(std::ranges::upper_bound(starts_, offset) - starts_.begin()) - 1;
      const uint64_t count = std::min(range.end(), starts_[number + 1]) - offset;
      use(open(number), offset - starts_[number], count);
      offset += count;
    }
  }

  OpenMember& open(size_t number) {
    if (!open_ || open_number_ != number) {
      open_.reset();
      const container::Member& member = members_[number];
      open_ = std::make_unique<OpenMember>(
          correction_.current(), member,
          surroundings_among(members_, correction_, number, member.header, job_.context().memory / 4),
          job_.context_for(member.end.content_size), reference_);
      open_number_ = number;
    }
    return *open_;
  }

  Job job_;
  ReferenceFile reference_;
  bool salvages_;
  Correction correction_;
  std::vector<container::Member> members_;
  // Where each member's content starts, and then the total size.
  std::vector<uint64_t> starts_{0};
  std::unique_ptr<OpenMember> open_;
  size_t open_number_ = 0;
  // Why the members could not be listed. Every range is then salvaged.
  std::optional<Error> unlisted_;
  std::unique_ptr<Wreck> wreck_;
};

Reader::Reader(RandomSource& archive, const Options& options, Warn warn)
    : state_(guard_allocation([&] { return std::make_unique<State>(archive, options, std::move(warn)); })) {}
Reader::Reader(RandomSource& archive, const Options& options) : Reader(archive, options, nullptr) {}
Reader::Reader(Reader&& other) noexcept = default;
Reader& Reader::operator=(Reader&& other) noexcept = default;
Reader::~Reader() = default;

uint64_t Reader::size() const { return state_->size(); }

size_t Reader::read(uint64_t offset, MutableBytes out) {
  return guard_allocation([&] {
    FixedSink sink(out);
    const auto from_member = [&](OpenMember& member, uint64_t start, uint64_t count) {
      member.read(start, sink.rest().first(count));
      sink = FixedSink(sink.rest().subspan(count));
      state_->job().advance(0, count);
    };
    return state_->deliver({.offset = offset, .size = out.size()}, sink, from_member,
                           [&] { return out.size() - sink.rest().size(); });
  });
}

uint64_t Reader::extract(uint64_t offset, uint64_t length, Sink& out) {
  return guard_allocation([&] {
    Job& job = state_->job();
    WatchedSink watched(out, job, job.options().max_output.value_or(unlimited));
    const uint64_t total = state_->deliver(
        {.offset = offset, .size = length}, watched,
        [&](OpenMember& member, uint64_t start, uint64_t count) { member.extract(start, count, watched); },
        [&] { return watched.size(); });
    job.finish("");
    return total;
  });
}

}  // namespace refrain
