// The suffix and LCP arrays, and the measures.
#include "analysis/indexes/indexes.hpp"
#include "analysis/measures/measures.hpp"
#include "api/text/call.hpp"
#include "refrain/text.hpp"

namespace refrain {
namespace {

constexpr std::array<std::pair<SuffixMethod, IndexMethod>, 4> suffix_methods{
    {{SuffixMethod::automatic, IndexMethod::automatic},
     {SuffixMethod::sa, IndexMethod::sa},
     {SuffixMethod::rlbwt, IndexMethod::rlbwt},
     {SuffixMethod::blockwise, IndexMethod::blockwise}}};

SuffixMethod stream_by_rank(Bytes text, uint64_t SortedSuffix::* member, const TakeNumbers& take,
                            const Context& given, SuffixMethod method) {
  const auto* const asked = std::ranges::find(suffix_methods, method, [](auto pair) { return pair.first; });
  if (asked == suffix_methods.end()) throw Error(ErrorCode::misuse, "there is no such method");
  const IndexMethod taken = run_text_call(given, [&](const Context& context) {
    Batcher<uint64_t> numbers(take);
    const auto pass_on = [&](std::span<const SortedSuffix> suffixes) {
      for (const SortedSuffix& suffix : suffixes) numbers.add(suffix.*member);
    };
    const IndexRequest request{.suffixes = pass_on, .with_lcp = member == &SortedSuffix::shared};
    const IndexMethod chosen = build_indexes(text, request, asked->second, context);
    numbers.flush();
    return chosen;
  });
  return std::ranges::find(suffix_methods, taken, [](auto pair) { return pair.second; })->first;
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

}  // namespace refrain
