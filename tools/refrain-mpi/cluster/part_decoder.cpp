#include "cluster/part_decoder.hpp"

#include "cluster/cpu_time.hpp"
#include "cluster/frame_list.hpp"
#include "runtime/resources.hpp"
#include "simd/complement.hpp"

namespace refrain::cluster {
namespace {

using longrange::BlockStore;
using longrange::Request;

void deliver(const Request& request, Bytes source) {
  if (request.reverse) {
    simd::reverse_complement(source, request.target);
  } else {
    copy_bytes(source, request.target);
  }
}

struct OverBudget : std::exception {};

// Passes reads on until the bytes are spent or the deadline has passed.
class Metered final : public RandomSource {
 public:
  Metered(RandomSource& source, uint64_t& bytes_left, std::chrono::nanoseconds deadline)
      : source_(source), bytes_left_(bytes_left), deadline_(deadline) {}

  [[nodiscard]] uint64_t size() const override { return source_.size(); }
  void read_at(uint64_t offset, MutableBytes out) override {
    if (out.size() > bytes_left_ || thread_cpu_time() > deadline_) throw OverBudget();
    bytes_left_ -= out.size();
    source_.read_at(offset, out);
  }

 private:
  RandomSource& source_;
  uint64_t& bytes_left_;
  std::chrono::nanoseconds deadline_;
};

// Some blocks of a stream, with an index of their own, so that they form a stream.
class Excerpt final : public RandomSource {
 public:
  Excerpt(RandomSource& stream, const BlockStore& store, size_t first, size_t last)
      : stream_(stream),
        begin_(first > 0 ? end_of(store[first - 1].frame) : 0),
        frames_size_(end_of(store[last].frame) - begin_) {
    Buffer index;
    for (size_t number = first; number <= last; ++number) write_frame_header(index, store[number].frame);
    write_end_of_frames(ending_, index.bytes());
  }

  [[nodiscard]] uint64_t size() const override { return frames_size_ + ending_.size(); }
  // A read lies within a block or within the index.
  void read_at(uint64_t offset, MutableBytes out) override {
    if (offset < frames_size_) {
      stream_.read_at(begin_ + offset, out);
    } else {
      copy_bytes(ending_.bytes().subspan(offset - frames_size_, out.size()), out);
    }
  }

 private:
  static uint64_t end_of(const Frame& frame) { return frame.encoded_offset + frame.encoded_size; }

