// Codes the real tokens and tables of a block, given the predicted ones. Each is written once for both
// directions: the decoder passes anything for the real value, and gets the real one back.
#pragma once

#include "compressors/inflate/answers.hpp"
#include "compressors/inflate/parser.hpp"
#include "compressors/inflate/table_prediction.hpp"

namespace refrain::inflate {

class TokenCorrections {
 public:
  /// Appends the tokens of a block to `tokens`, until there are `max_count` or they cover `max_size`
  /// bytes. The decoder passes no `real` ones.
  void code(cm::Arithmetic auto& answers, Parser& parser, Tokens real, size_t max_count, size_t max_size,
            std::vector<Token>& tokens) {
    const size_t end = parser.position() + max_size;
    const auto goes_on = [&] { return tokens.size() < max_count && parser.position() < end; };
    const auto next_real = [&] { return answers.encodes ? real[tokens.size()] : Token{}; };
    while (goes_on()) {
      if (wary_ > 0) {
        const Token predicted = parser.predict();
        const bool right = ask(answers, details_->is_right[(4 * kind_of(predicted)) + (recent_misses_ & 3)],
                               next_real() == predicted);
        recent_misses_ = (2 * recent_misses_) + (right ? 0 : 1);
        --wary_;
        tokens.push_back(right ? predicted : correct(answers, parser, predicted, next_real(), end));
      } else {
        // Most predictions are right, and are then taken many at a time without a question for each.
        const size_t before = tokens.size();
        if (answers.encodes) parser.take_predictions(max_count, real, tokens);
        const bool all_right = ask(answers, rest_is_right_, !goes_on());
        const size_t count = all_right ? max_count : before + code_run(answers, tokens.size() - before);
        if (!answers.encodes) parser.take_predictions(std::min(count, max_count), {}, tokens);
        if (all_right) return;
        if (!goes_on()) throw_corrupt("a deflate block is corrected past its end");
        recent_misses_ = 1;
        tokens.push_back(correct(answers, parser, parser.predict(), next_real(), end));
      }
      parser.accept(tokens.back());
    }
  }

  [[nodiscard]] size_t misses() const { return misses_; }

 private:
  static constexpr size_t kinds = 16;
  // After a miss, each of this many tokens gets a question of its own.
  static constexpr size_t wary_tokens = 256;

  // Short matches are the ones that encoders disagree about, above all when they are far.
  static size_t kind_of(Token token) {
    static constexpr std::array<uint8_t, 18> by_length{0, 0, 0, 1, 2, 3, 4, 4, 5, 5, 5, 6, 6, 6, 6, 6, 6, 7};
    return (2 * size_t{by_length[std::min<size_t>(token.length, 17)]}) + (token.distance > 1024 ? 1 : 0);
  }

  // Most streams need none of these, so they are set up at the first miss.
  struct Details {
    Details() { is_right.fill(Odds::likely()); }

    NumberModel<21> run;
    std::array<Odds, 4 * kinds> is_right;
    std::array<Odds, 2 * kinds> is_match{};
    std::array<Odds, kinds> is_shorter{};
    std::array<NumberModel<9>, kinds> shortfall{};
    std::array<NumberModel<9>, kinds> excess{};
    std::array<NumberModel<9>, 2> length{};
    std::array<Odds, 2> has_rank{};
    std::array<NumberModel<11>, 2> rank{};
    std::array<NumberModel<16>, 2> distance{};
  };

  size_t code_run(cm::Arithmetic auto& answers, size_t count) {
    if (!details_) details_ = std::make_unique<Details>();
    return details_->run.code(answers, count);
  }

