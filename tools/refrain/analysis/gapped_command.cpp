#include "analysis/gapped_command.hpp"

#include <charconv>

#include "runtime/parallel.hpp"

namespace refrain::cli {
namespace {

// Writing a pair in decimal takes longer than finding it, so batches of lines are made in parallel.
class GappedLines {
 public:
  // Room for four batches, so that formatting overlaps searching and writing.
  static constexpr uint64_t memory = 2 * MiB;

  GappedLines(Sink& out, uint64_t text_size, const Context& context)
      : out_(out),
        longest_number_(std::to_string(text_size).size()),
        job_memory_(batch_size * (sizeof(GappedPair) + (3 * (longest_number_ + 1)))),
        jobs_(context.with_memory(memory - job_memory_)) {}

  void add(std::span<const GappedPair> pairs) {
    while (!pairs.empty()) {
      const auto part = pairs.first(std::min(pairs.size(), batch_size - batch_.pairs.size()));
      batch_.pairs.insert(batch_.pairs.end(), part.begin(), part.end());
      pairs = pairs.subspan(part.size());
      if (batch_.pairs.size() == batch_size) submit();
    }
  }

  void finish() {
    submit();
    jobs_.drain([&](Batch batch) { write(std::move(batch)); });
  }

 private:
  // Large enough to outweigh the cost of a task, and small enough to stay in the cache.
  static constexpr size_t batch_size = 8 * KiB;

  struct Batch {
    std::vector<GappedPair> pairs;
    std::vector<char> room;
    std::string_view lines;
  };

  static Batch format(Batch batch, size_t longest_number) {
    batch.room.resize(batch.pairs.size() * 3 * (longest_number + 1));
    char* next = batch.room.data();
    for (const GappedPair& pair : batch.pairs) {
      for (const uint64_t number : {pair.left, pair.right, pair.arm}) {
        next = std::to_chars(next, next + longest_number, number).ptr;
        *next++ = '\t';
      }
      next[-1] = '\n';
    }
    batch.lines = {batch.room.data(), next};
    batch.pairs.clear();
    return batch;
  }

  void submit() {
    jobs_.make_room(job_memory_, [&](Batch batch) { write(std::move(batch)); });
    jobs_.submit(job_memory_, [batch = std::move(batch_), longest = longest_number_]() mutable {
      return format(std::move(batch), longest);
    });
    if (spare_.empty()) spare_.emplace_back().pairs.reserve(batch_size);
    batch_ = std::move(spare_.back());
    spare_.pop_back();
  }

  void write(Batch batch) {
    out_.write(bytes_of(batch.lines));
    spare_.push_back(std::move(batch));
  }

  Sink& out_;
  size_t longest_number_;
  uint64_t job_memory_;
  Batch batch_;
  // Batches are used again, or page faults would cost more than the threads gain.
  std::vector<Batch> spare_;
  OrderedJobs<Batch> jobs_;
};

}  // namespace

std::vector<Option> GappedCommand::gapped_options() {
  return {required({"--alpha", "A", "the arms start at most A arm lengths apart; a decimal of 1 or more",
                    [this](const std::string& value) { alpha_ = Alpha(value); }}),
          number_option("--min-arm", "N", "leave out arms shorter than N", min_arm_),
          flag_option("--count", "print only how many there are", count_)};
}

uint64_t GappedCommand::least_memory(uint64_t size) const {
  return gapped_memory(kind(), size) + GappedLines::memory;
}

void GappedCommand::write(MutableBytes text, Sink& out, const Context& context) {
  const GappedQuery query{.kind = kind(), .alpha = alpha_, .min_arm = min_arm_, .ordered = !count_};
  const Context search = context.with_memory(saturating_subtract(context.memory, GappedLines::memory));
  if (count_) {
    uint64_t count = 0;
    find_gapped(text, query, search, [&](std::span<const GappedPair> pairs) { count += pairs.size(); });
    out.write(bytes_of(std::to_string(count) + "\n"));
    return;
  }
  GappedLines lines(out, text.size(), context);
  find_gapped(text, query, search, [&](std::span<const GappedPair> pairs) { lines.add(pairs); });
  lines.finish();
}

}  // namespace refrain::cli
