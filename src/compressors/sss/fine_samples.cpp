#include "compressors/sss/fine_samples.hpp"

#include "compressors/sss/sample_copies.hpp"
#include "runtime/parallel.hpp"
#include "runtime/resources.hpp"
#include "text/sample_scanner.hpp"
#include "text/string_sort.hpp"

namespace refrain::sss {
namespace {

// The key of the positions in the first period of a run. Hashes have 31 bits, so any other sample wins.
constexpr uint32_t run_start_key = std::numeric_limits<uint32_t>::max();
// Enough to hide the cost of scheduling a task.
constexpr size_t fine_samples_per_task = 8192;
constexpr std::string_view fine_samples_name = "the index of the medium repeats in this text";

constexpr uint16_t endless = std::numeric_limits<uint16_t>::max();

uint16_t saturated(uint64_t length) { return static_cast<uint16_t>(std::min<uint64_t>(length, endless)); }

struct SuffixReader {
  struct Item {
    uint64_t position;
    uint32_t sample;
  };

  [[nodiscard]] uint64_t shared(Item a, Item b, uint64_t depth) const {
    return depth + index->lce(a.position + depth, b.position + depth);
  }
  [[nodiscard]] uint32_t symbol(Item item, uint64_t depth) const {
    return item.position + depth == text.size() ? 0U : text[item.position + depth] + 1U;
  }
  void prefetch(Item item, uint64_t depth) const {
    __builtin_prefetch(text.data() + item.position + depth);
    __builtin_prefetch(text.data() + std::min(text.size(), item.position + depth + 64));
  }

  const LceIndex* index;
  Bytes text;
};

// Maps keys to numbers other than 0.
class KeyTable {
 public:
  struct Slot {
    uint32_t key, value;
  };

  explicit KeyTable(size_t most_keys) : slots_(most_keys + (most_keys / 2) + 1) {}

  [[nodiscard]] std::span<Slot> slots() { return slots_.span(); }
  void prefetch(uint32_t key) const { __builtin_prefetch(&slots_[home(key)], 1); }
  /// 0 for a new key, and must then be changed.
  uint32_t& operator[](uint32_t key) {
    size_t slot = home(key);
    while (slots_[slot].value != 0 && slots_[slot].key != key)
      slot = slot + 1 == slots_.size() ? 0 : slot + 1;
    slots_[slot].key = key;
    return slots_[slot].value;
  }

 private:
  // The keys of anchors are mostly small, so they are mixed again.
  [[nodiscard]] size_t home(uint32_t key) const {
    return (((key * golden_multiplier) >> 33) * slots_.size()) >> 31;
  }

  LargeArray<Slot> slots_;
};

}  // namespace

std::vector<Stretch> unsettled_stretches(const LceIndex& index, const KnownCopies& copies) {
  const SynchronizingSet& samples = index.samples();
  std::vector<Stretch> stretches;
  uint64_t begin = 0;
  for (const Copy& copy : copies.list()) {
    const size_t beyond = samples.successor(saturating_subtract(copy.end + 2, 2 * samples.tau()));
    if (beyond == 0 || samples[beyond - 1] < copy.begin) continue;
    if (begin < copy.begin) stretches.push_back({begin, copy.begin});
    begin = samples[beyond - 1] + 1;
  }
  stretches.push_back({begin, index.text().size()});
  return stretches;
}

// Finds the samples to keep in pieces of the text.
class FineSamples::Selector {
 public:
  /// The samples in `owned` are judged by the text of `scanned`.
  struct Piece {
    Stretch owned, scanned;
  };
  struct Sample {
    uint64_t position;
    Label label;
  };
  struct Selection {
    std::vector<Sample> samples;
    std::vector<Copy> runs;
  };

  Selector(const LceIndex& index, const KnownCopies& copies, FineSampling sampling)
      : index_(index),
        copies_(copies),
        reach_(sampling.reach),
        tau_(fine_tau(reach_)),
        scanner_(index.text(), {tau_, sampling.hash_mask}) {}

  Selection select(std::span<const Piece> pieces) && {
    for (const Piece& piece : pieces) {
      if (piece.scanned.size() <= reach_) continue;
      scanner_.scan(piece.scanned.begin, piece.scanned.end + 1 - (2 * tau_));
      find_extents(piece.scanned);
      CopyCursor cursor(copies_, piece.scanned.begin);
      const std::span<const uint64_t> positions = scanner_.positions();
      uint64_t after_previous = piece.scanned.begin;
      for (size_t i = 0; i < positions.size(); ++i) {
        add_run(run_between(index_.text(), tau_, after_previous, positions[i] + (2 * tau_)), piece.owned,
                cursor);
        after_previous = positions[i] + 1;
        if (!piece.owned.contains(positions[i])) continue;
        cursor.move_to(positions[i]);
        const Stretch extent = extents_[i];
        if (extent.size() <= reach_ || cursor.covers(extent)) continue;
        selection_.samples.push_back(
            {positions[i],
             {key(i), saturated(positions[i] - extent.begin), saturated(extent.end - positions[i])}});
      }
      add_run(run_between(index_.text(), tau_, after_previous, piece.scanned.end + 1), piece.owned, cursor);
    }
    return std::move(selection_);
  }

