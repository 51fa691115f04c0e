#include <algorithm>

#include "api/content_sink.hpp"
#include "api/job.hpp"
#include "api/reference.hpp"
#include "container/member_index.hpp"
#include "core/parallel.hpp"
#include "core/redecoded.hpp"
#include "core/resolve.hpp"

namespace refrain {
namespace {

constexpr uint64_t extract_piece_size = 8 * MiB;

class OpenMember {
 public:
  OpenMember(RandomSource& archive, const container::Member& member, const Context& context,
             ReferenceFile& reference)
      : member_(member),
        context_(context),
        payload_(archive, member),
        pipeline_(resolve_archived(member.header.spec), Direction::decode, context, 0) {
    reference.supply(pipeline_, member.header.reference);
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
      ContentSink content(out, 0);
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

}  // namespace

class Reader::State {
 public:
  State(RandomSource& archive, const Options& options)
      : archive_(archive),
        job_(options),
        reference_(job_),
        members_(container::find_members(archive, job_.context().memory / 4)) {
    for (const container::Member& member : members_) {
      starts_.push_back(starts_.back() + member.end.content_size);
      if (starts_.back() > max_content_size) throw_corrupt("the content has an impossible size");
    }
  }

  [[nodiscard]] uint64_t size() const { return starts_.back(); }
  Job& job() { return job_; }

  // Calls use(member, offset in it, length) for the parts of a range. Returns their total length.
  template <typename Use>
  uint64_t for_each_part(uint64_t offset, uint64_t length, Use use) {
    length = std::min(length, saturating_subtract(size(), offset));
    for (uint64_t left = length; left > 0;) {
      const auto number =
          static_cast<size_t>(std::ranges::upper_bound(starts_, offset) - starts_.begin()) - 1;
      const uint64_t count = std::min(left, starts_[number + 1] - offset);
      use(open(number), offset - starts_[number], count);
      offset += count;
      left -= count;
    }
    return length;
  }

 private:
  OpenMember& open(size_t number) {
    if (!open_ || open_number_ != number) {
      open_.reset();
      const container::Member& member = members_[number];
      open_ = std::make_unique<OpenMember>(archive_, member, job_.context_for(member.end.content_size),
                                           reference_);
      open_number_ = number;
    }
    return *open_;
  }

  RandomSource& archive_;
  Job job_;
  ReferenceFile reference_;
  std::vector<container::Member> members_;
  // Where each member's content starts, and then the total size.
  std::vector<uint64_t> starts_{0};
  std::unique_ptr<OpenMember> open_;
  size_t open_number_ = 0;
};

Reader::Reader(RandomSource& archive, const Options& options)
    : state_(guard_allocation([&] { return std::make_unique<State>(archive, options); })) {}
Reader::Reader(Reader&& other) noexcept = default;
Reader& Reader::operator=(Reader&& other) noexcept = default;
Reader::~Reader() = default;

uint64_t Reader::size() const { return state_->size(); }

size_t Reader::read(uint64_t offset, MutableBytes out) {
  return guard_allocation([&] {
    return state_->for_each_part(offset, out.size(), [&](OpenMember& member, uint64_t start, uint64_t count) {
      member.read(start, out.first(count));
      out = out.subspan(count);
      state_->job().advance(0, count);
    });
  });
}

uint64_t Reader::extract(uint64_t offset, uint64_t length, Sink& out) {
  return guard_allocation([&] {
    Job& job = state_->job();
    WatchedSink watched(out, job, job.options().max_output.value_or(unlimited));
    const uint64_t total = state_->for_each_part(
        offset, length,
        [&](OpenMember& member, uint64_t start, uint64_t count) { member.extract(start, count, watched); });
    job.finish("");
    return total;
  });
}

}  // namespace refrain