  Token correct(cm::Arithmetic auto& answers, Parser& parser, Token predicted, Token real, size_t end) {
    ++misses_;
    wary_ = wary_tokens;
    const size_t room = end - parser.position();
    Details& odds = *details_;
    const size_t kind = kind_of(predicted);
    const size_t after_miss = (recent_misses_ >> 1) & 1;
    size_t length = 0;
    if (!predicted.is_match()) {
      length = min_match + odds.length[after_miss].code(answers, real.length - min_match);
    } else if (!ask(answers, odds.is_match[(2 * kind) + after_miss], real.is_match())) {
      return {};
    } else if (ask(answers, odds.is_shorter[kind], real.length < predicted.length)) {
      length =
          predicted.length - 1U - odds.shortfall[kind].code(answers, predicted.length - 1U - real.length);
    } else {
      length = predicted.length + odds.excess[kind].code(answers, size_t{real.length} - predicted.length);
    }
    if (length < min_match || length > std::min(max_match, room))
      throw_corrupt("a deflate match has a wrong length");

    const std::optional<size_t> rank = answers.encodes ? parser.rank_of(real) : std::nullopt;
    const size_t is_minimal = length == min_match ? 1 : 0;
    if (!ask(answers, odds.has_rank[is_minimal], rank.has_value())) {
      const size_t distance = 1 + odds.distance[is_minimal].code(answers, real.distance - 1U);
      if (distance > window_size) throw_corrupt("a deflate match is too far");
      return Token::match(length, distance);
    }
    const size_t coded = odds.rank[length == predicted.length ? 1 : 0].code(answers, rank.value_or(0));
    const std::optional<Token> match = answers.encodes ? real : parser.match_of_rank(length, coded);
    if (!match) throw_corrupt("a deflate match has no source");
    return *match;
  }

  Odds rest_is_right_;
  size_t wary_ = 0;
  std::unique_ptr<Details> details_;
  size_t recent_misses_ = 0;
  size_t misses_ = 0;
};

class TableCorrections {
 public:
  /// Returns nothing for the fixed codes. So does `real` say.
  std::optional<CodeTables> code(cm::Arithmetic auto& answers, const SymbolCounts& counts,
                                 const std::optional<CodeTables>& real) {
    const CodeTables predicted = predict_tables(counts, style_);
    const bool expects_fixed = prefers_fixed(counts, predicted);
    if (ask(answers, type_is_right_, expects_fixed == !real) == expects_fixed) return std::nullopt;
    if (ask(answers, all_is_right_, real == predicted)) return predicted;
    const TableStyle other = style_ == TableStyle::zlib ? TableStyle::go : TableStyle::zlib;
    const CodeTables alternative = predict_tables(counts, other);
    if (ask(answers, other_is_right_, real == alternative)) {
      style_ = other;
      return alternative;
    }
    if (!details_) details_ = std::make_unique<Details>();
    CodeTables tables;
    const CodeTables& given = real ? *real : predicted;
    code_lengths(answers, predicted, given, tables);
    code_runs(answers, given, tables);
    code_precode(answers, given, tables);
    return tables;
  }

  void expect(TableStyle style) { style_ = style; }

 private:
  struct Details {
    std::array<Odds, 3> count_is_right{};
    std::array<Odds, 4> length_is_right{};
    std::array<Odds, 2> length_repeats{};
    std::array<NumberModel<5, 3>, 2> length_error{};
    std::array<Odds, 2> runs_are_right{};
    NumberModel<3> run_symbol;
    std::array<NumberModel<8>, 3> run_shortfall{};
    Odds precode_is_right;
    NumberModel<4> precode_error;
  };

  size_t code_count(cm::Arithmetic auto& answers, size_t which, size_t predicted, size_t real,
                    SymbolRange range) {
    if (ask(answers, details_->count_is_right[which], real == predicted)) return predicted;
    return size_t{range.base} + code_bits(answers, real - range.base, range.extra_bits);
  }

  // The difference modulo 2^width, with small magnitudes first.
  static uint8_t code_error(cm::Arithmetic auto& answers, auto& model, uint8_t predicted, uint8_t real,
                            unsigned width) {
    const uint64_t half = uint64_t{1} << (width - 1);
    const uint64_t error = low_bits(real + half - predicted, width) - half;
    return static_cast<uint8_t>(low_bits(predicted + unzigzag(model.code(answers, zigzag(error))), width));
  }