 private:
  [[nodiscard]] uint32_t key(size_t sample) const { return scanner_.fingerprints()[sample] >> 1; }

  // The extent of a sample is the longest string that has it as its anchor. One that passes the end of the
  // scanned text is taken to be endless.
  void find_extents(Stretch scanned) {
    const std::span<const uint64_t> positions = scanner_.positions();
    extents_.resize(positions.size());
    rising_.clear();
    for (size_t i = 0; i < positions.size(); ++i) {
      for (; !rising_.empty() && key(rising_.back()) > key(i); rising_.pop_back()) {
        extents_[rising_.back()].end = positions[i] + (2 * tau_) - 1;
      }
      extents_[i] = {rising_.empty() ? scanned.begin : positions[rising_.back()] + 1,
                     std::numeric_limits<uint64_t>::max()};
      rising_.push_back(i);
    }
  }

  // A periodic string first occurs in the first period of a run, so each position there is a sample.
  void add_run(Copy run, Stretch owned, CopyCursor& cursor) {
    if (run.end == 0 || run.begin <= owned.begin || run.source >= owned.end) return;
    run.end += index_.lce(run.end, run.end - (run.begin - run.source));
    cursor.move_to(run.source);
    if (run.end - run.source <= reach_ || cursor.covers({run.source, run.end})) return;
    selection_.runs.push_back(run);
    for (uint64_t position = run.source; position < run.begin; ++position) {
      if (owned.contains(position))
        selection_.samples.push_back({position, {run_start_key, 0, saturated(run.end - position)}});
    }
  }

