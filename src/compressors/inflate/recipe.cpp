#include "compressors/inflate/recipe.hpp"

#include "io/adapters.hpp"

namespace refrain::inflate {
namespace {

// Archives hold thousands of small files, which mostly stay the same from one release to the next.
// Of longer streams only the parses are remembered, which also serves those that change.
constexpr size_t max_remembered = 256 * KiB;

// Whether the encoder ended the block because it had enough tokens, and not because its input paused.
bool is_full(const Block& block) {
  const size_t count = block.token_count;
  return count >= 127 && (std::has_single_bit(count + 1) || count % 4096 == 0);
}

// The blocks of a run that have not been coded yet.
struct Rest {
  std::span<const Block> blocks;
  Tokens tokens;
  size_t position;

  [[nodiscard]] Tokens front_tokens() const { return tokens.first(blocks.front().token_count); }
  void pop() {
    tokens = tokens.subspan(blocks.front().token_count);
    position += blocks.front().size;
    blocks = blocks.subspan(1);
  }

  // A long block without a match is not worth a search. In a short one, saying so costs more.
  [[nodiscard]] bool front_has_only_literals() const {
    return blocks.front().size == blocks.front().token_count && blocks.front().size >= 100;
  }
  [[nodiscard]] bool front_is_parsed() const {
    return blocks.front().token_count > 0 && !front_has_only_literals();
  }

  // Up to the next flush or stored block, and enough for a trial: some tokens after a whole window.
  [[nodiscard]] Sample sample(Bytes text, size_t history_begin) const {
    constexpr size_t enough_tokens = 16000;
    Rest after = *this;
    for (bool more = true; more;) {
      more = is_full(after.blocks.front());
      after.pop();
      more = more && !after.blocks.empty() && after.front_is_parsed() &&
             (tokens.size() - after.tokens.size() < enough_tokens ||
              after.position - position < 2 * window_size);
    }
    return {.text = text,
            .horizon = {.begin = history_begin, .end = after.position},
            .position = position,
            .tokens = tokens.first(tokens.size() - after.tokens.size()),
            .block_tokens = blocks.front().token_count};
  }