  void code_lengths(cm::Arithmetic auto& answers, const CodeTables& predicted, const CodeTables& real,
                    CodeTables& tables) {
    tables.literal_count =
        code_count(answers, 0, predicted.literal_count, real.literal_count, {first_length_symbol, 5});
    tables.distance_count = code_count(answers, 1, predicted.distance_count, real.distance_count, {1, 5});
    uint8_t previous = 0;
    bool was_right = true;
    for (size_t i = 0; i < tables.literal_count + tables.distance_count; ++i) {
      const bool is_literal = i < tables.literal_count;
      const Bytes guesses = is_literal ? predicted.literal_lengths() : predicted.distance_lengths();
      const size_t symbol = is_literal ? i : i - tables.literal_count;
      const uint8_t guess = symbol < guesses.size() ? guesses[symbol] : 0;
      const size_t is_used = guess != 0 ? 1 : 0;
      const uint8_t length = real.lengths[i];
      was_right =
          ask(answers, details_->length_is_right[(2 * is_used) + (was_right ? 1 : 0)], length == guess);
      if (was_right) {
        previous = guess;
      } else if (previous == guess || !ask(answers, details_->length_repeats[is_used], length == previous)) {
        previous = code_error(answers, details_->length_error[is_used], guess, length, 4);
      }
      tables.lengths[i] = previous;
    }
  }

  void code_runs(cm::Arithmetic auto& answers, const CodeTables& real, CodeTables& tables) {
    for (const TableStyle style : {TableStyle::go, TableStyle::zlib}) {
      predict_runs(tables, style);
      const bool same = tables.run_count == real.run_count && tables.runs == real.runs;
      if (ask(answers, details_->runs_are_right[static_cast<size_t>(style)], same)) return;
    }
    tables.runs = {};
    tables.run_count = 0;
    const Bytes lengths = Bytes(tables.lengths).first(tables.literal_count + tables.distance_count);
    for (size_t i = 0; i < lengths.size(); i += tables.runs[tables.run_count++].size()) {
      tables.runs[tables.run_count] = code_run(answers, real.runs[tables.run_count], lengths.subspan(i));
    }
  }

  LengthRun code_run(cm::Arithmetic auto& answers, LengthRun real, Bytes lengths) {
    const auto equal = static_cast<size_t>(
        std::ranges::find_if(lengths, [&](uint8_t length) { return length != lengths[0]; }) -
        lengths.begin());
    if (equal < 3) return {.symbol = lengths[0]};
    const size_t kind =
        details_->run_symbol.code(answers, saturating_subtract(real.symbol + 1U, LengthRun::repeat));
    if (kind == 0) return {.symbol = lengths[0]};
    if (kind > 3) throw_corrupt("a deflate table has an unknown run");
    LengthRun run{.symbol = static_cast<uint8_t>(LengthRun::repeat + kind - 1)};
    const size_t most =
        std::min(saturating_subtract(equal, run.range().base), low_bits(unlimited, run.range().extra_bits));
    const size_t shortfall = details_->run_shortfall[kind - 1].code(answers, most - real.extra);
    if (shortfall > most) throw_corrupt("a deflate table has a run of a wrong length");
    run.extra = static_cast<uint8_t>(most - shortfall);
    return run;
  }

  void code_precode(cm::Arithmetic auto& answers, const CodeTables& real, CodeTables& tables) {
    predict_precode(tables, style_);
    tables.precode_count =
        code_count(answers, 2, tables.precode_count, real.precode_count, {min_precode_count, 4});
    if (ask(answers, details_->precode_is_right, tables.precode == real.precode)) return;
    for (size_t i = 0; i < precode_symbols; ++i) {
      tables.precode[i] = code_error(answers, details_->precode_error, tables.precode[i], real.precode[i], 3);
    }
  }

  TableStyle style_ = TableStyle::zlib;
  Odds type_is_right_ = Odds::likely();
  Odds all_is_right_ = Odds::likely();
  Odds other_is_right_;
  std::unique_ptr<Details> details_;
};

}  // namespace refrain::inflate
