// The input is a list of positions, of pairs or of patterns, as a user would save it.
#include "analysis/lists.hpp"

#include "fuzz/targets.hpp"

namespace refrain::fuzz {
namespace {

void run_lists(Bytes input) {
  constexpr uint64_t text_size = 1000;
  const Context context{.memory = decoding_limits().memory};
  const auto read = [&](const std::function<void(Source&)>& parse) {
    MemorySource list(input);
    try {
      parse(list);
    } catch (const Error& error) {
      require(std::string_view(error.what()).starts_with("line "), "an error does not name its line");
    }
  };
  read([&](Source& list) {
    for (const uint64_t position : cli::read_position_list(list, "list", text_size, context)) {
      require(position < text_size, "a position lies outside the text");
    }
  });
  read([&](Source& list) {
    const auto pairs = cli::read_pair_list(list, "list", text_size, context);
    for (const auto [i, j] : pairs.span())
      require(std::max(i, j) < text_size, "a pair lies outside the text");
  });
  read([&](Source& list) {
    const cli::PatternList patterns(list, "list", context);
    for (size_t line = 0; line < patterns.size(); ++line) {
      require(!patterns[line].empty() && text_of(patterns[line]).find('\n') == std::string_view::npos,
              "a pattern is not one line");
    }
  });
}

std::vector<Text> list_seeds() {
  return {test::text("3\n0\n 5\u00A0\n\n"),
          test::text("\uFEFF1 3\r\n4,2\r\n0;7"),
          test::text("one\rtwo\r"),
          {0xFF, 0xFE, '1', 0, '\n', 0, 0x3D, 0xD8, 0, 0xDE},
          {0, 0, 0xFE, 0xFF, 0, 0, 0, '1'}};
}

}  // namespace

Target lists_target() { return {.run = run_lists, .seeds = list_seeds}; }

}  // namespace refrain::fuzz