  // Whether holds(source) for a match before the next flush whose source is here or earlier.
  template <typename Holds>
  [[nodiscard]] bool any_earlier_source(Holds holds) const {
    for (Rest rest = *this; !rest.blocks.empty() && rest.position <= position + window_size; rest.pop()) {
      size_t at = rest.position;
      for (const Token token : rest.front_tokens()) {
        if (at > position + window_size) return false;
        if (token.is_match() && at - token.distance <= position && holds(at - token.distance)) return true;
        at += token.length;
      }
      const Block& block = rest.blocks.front();
      if (block.type == BlockType::stored ? block.size == 0 : !is_full(block)) break;
    }
    return false;
  }
};

bool forgets_window(const Rest& rest) {
  return rest.front_is_parsed() && !rest.any_earlier_source([](size_t /*source*/) { return true; });
}

// As pigz does for each part. It shows in a match whose source the parser has not hashed.
bool rehashes_window(const Rest& rest, const Parser& parser) {
  return parser.depends_on_tokens() && rest.any_earlier_source([&](size_t source) {
    return source < rest.position && parser.has_left_out(source);
  });
}

// Lets the chooser see the first block that has matches, and returns its position.
size_t choose_first_model(Rest rest, Bytes text, ModelChooser& chooser) {
  while (!rest.blocks.empty() && !rest.front_is_parsed()) rest.pop();
  if (rest.blocks.empty()) return rest.position;
  chooser.choose(rest.sample(text, rest.position > 0 && forgets_window(rest) ? rest.position : 0));
  return rest.position;
}

BlockPlan plan_of(const Rest& rest, Bytes deflate, const Model& model) {
  const Block& block = rest.blocks.front();
  BlockPlan plan;
  plan.block = block;
  plan.tokens = rest.front_tokens();
  plan.last = rest.blocks.size() == 1;
  plan.only_literals = rest.front_has_only_literals();
  BitPosition header{.bytes = deflate, .bit = block.begin_bit + 3};
  if (block.type == BlockType::dynamic) plan.tables = read_tables(header);
  if (block.type == BlockType::stored) plan.header_padding = header.take_padding();
  plan.final_padding = BitPosition{.bytes = deflate, .bit = block.end_bit}.take_padding();
  // Go's level 1 parses each block alone, and libdeflate ends blocks wherever the statistics change.
  const bool is_stepping = model.family == Family::go && model.level == 1;
  plan.flushes = is_stepping || (model.family != Family::libdeflate && !is_full(block));
  return plan;
}

bool is_worth_remembering(PieceText text, const Workspace& workspace) {
  return workspace.memos != nullptr && text.window == 0 && text.bytes.size() <= max_remembered;
}

std::optional<Recipe> work_out_recipe(const BlockRun& run, size_t max_size, ModelChooser& chooser,
                                      Workspace& workspace) {
  Rest rest{.blocks = run.blocks, .tokens = run.tokens, .position = run.text.window};
  const size_t first_parsed = choose_first_model(rest, run.text.bytes, chooser);
  const Model first_model = chooser.model();

  AnswerEncoder answers;
  Bytes expected = run.deflate.subspan(run.begin(), run.end() - run.begin());
  bool agrees = true;
  FunctionSink comparison([&](Bytes bytes) {
    agrees = agrees && text_of(expected).starts_with(text_of(bytes));
    if (agrees) expected = expected.subspan(bytes.size());
  });
  RecipeCoder coder(answers, run.text, first_model, workspace, comparison);
  coder.code_lead(run.blocks.front().begin_bit % 8, run.deflate[run.begin()]);
  // Until here, a parser that started in the middle of a stream is expected to miss.
  size_t settled = run.text.window > 0 ? first_parsed + window_size : 0;
  for (; !rest.blocks.empty(); rest.pop()) {
    const bool forgets = coder.may_forget() && forgets_window(rest);
    const bool may_restart = coder.may_restart() && rest.front_is_parsed();
    const size_t history_begin = forgets ? rest.position : coder.may_forget() ? 0 : coder.history_begin();
    const bool changes_model =
        may_restart && chooser.wants_review() && chooser.review(rest.sample(run.text.bytes, history_begin));
    if (changes_model) settled = rest.position + window_size;
    const bool restarts =
        changes_model || (may_restart && coder.may_forget() && rehashes_window(rest, *coder.parser()));
    BlockPlan plan = plan_of(rest, run.deflate, chooser.model());
    plan.forgets = forgets;
    if (restarts) plan.restart = chooser.model();
    const size_t misses_before = coder.misses();
    coder.code_block(plan);
    if (rest.position >= settled) chooser.regret(coder.misses() - misses_before);
    if (!agrees || answers.size() > max_size) return std::nullopt;
  }
  Recipe recipe{.model = first_model, .code = answers.finish()};
  if (!agrees || !expected.empty() || recipe.code.size() > max_size) return std::nullopt;
  return recipe;
}

void write_blocks(Bytes code, const Model& model, PieceText text, Workspace& workspace, Sink& out) {
  AnswerDecoder answers(code);
  RecipeCoder coder(answers, text, model, workspace, out);
  coder.code_lead(0, 0);
  static const BlockPlan unknown;
  while (coder.code_block(unknown)) {
  }
}

}  // namespace

std::optional<Recipe> write_recipe(const BlockRun& run, size_t max_size, ModelChooser& chooser,
                                   Workspace& workspace) {
  if (!is_worth_remembering(run.text, workspace) || !run.blocks.back().final || chooser.wants_review()) {
    return work_out_recipe(run, max_size, chooser, workspace);
  }
  // A recipe is remembered only if the chooser had no work with it. Then its model is all that counts.
  const Model model = chooser.model();
  const Hash128 key =
      workspace.memos->key(run.deflate.subspan(run.begin(), run.end() - run.begin()), model.pack(),
                           run.blocks.front().begin_bit % 8, run.blocks.size(), max_size);
  if (const auto known = workspace.memos->streams.find(key))
    return Recipe{.model = model, .code = known->bytes};
  const size_t doubts = chooser.doubts();
  std::optional<Recipe> recipe = work_out_recipe(run, max_size, chooser, workspace);
  if (recipe && chooser.doubts() == doubts) workspace.memos->streams.add(key, {recipe->code});
  return recipe;
}

void follow_recipe(Bytes code, const Model& model, PieceText text, Workspace& workspace, Sink& out) {
  // Only the numbers of the key hold the code, and a longer one is rare.
  if (!is_worth_remembering(text, workspace) || code.size() > sizeof(uint64_t)) {
    return write_blocks(code, model, text, workspace, out);
  }
  const Hash128 key = workspace.memos->key(text.bytes, model.pack(), load_padded(code, 0));
  const auto known = workspace.memos->streams.find(key);
  if (!known) {
    std::vector<uint8_t> kept;
    FunctionSink recording([&](Bytes bytes) {
      out.write(bytes);
      if (kept.size() <= max_remembered) kept.insert(kept.end(), bytes.begin(), bytes.end());
    });
    write_blocks(code, model, text, workspace, recording);
    if (kept.size() <= max_remembered) workspace.memos->streams.add(key, {kept});
    return;
  }
  out.write(known->bytes);
}

}  // namespace refrain::inflate
