#include "compressors/inflate/parser.hpp"

#include <algorithm>
#include <numeric>

#include "simd/anchors.hpp"

namespace refrain::inflate {
namespace {

class LazyParser final : public Parser {
 public:
  LazyParser(const Model& model, Bytes text, size_t position, HashChains& chains, Memos* memos)
      : Parser(rules_of(model), text, position, chains), model_(model.pack()), memos_(memos) {}

 private:
  // A stretch ends at a place that its content picks, so that repeats are cut alike. Shorter stretches
  // are found again more often, but each costs the hash of a whole window.
  static constexpr size_t min_stretch = 2 * KiB;
  static constexpr size_t max_stretch = HashChains::max_retreat;
  static constexpr uint32_t anchor_threshold = (uint64_t{1} << 32) / (4 * KiB);
  // A wrong token spoils the rest of a stretch, so this many must be right before the next is parsed.
  static constexpr size_t probation = 1024;

  Tokens look_ahead() override {
    if (memos_ == nullptr || doubt_ > 0) return only(step(position_));
    const size_t end = stretch_end();
    const size_t seen_begin = std::max(horizon_.begin, saturating_subtract(position_, window_size));
    const size_t seen_end = std::min(horizon_.end, end + max_match);
    const Hash128 key =
        memos_->key(text_.subspan(seen_begin, seen_end - seen_begin), model_, position_ - seen_begin,
                    end - seen_begin, std::bit_cast<uint32_t>(waiting_));
    parse_ = memos_->parses.find(key);
    if (!parse_) {
      tokens_.clear();
      for (size_t position = position_; position < end; position += tokens_.back().length) {
        tokens_.push_back(step(position));
      }
      parse_ = memos_->parses.add(key, {.tokens = tokens_, .waiting = waiting_});
    }
    waiting_ = parse_->waiting;
    return parse_->tokens;
  }

  void learn(Token /*token*/, bool as_predicted) override {
    doubt_ = as_predicted ? saturating_subtract(doubt_, 1) : probation;
    if (!as_predicted) waiting_ = {};
  }
  void start_block(bool same_horizon) override {
    if (same_horizon) return;
    waiting_ = {};
    // A new horizon spoils the rest of a stretch too, which matters if the encoder was flushed often.
    if (position_ < std::exchange(calm_from_, position_ + max_stretch)) doubt_ = probation;
  }

  Token step(size_t position) {
    chains_.cover(position);
    const Token match = waiting_.is_match() ? std::exchange(waiting_, {}) : search_anew(position);
    if (!match.is_match() || match.length >= rules_.patience) return match;
    waiting_ =
        search(position + 1, match.length, match.length >= rules_.good ? rules_.chain / 4 : rules_.chain);
    return waiting_.is_match() ? Token{} : match;
  }

  [[nodiscard]] size_t stretch_end() {
    constexpr size_t anchor_width = 12;
    const size_t end = std::min(horizon_.end, position_ + max_stretch);
    if (position_ + (2 * min_stretch) <= end) anchors_.resize(min_stretch);
    for (size_t begin = position_ + min_stretch; begin + min_stretch <= end;
         begin += min_stretch - anchor_width) {
      if (simd::find_anchors(text_.subspan(begin, min_stretch), anchor_width, simd::Strands::one,
                             anchor_threshold, anchors_) > 0) {
        return begin + anchors_.front();
      }
    }
    return end;
  }

  uint32_t model_;
  Memos* memos_;
  // The match at the position after a literal that gave way to it.
  Token waiting_;
  size_t doubt_ = 0;
  size_t calm_from_ = 0;
  std::shared_ptr<const Parse> parse_;
  std::vector<Token> tokens_;
  std::vector<uint32_t> anchors_;
};

class GreedyParser final : public Parser {
 public:
  GreedyParser(const SearchRules& rules, Bytes text, size_t position, HashChains& chains)
      : Parser(rules, text, position, chains) {}

 private:
  Tokens look_ahead() override {
    chains_.insert(position_);
    return only(search_anew(position_));
  }
  void learn(Token token, bool /*as_predicted*/) override {
    const size_t end = position_ + token.length;
    // zlib skips the inside of a match that leaves it too little to look ahead. After a flush it hashes
    // the last two positions, whatever covered them.
    const size_t tail =
        rules_.flushes_as_zlib ? horizon_.end - std::min<size_t>(horizon_.end, min_match - 1) : unlimited;
    const size_t hashed_from = token.length <= rules_.patience && end < tail ? 0 : tail;
    for (size_t inside = position_ + 1; inside < end; ++inside) {
      if (inside >= hashed_from) {
        chains_.insert(inside);
      } else {
        chains_.leave_out(inside);
      }
    }
  }
  void pass_over() override {
    for (size_t position = position_; position < horizon_.end; ++position) chains_.insert(position);
  }
};

class SteppingParser final : public Parser {
 public:
  SteppingParser(const SearchRules& rules, Bytes text, size_t position, HashChains& chains)
      : Parser(rules, text, position, chains) {}