  const LceIndex& index_;
  const KnownCopies& copies_;
  uint64_t reach_, tau_;
  SampleScanner scanner_;
  std::vector<Stretch> extents_;
  /// The samples so far that no later one beats.
  std::vector<size_t> rising_;
  Selection selection_;
};

FineSamples::FineSamples(const LceIndex& index, const KnownCopies& copies, std::span<const Stretch> stretches,
                         FineSampling sampling, const Context& context)
    : SortedSamples(index, 2 * fine_tau(sampling.reach)), sampling_(sampling) {
  {
    const Phase phase(context, "fine samples");
    select(copies, stretches, context);
  }
  const Phase phase(context, "sorting fine samples");
  group_by_key(context);
  sort_groups(context);
}

void FineSamples::select(const KnownCopies& copies, std::span<const Stretch> stretches,
                         const Context& context) {
  const SynchronizingSet& coarse = index().samples();
  const uint64_t range = anchor_range();
  // Pieces overlap by the anchor range on both sides, and this keeps that repeated work small.
  const uint64_t piece_size = 64 * range;
  const auto end_of_strings = [&](const Stretch& stretch) {
    const uint64_t last = stretch.end - 1;
    return std::min({coarse.context_end(coarse.successor(last)), last + range, index().text().size()});
  };
  OrderedJobs<Selector::Selection> jobs(context);
  const auto append = [&](const Selector::Selection& selection) {
    size_t filled = positions_.size();
    const size_t total = filled + selection.samples.size();
    if (total > std::numeric_limits<uint32_t>::max() - 2) {
      throw Error(ErrorCode::misuse, "too much of this text does not repeat; use smaller blocks");
    }
    runs_.insert(runs_.end(), selection.runs.begin(), selection.runs.end());
    // A position and a label, and while they are grouped one and a half slots and a place in the order.
    require_memory(context, (32 * total) + (runs_.capacity() * sizeof(Copy)), fine_samples_name,
                   "use smaller blocks");
    positions_.resize(total);
    labels_.resize(total);
    for (const auto& [position, label] : selection.samples) {
      positions_[filled] = position;
      labels_[filled++] = label;
    }
  };
  std::vector<Selector::Piece> pieces;
  uint64_t waiting = 0;
  const auto submit = [&] {
    // A selection takes about as many bytes as its text.
    jobs.make_room(waiting, append);
    context.poll();
    jobs.submit(std::exchange(waiting, 0), [this, &copies, batch = std::exchange(pieces, {})] {
      return Selector(index(), copies, sampling_).select(batch);
    });
  };
  for (size_t next = 0; next < stretches.size();) {
    Stretch region = {stretches[next].begin, end_of_strings(stretches[next])};
    for (++next; next < stretches.size() && stretches[next].begin <= region.end; ++next)
      region.end = end_of_strings(stretches[next]);
    for (uint64_t begin = region.begin; begin < region.end; begin += piece_size) {
      const Stretch owned = {begin, std::min(region.end, begin + piece_size)};
      pieces.push_back(
          {owned, {begin == region.begin ? begin : begin - range, std::min(region.end, owned.end + range)}});
      waiting += owned.size();
      if (waiting >= piece_size) submit();
    }
  }
  submit();
  jobs.drain(append);
}

// Also drops the samples that are alone in their group.
void FineSamples::group_by_key(const Context& context) {
  const size_t size = positions_.size();
  // Enough to hide the latency of memory.
  constexpr size_t lookahead = 16;
  // The value of a key is at first its count. Then it is `alone`, or the next rank of its group plus
  // `first_rank`.
  constexpr uint32_t alone = 1;
  constexpr uint32_t first_rank = 2;
  KeyTable table(size);
  const auto value_of = [&](size_t sample) -> uint32_t& {
    if (sample % quick_steps_per_poll == 0) context.poll();
    if (sample + lookahead < size) table.prefetch(labels_[sample + lookahead].key);
    return table[labels_[sample].key];
  };
  for (size_t sample = 0; sample < size; ++sample) ++value_of(sample);
  for (KeyTable::Slot& slot : table.slots()) {
    if (slot.value <= alone) continue;
    const auto rank = static_cast<uint32_t>(group_starts_.size());
    group_starts_.resize(rank + std::exchange(slot.value, rank + first_rank));
    group_starts_[rank] = true;
  }
  order_.resize(group_starts_.size());
  uint32_t kept = 0;
  for (size_t sample = 0; sample < size; ++sample) {
    uint32_t& value = value_of(sample);
    if (value == alone) continue;
    positions_[kept] = positions_[sample];
    labels_[kept] = labels_[sample];
    order_[value++ - first_rank] = kept++;
  }
  positions_.resize(kept);
  labels_.resize(kept);
}

void FineSamples::sort_groups(const Context& context) {
  const size_t size = order_.size();
  const auto next_group = [&](size_t rank) {
    while (rank < size && !group_starts_[rank]) ++rank;
    return rank;
  };
  std::vector<Stretch> tasks;
  for (size_t rank = 0; rank < size; rank = tasks.back().end) {
    tasks.push_back({rank, next_group(std::min(size, rank + fine_samples_per_task))});
  }
  uint64_t largest = 0;
  for (const Stretch& ranks : tasks) largest = std::max(largest, ranks.size());
  const Context sorting = threads_that_fit(
      context, memory(), largest * StringSorter<SuffixReader>::bytes_per_string, fine_samples_name);
  parallel_for(sorting, tasks.size(), [&](size_t task) {
    context.poll();
    const auto [first, last] = tasks[task];
    std::vector<SuffixReader::Item> items;
    items.reserve(last - first);
    for (size_t rank = first; rank < last; ++rank) items.push_back({positions_[order_[rank]], order_[rank]});
    StringSorter sorter(SuffixReader{&index(), index().text()});
    for (size_t begin = first; begin < last;) {
      const size_t end = next_group(begin + 1);
      sorter.sort(std::span(items).subspan(begin - first, end - begin), {}, context);
      begin = end;
    }
    std::ranges::transform(items, order_.begin() + first, &SuffixReader::Item::sample);
  });
  find_ranks();
}

void FineSamples::find_ranks() {
  ranks_.resize(order_.size());
  for (uint32_t rank = 0; rank < order_.size(); ++rank) ranks_[order_[rank]] = rank;
}

void FineSamples::drop_covered(const KnownCopies& copies) {
  constexpr uint32_t dropped = std::numeric_limits<uint32_t>::max();
  CopyCursor cursor(copies);
  uint32_t kept = 0;
  for (size_t sample = 0; sample < positions_.size(); ++sample) {
    const uint64_t position = positions_[sample];
    const Label label = labels_[sample];
    cursor.move_to(position);
    const bool covered =
        label.tail != endless && cursor.covers({position - label.head, position + label.tail});
    order_[ranks_[sample]] = covered ? dropped : kept;
    positions_[kept] = position;
    labels_[kept] = label;
    kept += covered ? 0 : 1;
  }
  size_t rank = 0;
  bool starts = false;
  for (size_t old_rank = 0; old_rank < order_.size(); ++old_rank) {
    starts = starts || group_starts_[old_rank];
    if (order_[old_rank] == dropped) continue;
    order_[rank] = order_[old_rank];
    group_starts_[rank++] = std::exchange(starts, false);
  }
  positions_.resize(kept);
  labels_.resize(kept);
  order_.resize(kept);
  find_ranks();
}

std::vector<Copy> FineSamples::take_copies(const Context& context) {
  const Phase phase(context, "copies at fine samples");
  std::vector<Copy> copies =
      copies_at_samples(SampleSources(*this, Side::earlier, context), sampling_.reach, context);
  std::ranges::copy(std::exchange(runs_, {}), std::back_inserter(copies));
  return copies;
}

std::optional<uint32_t> FineSamples::anchor_of(Stretch string) const {
  const uint64_t end = std::min(string.end, string.begin + anchor_range());
  std::optional<uint32_t> anchor;
  for (auto sample =
           static_cast<uint32_t>(std::ranges::lower_bound(positions_, string.begin) - positions_.begin());
       sample < positions_.size() && positions_[sample] + context_size() <= end; ++sample) {
    if (!anchor || labels_[sample].key < labels_[*anchor].key) anchor = sample;
  }
  return anchor;
}

uint64_t FineSamples::memory() const {
  // A position, a label, a place in the order and a rank.
  return (24 * positions_.size()) + (group_starts_.capacity() / 8) + (runs_.capacity() * sizeof(Copy));
}

}  // namespace refrain::sss
