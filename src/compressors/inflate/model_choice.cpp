#include "compressors/inflate/model_choice.hpp"

#include <algorithm>

namespace refrain::inflate {
namespace {

// Where no model is exact, this many tokens tell the better ones apart.
constexpr size_t compared_tokens = 4096;

// A trial takes time for each byte of text, but a better model can gain only on the tokens from the first
// miss on. Each of those pays for this many bytes, which lets dozens of models parse ordinary text to its
// end. Long matches, on which all models agree, then cannot make a search cost more than the size of its
// stream allows.
constexpr uint64_t credit_per_token = 512;

// The sample from the last token that starts at or before `position`.
Sample sample_from(Sample sample, size_t position) {
  while (sample.tokens.size() > 1 && sample.position + sample.tokens.front().length <= position) {
    sample.position += sample.tokens.front().length;
    sample.tokens = sample.tokens.subspan(1);
  }
  return sample;
}

// The commonest first, because the search ends at the first model that is exact.
std::vector<Model> candidates_for(const Sample& sample) {
  Model base;
  const size_t full_block = sample.block_tokens + 1;
  if (std::has_single_bit(full_block) && full_block >= 128 && full_block <= 32768) {
    base.memory_level = width_of(full_block) - 7;
  }
  std::vector<Model> models;
  const auto add = [&](Model model) {
    if (std::ranges::find(models, model) == models.end()) models.push_back(model);
  };
  for (const unsigned level : {6U, 9U, 1U, 7U, 5U, 4U, 8U, 3U, 2U}) {
    add({.level = level});
    add({.level = level, .memory_level = base.memory_level});
    add({.family = Family::chromium, .level = level, .memory_level = std::max(base.memory_level, 8U)});
    for (const Family family : {Family::go, Family::libdeflate, Family::chromium_crc}) {
      add({.family = family, .level = level});
    }
    if (level < 4) continue;
    add({.level = level, .memory_level = base.memory_level, .filtered = true});
    add({.family = Family::chromium, .level = level, .filtered = true});
  }
  add({.family = Family::run_length});

  // A far match rules out the small windows of zlib, and a lack of them in a long text the large ones.
  const size_t farthest = std::ranges::max(sample.tokens, {}, &Token::distance).distance;
  const unsigned window_bits = std::max(width_of(farthest + 261), Model::min_window_bits);
  if (window_bits < Model::max_window_bits &&
      sample.horizon.end - sample.horizon.begin > (size_t{1} << window_bits)) {
    for (Model model : std::vector(models)) {
      model.window_bits = window_bits;
      if (model.is_zlib_or_fork()) add(model);
    }
  }
  return models;
}

}  // namespace

ModelChooser::Trial ModelChooser::try_model(const Model& model, const Sample& sample, size_t max_tokens,
                                            size_t max_misses) {
  // The model in use is likely to be right, and its parse is then wanted again at once.
  const auto parser =
      Parser::create(model, sample.text, sample.position, tables_, model == model_ ? memos_ : nullptr);
  parser->begin_block(sample.horizon);
  // In the middle of a stream, some parsers must first see the tokens of a window. No model is judged
  // on those, so that all are judged on the same.
  const size_t size = sample.horizon.end - sample.position;
  const size_t lead = sample.position > sample.horizon.begin ? std::min(window_size, size - (size / 4)) : 0;
  Tokens tokens = sample.tokens;
  for (size_t passed = 0; passed < lead && tokens.size() > 1; tokens = tokens.subspan(1)) {
    parser->follow(tokens.front());
    passed += tokens.front().length;
  }
  Trial trial;
  for (const Token token : tokens.first(std::min(tokens.size(), max_tokens))) {
    if (parser->predict() != token && ++trial.misses >= max_misses) break;
    trial.run += trial.misses == 0 ? 1 : 0;
    parser->accept(token);
  }
  trial.end = parser->position();
  return trial;
}

ModelChooser::Trial ModelChooser::try_rival(const Model& model, const Sample& sample, size_t max_tokens,
                                            size_t max_misses) {
  const Trial trial = try_model(model, sample, max_tokens, max_misses);
  credit_ = saturating_subtract(credit_, trial.end - saturating_subtract(sample.position, window_size));
  return trial;
}

bool ModelChooser::search(const Sample& sample, bool thorough) {
  const Trial present = try_model(model_, sample, unlimited, 1);
  if (present.misses == 0) return false;
  ++doubts_;
  credit_ += credit_per_token * (sample.tokens.size() - present.run);
  // A trial costs much more than a tiny stream is worth, so searches that keep failing become rare.
  constexpr size_t max_fruitless = 16;
  ++fruitless_;
  if (fruitless_ > max_fruitless && !thorough && !std::has_single_bit(fruitless_)) return false;
  struct Candidate {
    Model model;
    size_t run;
    size_t order;
  };
  std::vector<Candidate> candidates;
  Trial longest = present;
  for (const Model& model : candidates_for(sample)) {
    if (credit_ == 0) break;
    // Where one model failed after a long run, most others do too. So that place is tried first.
    const bool fails_there =
        longest.end > sample.position + (4 * window_size) &&
        try_rival(model, sample_from(sample, longest.end - window_size), unlimited, 1).misses > 0;
    const Trial trial = fails_there ? longest : try_rival(model, sample, unlimited, 1);
    if (trial.end > longest.end) longest = trial;
    if (trial.misses == 0) {
      model_ = model;
      fruitless_ = 0;
      return true;
    }
    candidates.push_back({model, trial.run, candidates.size()});
  }
  if (std::exchange(has_searched_, true) && !thorough) return false;

  // A good model that is tried early ends the trials of the others sooner.
  std::ranges::sort(candidates, std::greater(),
                    [](const Candidate& one) { return std::pair(one.run, ~one.order); });
  if (credit_ == 0 && candidates.front().run <= present.run) return false;
  const size_t tokens = std::max(compared_tokens, 2 * candidates.front().run);
  const size_t misses_before = try_rival(model_, sample, tokens, unlimited).misses;
  // A small gain is not worth a change, which may be only chance.
  size_t to_beat = misses_before - (misses_before / 8);
  const Model before = model_;
  const auto consider = [&](const Model& model) {
    // The most promising one is tried even without credit, since a wrong model is slow to correct.
    if (to_beat == 0 || (credit_ == 0 && model != candidates.front().model)) return;
    const size_t misses = try_rival(model, sample, tokens, to_beat).misses;
    if (misses >= to_beat) return;
    to_beat = misses;
    model_ = model;
  };
  for (const Candidate& candidate : candidates) consider(candidate.model);
  // A stream of one block does not show its memLevel.
  for (Model model = model_; model.family == Family::zlib && model.memory_level > 1;) {
    --model.memory_level;
    consider(model);
  }
  if (Model model = model_; model.is_zlib_or_fork()) {
    model.memory_level = Model::max_level;
    consider(model);
  }
  return model_ != before;
}

void ModelChooser::choose(const Sample& sample) {
  // A long stream repays a thorough search, whatever came before it.
  constexpr size_t long_stream_tokens = 3 * compared_tokens;
  if (wants_review()) {
    review(sample);
  } else {
    search(sample, sample.tokens.size() >= long_stream_tokens);
  }
}

bool ModelChooser::review(const Sample& sample) {
  const bool changed = search(sample, true);
  patience_ = 4 * std::exchange(regret_, 0);
  return changed;
}

}  // namespace refrain::inflate
