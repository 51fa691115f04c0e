#include <optional>
#include <variant>

#include "analysis/indexes/indexes.hpp"
#include "analysis/measures/measures.hpp"
#include "analysis/saved_index/saved_index.hpp"
#include "analysis/sparse_sorting/sparse_sort.hpp"
#include "refrain/text.hpp"
#include "runtime/job.hpp"
#include "runtime/parallel.hpp"
#include "text/hsp/text_tree.hpp"
#include "text/lce_index.hpp"
#include "text/memory.hpp"

namespace refrain {
namespace {

// The caller's context, with the machine's limits in place of those that it leaves open.
Context settled(Context context) {
  static const uint64_t machine_memory = default_memory();
  if (context.memory == unlimited) context.memory = machine_memory;
  context.memory = std::min(context.memory, max_content_size);
  static const unsigned cores = available_cores();
  if (context.threads == 0 || context.threads > cores) context.threads = cores;
  return context;
}

// Returns work(context), run on the caller's share of the threads.
template <typename Work>
auto run_text_call(const Context& given, const Work& work) {
  const Context context = settled(given);
  std::optional<decltype(work(context))> result;
  guard_allocation([&] { with_threads(context, [&] { result.emplace(work(context)); }); });
  // with_threads() has run the work, or has thrown.
  return std::move(*result);  // NOLINT(bugprone-unchecked-optional-access)
}

// Collects the `count` numbers that stream(take, context) passes on, and counts them against the memory.
template <typename Stream>
std::vector<uint64_t> collect_numbers(uint64_t count, const Context& given, const Stream& stream) {
  const Context rest = reserve_memory(settled(given), count * sizeof(uint64_t), "the result");
  std::vector<uint64_t> all;
  guard_allocation([&] { all.reserve(count); });
  stream([&](std::span<const uint64_t> batch) { all.insert(all.end(), batch.begin(), batch.end()); }, rest);
  return all;
}

SuffixMethod stream_by_rank(Bytes text, uint64_t SortedSuffix::* member, const TakeNumbers& take,
                            const Context& given, SuffixMethod method) {
  if (method < SuffixMethod::automatic || method > SuffixMethod::blockwise)
    throw Error(ErrorCode::misuse, "there is no such method");
  return run_text_call(given, [&](const Context& context) {
    Batcher<uint64_t> numbers(take);
    const auto pass_on = [&](std::span<const SortedSuffix> suffixes) {
      for (const SortedSuffix& suffix : suffixes) numbers.add(suffix.*member);
    };
    const IndexRequest request{.suffixes = pass_on, .with_lcp = member == &SortedSuffix::shared};
    const SuffixMethod chosen = build_indexes(text, request, method, context);
    numbers.flush();
    return chosen;
  });
}

[[noreturn]] void throw_past_text(uint64_t position, uint64_t text_size) {
  throw Error(ErrorCode::misuse, "position " + std::to_string(position) + " is past the end of a text of " +
                                     std::to_string(text_size) + " bytes");
}

// Marks the positions in a bit vector, or sorts a copy of them, whichever is smaller.
std::optional<uint64_t> repeated_position(std::span<const uint64_t> positions, uint64_t text_size) {
  if (text_size / 8 <= positions.size_bytes()) {
    std::vector<bool> seen(text_size);
    for (const uint64_t position : positions) {
      if (seen[position]) return position;
      seen[position] = true;
    }
    return std::nullopt;
  }
  std::vector<uint64_t> sorted(positions.begin(), positions.end());
  std::ranges::sort(sorted);
  const auto repeated = std::ranges::adjacent_find(sorted);
  return repeated == sorted.end() ? std::nullopt : std::optional(*repeated);
}

}  // namespace

SuffixMethod stream_suffix_array(Bytes text, const TakeNumbers& take, const Context& context,
                                 SuffixMethod method) {
  return stream_by_rank(text, &SortedSuffix::position, take, context, method);
}

SuffixMethod stream_lcp_array(Bytes text, const TakeNumbers& take, const Context& context,
                              SuffixMethod method) {
  return stream_by_rank(text, &SortedSuffix::shared, take, context, method);
}

std::vector<uint64_t> suffix_array(Bytes text, const Context& context) {
  return collect_numbers(text.size(), context, [&](const TakeNumbers& take, const Context& rest) {
    stream_suffix_array(text, take, rest);
  });
}

std::vector<uint64_t> lcp_array(Bytes text, const Context& context) {
  return collect_numbers(text.size(), context, [&](const TakeNumbers& take, const Context& rest) {
    stream_lcp_array(text, take, rest);
  });
}

Measures measure(Bytes text, const MeasureRequest& request, const Context& context) {
  if (request.repeat_times == 0U) throw Error(ErrorCode::misuse, "repeat_times is at least 1");
  return run_text_call(context, [&](const Context& share) { return measure_text(text, request, share); });
}

struct Lce::State {
  template <typename Index, typename... Arguments>
  State(std::in_place_type_t<Index> type, Bytes text, const Arguments&... arguments)
      : text_size(text.size()), index(type, text, arguments...) {}