 private:
  // Go searches no nearer to the end of a block.
  static constexpr size_t margin = 15;
  // Steps are counted in 32nds of a byte.
  static constexpr size_t unit = 32;

  void start_block(bool /*same_horizon*/) override {
    next_probe_ = position_;
    stride_ = unit;
  }

  Tokens look_ahead() override {
    const size_t step = std::max<size_t>(stride_ / unit, 1);
    if (position_ != next_probe_ || position_ + step + margin > horizon_.end) {
      chains_.leave_out(position_);
      return only({});
    }
    next_probe_ += step;
    stride_ += step;
    chains_.insert(position_);
    return only(search_anew(position_));
  }

  void learn(Token token, bool /*as_predicted*/) override {
    if (!token.is_match()) return;
    if (chains_.was_left_out(position_)) chains_.insert(position_);
    next_probe_ = position_ + token.length;
    // The probe right after a match is not counted.
    stride_ = unit - 1;
    if (next_probe_ + margin < horizon_.end) chains_.insert(next_probe_ - 1);
  }

  // Go parsed such a block too, before it chose to write no matches.
  void pass_over() override {
    while (position_ < horizon_.end) accept(predict());
  }

  size_t next_probe_ = 0;
  size_t stride_ = unit;
};

class WeighingParser final : public Parser {
 public:
  WeighingParser(const SearchRules& rules, Bytes text, size_t position, ParserTables& tables)
      : Parser(rules, text, position, tables.chains), triples_(tables.triples) {
    triples_.reset(text, {HashKind::product3, 15});
  }

 private:
  void start_block(bool /*same_horizon*/) override {
    std::array<bool, 256> used{};
    for (const uint8_t byte : text_.subspan(position_, std::min<size_t>(horizon_.end - position_, 4096))) {
      used[byte] = true;
    }
    choose_min_length(std::ranges::count(used, true));
    literal_counts_ = {};
    block_begin_ = position_;
    next_review_ = position_ + 10000;
    waiting_ = {};
  }

  // The fewer kinds of literal there are, the cheaper they are, and the longer a match must be.
  void choose_min_length(ptrdiff_t literal_kinds) {
    constexpr std::array<ptrdiff_t, 6> bounds{6, 8, 10, 16, 45, 80};
    const auto length =
        min_match + static_cast<size_t>(bounds.end() - std::ranges::upper_bound(bounds, literal_kinds));
    min_length_ = std::min<size_t>(length, rules_.chain < 10 ? 5 : rules_.chain < 16 ? 7 : max_match);
  }

  void review_min_length() {
    const uint32_t rare = std::accumulate(literal_counts_.begin(), literal_counts_.end(), 0U) >> 10;
    choose_min_length(std::ranges::count_if(literal_counts_, [&](uint32_t count) { return count > rare; }));
    next_review_ += position_ - block_begin_;
  }

  Token find(size_t position, size_t to_beat, size_t chain) {
    if (position + 5 > horizon_.end) return {};
    const Token match = search(position, std::max(to_beat, min_match), chain);
    if (match.is_match() || to_beat >= min_match) return match;
    for (hashed_ = std::max(hashed_, saturating_subtract(position, window_size)); hashed_ <= position;
         ++hashed_) {
      triples_.insert(hashed_);
    }
    const size_t distance = triples_.link(position);
    const bool found = distance <= std::min(rules_.reach, history_at(position)) &&
                       triples_.agreement(position, distance, min_match) == min_match;
    return found ? Token::match(min_match, distance) : Token{};
  }

  Tokens look_ahead() override {
    chains_.cover(position_ + rules_.patience);
    if (waiting_.is_match() && position_ < waiting_position_) return only({});
    Token match = std::exchange(waiting_, {});
    if (!match.is_match()) {
      if (rules_.patience > 0 && position_ >= next_review_) review_min_length();
      match = find(position_, min_length_ - 1, rules_.chain);
      if (!match.is_match() || (match.length == min_match && match.distance > rules_.far)) return only({});
    }
    for (size_t delay = 1; delay <= rules_.patience && match.length < rules_.nice; ++delay) {
      const Token later = find(position_ + delay, match.length - 1U, rules_.chain >> delay);
      const int gain = (4 * (later.length - match.length)) + std::countl_zero(later.distance) -
                       std::countl_zero(match.distance);
      if (later.is_match() && gain > (delay == 1 ? 2 : 6)) {
        waiting_ = later;
        waiting_position_ = position_ + delay;
        return only({});
      }
    }
    return only(match);
  }

  void learn(Token token, bool as_predicted) override {
    if (!token.is_match()) ++literal_counts_[text_[position_]];
    if (!as_predicted) waiting_ = {};
  }

