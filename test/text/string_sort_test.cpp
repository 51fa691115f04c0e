#include "text/string_sort.hpp"

#include <catch2/catch.hpp>
#include <string_view>

#include "support/run_texts.hpp"

namespace refrain::test {
namespace {

struct ViewReader {
  using Item = std::string_view;

  static uint64_t shared(Item a, Item b, uint64_t depth) {
    return static_cast<uint64_t>(std::ranges::mismatch(a.substr(depth), b.substr(depth)).in1 - a.begin());
  }
  static uint32_t symbol(Item item, uint64_t depth) {
    return depth == item.size() ? 0U : static_cast<uint8_t>(item[depth]) + 1U;
  }
  static void prefetch(Item /*item*/, uint64_t /*depth*/) {}
};

}  // namespace

TEST_CASE("the string sorter agrees with a comparison sort, and gives the common prefixes", "[sss]") {
  std::mt19937 random(1);
  StringSorter sorter((ViewReader()));
  for (const auto& [name, text] : texts_with_runs(500)) {
    std::vector<std::string_view> strings(random() % 700);
    for (std::string_view& string : strings)
      string = text_of(text).substr(random() % (text.size() + 1), random() % 400);
    std::vector<std::string_view> expected = strings;
    std::ranges::sort(expected);
    std::vector<uint64_t> expected_lcp(strings.size());
    for (size_t i = 1; i < strings.size(); ++i)
      expected_lcp[i] = ViewReader::shared(expected[i - 1], expected[i], 0);
    std::vector<uint64_t> lcp(strings.size());
    sorter.sort(strings, lcp, {});
    CAPTURE(name);
    CHECK((strings == expected));
    CHECK(lcp == expected_lcp);
  }
}

}  // namespace refrain::test