  uint64_t text_size;
  std::variant<LceIndex, hsp::TextTree> index;
};

Lce::Lce(Bytes text, const Context& context, LceMethod method)
    : state_(run_text_call(context, [&](const Context& share) {
        if (method == LceMethod::hsp) {
          return std::make_shared<State>(std::in_place_type<hsp::TextTree>, text, hsp::TextTree::tall_leaves,
                                         share);
        }
        return std::make_shared<State>(std::in_place_type<LceIndex>, text, Sampling{}, share);
      })) {}

uint64_t Lce::length(uint64_t i, uint64_t j) const {
  if (std::max(i, j) > state_->text_size) throw_past_text(std::max(i, j), state_->text_size);
  return std::visit([&](const auto& index) { return index.lce(i, j); }, state_->index);
}

std::vector<uint64_t> sparse_sort(Bytes text, std::span<uint64_t> positions, const Context& context) {
  // Only `hsp` writes to the text.
  const MutableBytes unchanged(const_cast<uint8_t*>(text.data()), text.size());
  return sparse_sort_in_place(unchanged, positions, context, LceMethod::sss);
}

std::vector<uint64_t> sparse_sort_in_place(MutableBytes text, std::span<uint64_t> positions,
                                           const Context& context, LceMethod method) {
  return run_text_call(context, [&](const Context& share) {
    for (const uint64_t position : positions) {
      if (position >= text.size()) throw_past_text(position, text.size());
    }
    // The lengths, and their copy that is returned.
    require_memory(share, 2 * positions.size_bytes(), "sorting these suffixes");
    if (const auto repeated = repeated_position(positions, text.size())) {
      throw Error(ErrorCode::misuse, "position " + std::to_string(*repeated) + " is given twice");
    }
    // The sorter counts the positions in its limit, but here they are an argument.
    const LargeArray<uint64_t> lengths = sort_sparse_suffixes(
        text, positions, method, share.with_memory(share.memory + positions.size_bytes()));
    return std::vector<uint64_t>(lengths.begin(), lengths.end());
  });
}

struct RunLengthIndex::State {
  explicit State(AnySavedIndex saved) : index(std::move(saved)) {}

  template <typename Query>
  auto ask(const Query& query) const {
    return std::visit(query, index);
  }

  template <typename Query>
  auto ask_of_row(uint64_t row, const Query& query) const {
    return ask([&](const auto& saved) {
      if (row >= saved.bwt().rows()) {
        throw Error(ErrorCode::misuse, "there is no row " + std::to_string(row) + "; the last is " +
                                           std::to_string(saved.bwt().rows() - 1));
      }
      return query(saved);
    });
  }

  [[nodiscard]] MatchedRows search(Bytes pattern) const {
    return ask([&](const auto& saved) { return saved.bwt().search(pattern); });
  }

  void locate(const MatchedRows& match, const TakeNumbers& take, const Context& context) const {
    guard_allocation([&] { ask([&](const auto& saved) { saved.locate(match, context, take); }); });
  }

  AnySavedIndex index;
};

RunLengthIndex::RunLengthIndex(std::shared_ptr<const State> state) : state_(std::move(state)) {}

RunLengthIndex RunLengthIndex::build(Bytes text, const Context& context) {
  return RunLengthIndex(run_text_call(context, [&](const Context& share) {
    return with_text_index(text.size(), [&]<typename Index>(Index) {
      return std::make_shared<State>(SavedIndex<Index>::build(text, share));
    });
  }));
}

RunLengthIndex RunLengthIndex::load(Source& in, const Context& context) {
  return RunLengthIndex(run_text_call(
      context, [&](const Context& share) { return std::make_shared<State>(read_index_file(in, share)); }));
}

void RunLengthIndex::save(Sink& out) const {
  guard_allocation([&] { write_index_file(state_->index, out); });
}

uint64_t RunLengthIndex::text_size() const {
  return state_->ask([](const auto& saved) { return saved.bwt().rows() - 1; });
}

uint64_t RunLengthIndex::runs() const {
  return state_->ask([](const auto& saved) { return saved.shifts().size(); });
}

uint64_t RunLengthIndex::memory() const {
  return state_->ask([](const auto& saved) { return saved.memory(); });
}

RunLengthIndex::Rows RunLengthIndex::find(Bytes pattern) const {
  const RowRange rows = state_->search(pattern).rows;
  return {.begin = rows.begin, .end = rows.end};
}

uint64_t RunLengthIndex::count(Bytes pattern) const { return state_->search(pattern).rows.size(); }

std::vector<uint64_t> RunLengthIndex::locate(Bytes pattern, const Context& context) const {
  const MatchedRows match = state_->search(pattern);
  return collect_numbers(match.rows.size(), context, [&](const TakeNumbers& take, const Context& rest) {
    state_->locate(match, take, rest);
  });
}

void RunLengthIndex::locate(Bytes pattern, const TakeNumbers& take, const Context& context) const {
  state_->locate(state_->search(pattern), take, settled(context));
}

uint64_t RunLengthIndex::sa(uint64_t row) const {
  return state_->ask_of_row(row, [&](const auto& saved) { return saved.position_of(row); });
}

int RunLengthIndex::bwt(uint64_t row) const {
  return state_->ask_of_row(row, [&](const auto& saved) { return saved.symbol_of(row); });
}

uint64_t RunLengthIndex::lf(uint64_t row) const {
  return state_->ask_of_row(
      row, [&](const auto& saved) { return saved.bwt().prepend(saved.symbol_of(row), row); });
}

uint64_t RunLengthIndex::psi(uint64_t row) const {
  return state_->ask_of_row(row, [&](const auto& saved) { return saved.bwt().psi(row); });
}

}  // namespace refrain