  HashChains& triples_;
  size_t hashed_ = 0;
  size_t min_length_ = min_match;
  std::array<uint32_t, 256> literal_counts_{};
  size_t block_begin_ = 0;
  size_t next_review_ = 0;
  Token waiting_;
  size_t waiting_position_ = 0;
};

}  // namespace

std::unique_ptr<Parser> Parser::create(const Model& model, Bytes text, size_t position, ParserTables& tables,
                                       Memos* memos) {
  const SearchRules rules = rules_of(model);
  switch (rules.strategy) {
    case Strategy::greedy: return std::make_unique<GreedyParser>(rules, text, position, tables.chains);
    case Strategy::stepping: return std::make_unique<SteppingParser>(rules, text, position, tables.chains);
    case Strategy::weighing: return std::make_unique<WeighingParser>(rules, text, position, tables);
    case Strategy::lazy: break;
  }
  return std::make_unique<LazyParser>(model, text, position, tables.chains, memos);
}

Parser::Parser(const SearchRules& rules, Bytes text, size_t position, HashChains& chains)
    : rules_(rules), text_(text), chains_(chains), position_(position) {
  chains_.reset(text, rules.hash);
  if (!depends_on_tokens()) return;
  for (size_t earlier = saturating_subtract(position, window_size); earlier < position; ++earlier) {
    chains_.insert(earlier);
  }
}

void Parser::begin_block(Horizon horizon) {
  const bool same_horizon = horizon == std::exchange(horizon_, horizon);
  if (!same_horizon) ahead_ = {};
  start_block(same_horizon);
}

void Parser::take_predictions(size_t max_count, Tokens real, std::vector<Token>& tokens) {
  while (tokens.size() < max_count && position_ < horizon_.end) {
    predict();
    Tokens taken = ahead_.first(std::min(ahead_.size(), max_count - tokens.size()));
    if (!real.empty()) taken = {taken.begin(), std::ranges::mismatch(taken, real.subspan(tokens.size())).in1};
    if (taken.empty()) return;
    const Tokens all_but_last = taken.first(taken.size() - 1);
    tokens.insert(tokens.end(), all_but_last.begin(), all_but_last.end());
    for (const Token token : all_but_last) position_ += token.length;
    ahead_ = ahead_.subspan(all_but_last.size());
    accept(tokens.emplace_back(taken.back()));
  }
}

void Parser::skip(Horizon block) {
  horizon_ = {};
  begin_block(block);
  pass_over();
  position_ = block.end;
  horizon_ = {};
}

Token Parser::search(size_t position, size_t to_beat, size_t chain) const {
  const size_t max_length = std::min(max_match, horizon_.end - position);
  if (max_length <= to_beat || max_length < rules_.hash.width()) return {};
  const size_t history = history_at(position);
  const size_t nearest = chains_.link(position);
  if (nearest > std::min(rules_.first_reach, history)) return {};
  return chains_.longest({.position = position,
                          .to_beat = to_beat,
                          .max_length = max_length,
                          .nice = rules_.nice,
                          .chain = chain,
                          .reach = std::max(nearest, std::min(rules_.reach, history))});
}

Token Parser::search_anew(size_t position) const {
  const Token match = search(position, rules_.min_length - 1, rules_.chain);
  return match.length == rules_.min_length && match.distance > rules_.far ? Token{} : match;
}

// Calls stop(distance) for the candidates of at least `length` bytes, nearest first.
template <typename Stop>
std::optional<size_t> Parser::find_candidate(size_t length, Stop stop) {
  // Beyond this, naming the distance costs little more than its rank.
  constexpr size_t max_steps = 1024;
  if (length < rules_.hash.width()) return std::nullopt;
  if (!depends_on_tokens()) chains_.cover(position_);
  if (depends_on_tokens() && chains_.was_left_out(position_)) return std::nullopt;
  const size_t reach = std::min(window_size, position_);
  const size_t last = position_ + length - 2;
  size_t distance = chains_.link(position_);
  for (size_t step = 0; step < max_steps && distance <= reach; ++step) {
    if (load<uint16_t>(text_, last - distance) == load<uint16_t>(text_, last) &&
        chains_.agreement(position_, distance, length) == length && stop(distance)) {
      return distance;
    }
    distance += chains_.link(position_ - distance);
  }
  return std::nullopt;
}

std::optional<size_t> Parser::rank_of(Token match) {
  size_t seen = 0;
  const std::optional<size_t> found = find_candidate(match.length, [&](size_t distance) {
    ++seen;
    return distance >= match.distance;
  });
  return found == match.distance ? std::optional(seen - 1) : std::nullopt;
}

std::optional<Token> Parser::match_of_rank(size_t length, size_t rank) {
  const std::optional<size_t> found =
      find_candidate(length, [&](size_t /*distance*/) { return rank-- == 0; });
  return found ? std::optional(Token::match(length, *found)) : std::nullopt;
}

}  // namespace refrain::inflate