  RandomSource& stream_;
  uint64_t begin_;
  uint64_t frames_size_;
  Buffer ending_;
};

}  // namespace

// The lists of copies get half of the memory, and the blocks the other half.
PartDecoder::PartDecoder(BlockStore& store, RandomSource& written, Range part, MutableBytes bytes,
                         const Context& context)
    : store_(store),
      written_(written),
      part_(part),
      bytes_(bytes),
      context_(context.with_memory(context.memory / 2)) {
  if (part.empty()) return;
  store.begin_pass();
  OrderedJobs<bool> jobs(context_.with_memory(context_.memory / 2));
  for (size_t number = store.find(part.begin); number <= store.find(part.end - 1); ++number) {
    add_block(number, jobs);
    // Tracing works on a second list.
    require_memory(context_, (within_.capacity() + (2 * missing_.capacity())) * sizeof(Request),
                   "the copies of a part");
  }
  jobs.drain([](bool /*done*/) {});
  std::ranges::sort(missing_, {}, &Request::begin);
}

void PartDecoder::add_block(size_t number, OrderedJobs<bool>& jobs) {
  const longrange::SearchableBlock& searchable = store_.get(number, part_.end, context_);
  const longrange::Block& block = searchable.block;
  uint64_t position = block.position;
  const auto advance = [&](uint64_t count) {
    const uint64_t begin = std::exchange(position, position + count);
    return Range{.begin = std::clamp(begin, part_.begin, part_.end),
                 .end = std::clamp(position, part_.begin, part_.end)};
  };
  // These count their positions among the block's literals.
  std::vector<Request> literals;
  uint64_t literal_count = 0;
  const auto add_literals = [&](uint64_t count) {
    const Range target = advance(count);
    literal_count += count;
    if (target.empty()) return;
    literals.push_back({.end = literal_count - (position - target.end),
                        .target = bytes_.subspan(target.begin - part_.begin, target.size()),
                        .reverse = false});
  };
  for (const longrange::Copy& copy : block.copies) {
    add_literals(copy.literals);
    const longrange::Diagonal diagonal = copy.diagonal(position);
    add_copy(diagonal, advance(copy.length));
  }
  add_literals(searchable.layout.literal_count - literal_count);
  if (literals.empty()) return;

  const longrange::BlockCodec& codec = *store_.stream_of(number).codec;
  const uint64_t memory =
      codec.memory(Direction::decode, searchable.layout.literal_count, 2 * literals.size());
  jobs.make_room(memory, [](bool /*done*/) {});
  jobs.submit(memory, [&codec, inner = context_.with_memory(memory), layout = searchable.layout,
                       literals = std::move(literals), encoded = store_.encoded_literals(searchable)] {
    const Buffer decoded = codec.decode_literals(encoded.bytes(), layout, inner, literals.back().end);
    for (const Request& run : literals) deliver(run, decoded.bytes().subspan(run.begin(), run.target.size()));
    return true;
  });
}

void PartDecoder::add_copy(longrange::Diagonal diagonal, Range target) {
  if (target.empty()) return;
  Request request{
      .end = longrange::Copy::along(diagonal, target.begin, 0, target.size()).source + target.size(),
      .target = bytes_.subspan(target.begin - part_.begin, target.size()),
      .reverse = diagonal.reverse};
  if (request.end > part_.begin) within_.push_back(request.take_from(part_.begin));
  if (!request.empty()) missing_.push_back(request);
}

void PartDecoder::fetch_before(uint64_t end) {
  // Reading across a gap this small costs less than another system call.
  constexpr uint64_t max_gap = 4 * KiB;
  const auto later = std::ranges::lower_bound(missing_, end, {}, &Request::begin);
  std::vector<Request> remains;
  Buffer window;
  Range held;
  for (auto next = missing_.begin(); next != later; ++next) {
    if (next->end > end) remains.push_back(next->take_from(end));
    if (!next->reverse && next->target.size() > chunk_size) {
      written_.read_at(next->begin(), next->target);
      continue;
    }
    if (next->end > held.end) {
      held = {.begin = next->begin(), .end = next->end};
      for (auto other = next;
           other != later && other->begin() <= held.end + max_gap && other->end <= held.begin + chunk_size;
           ++other)
        held.end = std::max(held.end, std::min(other->end, end));
      window.resize(held.size());
      written_.read_at(held.begin, window.bytes());
    }
    deliver(*next, window.bytes().subspan(next->begin() - held.begin, next->target.size()));
  }
  missing_.insert(missing_.erase(missing_.begin(), later), remains.begin(), remains.end());
}

void PartDecoder::trace(uint64_t floor, Budget budget) {
  // The clock is read only between blocks. No step of the resolver is quicker than this.
  constexpr std::chrono::nanoseconds least_step{10};
  const auto max_steps = static_cast<uint64_t>(budget.time / least_step);
  if (missing_.empty() || missing_.size() > max_steps) return;
  const BlockStore::Stream& stream = store_.streams().back();
  const std::shared_ptr<RandomSource> encoded = stream.open();
  const std::chrono::nanoseconds deadline = thread_cpu_time() + budget.time;
  Metered archive(*encoded, budget.bytes_read, deadline);
  Metered written(written_, budget.bytes_read, deadline);

  // To this store, all before its first block is a reference file.
  const size_t first = store_.find(floor);
  BlockStore round(store_[first].position);
  auto excerpt = std::make_shared<Excerpt>(archive, store_, first, store_.find(part_.begin - 1));
  round.add(stream.codec, [excerpt] { return excerpt; }, {}, context_);
  try {
    if (resolve_requests(round, &written, missing_, max_steps, context_)) missing_.clear();
  } catch (const OverBudget&) {
    return;
  }
}

void PartDecoder::finish() {
  for (const Request& copy : within_) {
    const size_t source = copy.begin() - part_.begin;
    if (copy.reverse) {
      deliver(copy, bytes_.subspan(source, copy.target.size()));
      continue;
    }
    // A copy that overlaps its source is periodic, so each step can double what is there.
    const auto distance = static_cast<size_t>(copy.target.data() - bytes_.subspan(source).data());
    for (size_t done = 0; done < copy.target.size();) {
      const size_t count = std::min(distance + done, copy.target.size() - done);
      copy_bytes(bytes_.subspan(source, count), copy.target.subspan(done));
      done += count;
    }
  }
}

}  // namespace refrain::cluster
