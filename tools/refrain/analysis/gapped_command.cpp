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

void write_gapped(TextRun& run, const GappedQuery& query) {
  const Bytes text =
      run.hold_text([&](uint64_t size) { return gapped_memory(query.kind, size) + GappedLines::memory; });
  const Context search = without(run.context, GappedLines::memory);
  if (!query.ordered) {
    uint64_t count = 0;
    find_gapped(text, query, search, [&](std::span<const GappedPair> pairs) { count += pairs.size(); });
    run.rows.add(count);
    return;
  }
  GappedLines lines(run.out, text.size(), run.context);
  find_gapped(text, query, search, [&](std::span<const GappedPair> pairs) { lines.add(pairs); });
  lines.finish();
}

}  // namespace

std::unique_ptr<Command> gapped_command(GappedKind kind, std::string summary, std::string details) {
  const auto query = std::make_shared<GappedQuery>(GappedQuery{.kind = kind});
  std::vector<Option> options{
      required({"--alpha", "A", "the arms start at most A arm lengths apart; a decimal of 1 or more",
                [query](const std::string& value) { query->alpha = Alpha(value); }}),
      number_option("--min-arm", "N", "leave out arms shorter than N", query->min_arm),
      action_option("--count", "print only how many there are", [query] { query->ordered = false; })};
  if (kind == GappedKind::palindrome) {
    options.push_back(action_option("--complement", "pair A with T and C with G, to find hairpins",
                                    [query] { query->kind = GappedKind::hairpin; }));
  }
  return make_command({.summary = std::move(summary),
                       .options = std::move(options),
                       .details = std::move(details),
                       .write = [query](TextRun& run) { write_gapped(run, *query); }});
}

}  // namespace refrain::cli
