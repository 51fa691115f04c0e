#include "longrange/match/sample_index.hpp"

#include <numeric>

#include "runtime/parallel.hpp"

namespace refrain::longrange {
namespace {

// A stable counting sort from `in` to `out`. Returns where each key starts, and where the last ends.
template <size_t key_count, typename Item, typename Key>
std::array<uint32_t, key_count + 1> distribute(const std::vector<Item>& in, std::vector<Item>& out, Key key) {
  std::array<uint32_t, key_count + 1> starts{};
  for (const Item& item : in) ++starts[key(item) + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  out.resize(in.size());
  auto next = starts;
  for (const Item& item : in) out[next[key(item)]++] = item;
  return starts;
}

}  // namespace

void SampleList::sort_by_partition(std::vector<uint64_t>& scratch) {
  partition_starts_ = distribute<SampleTable::partitions>(
      entries_, scratch, [](uint64_t entry) { return SampleTable::partition_of(entry); });
  entries_.swap(scratch);
}

void SampleIndex::add_earlier(std::span<const SampleList> lists, const Context& context) {
  std::vector<uint64_t> places;
  for (const SampleList& list : lists) {
    const auto [page, is_new] =
        places_of_pages_.try_emplace(list.begin_ / slice_size, earlier_pages_.size() * slice_size);
    if (is_new) earlier_pages_.push_back(page->first);
    places.push_back(page->second + (list.begin_ % slice_size));
  }
  insert(lists, places, unlimited, context);
}

void SampleIndex::begin_input(uint64_t position) {
  places_of_pages_.clear();
  shift_ = position - (earlier_pages_.size() * slice_size);
}

void SampleIndex::exchange(std::span<const SampleList> lists, const Context& context) {
  std::vector<uint64_t> places;
  for (const SampleList& list : lists) places.push_back(list.begin_ - shift_);
  insert(lists, places, places.front(), context);
}

void SampleIndex::insert(std::span<const SampleList> lists, std::span<const uint64_t> places,
                         uint64_t first_source, const Context& context) {
  // Fewer samples than this are inserted in less time than it takes to start a task.
  constexpr size_t least_for_task = 2048;
  uint64_t count = 0;
  for (const SampleList& list : lists) count += list.entries_.size();
  table_.reserve(entries_ + count, context);
  const uint64_t usual_room = (4 * count / partitions_.size()) + least_for_task;
  const size_t tasks = std::clamp<size_t>(count / least_for_task, 1, partitions_.size());
  parallel_for(context, tasks, [&](size_t task) {
    for (size_t number = task; number < partitions_.size(); number += tasks) {
      // A short period puts a whole round into one partition. In time, each would keep room for so much.
      if (Partition& partition = partitions_[number]; partition.samples.capacity() > usual_room)
        partition = {.entries = partition.entries};
      insert_partition(number, lists, places, first_source);
    }
  });
  entries_ = 0;
  for (const Partition& partition : partitions_) entries_ += partition.entries;
}

void SampleIndex::insert_partition(size_t number, std::span<const SampleList> lists,
                                   std::span<const uint64_t> places, uint64_t first_source) {
  // About one cache miss in time.
  constexpr size_t lookahead = 16;
  Partition& partition = partitions_[number];
  // Gathered first, so that the prefetching runs on from one list into the next.
  partition.samples.clear();
  partition.list_starts.assign(lists.size() + 1, 0);
  for (size_t list = 0; list < lists.size(); ++list) {
    const auto& starts = lists[list].partition_starts_;
    for (const uint64_t entry :
         std::span(lists[list].entries_).first(starts[number + 1]).subspan(starts[number]))
      partition.samples.push_back(entry | (list * SampleList::list_unit));
  }
  const std::span<const uint64_t> entries = partition.samples;
  partition.candidates.clear();
  for (size_t i = 0; i < entries.size(); ++i) {
    table_.prefetch({.position = 0, .hash = entries[std::min(i + lookahead, entries.size() - 1)]});
    const uint64_t offset = entries[i] % slice_size;
    const size_t list = entries[i] / SampleList::list_unit % SampleList::max_lists;
    const Sample sample{.position = places[list] + offset, .hash = entries[i]};
    const uint64_t first_new = (entries[i] & SampleList::looked_up_bit) != 0 ? first_source : 0;
    const auto note = [&](uint64_t source) {
      if (source < first_new) return;
      partition.candidates.emplace_back(offset, sample.position - source);
      ++partition.list_starts[list + 1];
    };
    partition.entries += table_.exchange(sample, note) ? 1U : 0U;
  }
  std::partial_sum(partition.list_starts.begin(), partition.list_starts.end(), partition.list_starts.begin());
}

void SampleIndex::candidates_of(size_t list, std::vector<Candidate>& out,
                                std::vector<Candidate>& scratch) const {
  constexpr size_t radix = 512;
  static_assert(radix * radix >= slice_size);
  out.clear();
  for (const Partition& partition : partitions_) {
    const auto share = std::span(partition.candidates)
                           .first(partition.list_starts[list + 1])
                           .subspan(partition.list_starts[list]);
    out.insert(out.end(), share.begin(), share.end());
  }
  if (out.empty()) return;
  distribute<radix>(out, scratch, [](Candidate candidate) { return candidate.offset() % radix; });
  distribute<radix>(scratch, out, [](Candidate candidate) { return candidate.offset() / radix; });
}

}  // namespace refrain::longrange
