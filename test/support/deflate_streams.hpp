// Deflate streams that are made in the process, for the tests and the fuzzer.
#pragma once

#include <random>

#include "compressors/inflate/block_writer.hpp"
#include "compressors/inflate/parser.hpp"
#include "compressors/inflate/table_prediction.hpp"
#include "io/streams.hpp"
#include "support/texts.hpp"

namespace refrain::test {

inline const Text gzip_header{0x1F, 0x8B, 8, 0, 0, 0, 0, 0, 0, 3};

/// A gzip member as `model` would write it, but for its checksum.
inline Text gzipped(const Text& content, const inflate::Model& model = {}, size_t block_tokens = 16383) {
  using namespace inflate;
  Text member = gzip_header;
  VectorSink out(member);
  BlockWriter writer(out);
  ParserTables tables;
  const auto parser = Parser::create(model, content, 0, tables, nullptr);
  do {
    const Bytes rest = Bytes(content).subspan(parser->position());
    std::vector<Token> tokens;
    parser->begin_block({.end = content.size()});
    parser->take_predictions(block_tokens, {}, tokens);
    writer.write_coded(parser->position() == content.size(),
                       predict_tables(SymbolCounts(tokens, rest), TableStyle::zlib), tokens, rest);
  } while (parser->position() < content.size());
  writer.pad(0);
  return member + Text(8, 0);
}

/// Valid blocks that no encoder would write: any tokens, needless codes, odd headers and padding.
class WildStream {
 public:
  WildStream(size_t size, uint64_t seed) : random_(seed) {
    VectorSink out(member);
    inflate::BlockWriter writer(out);
    for (bool final = false; !final;) {
      const size_t begin = content.size();
      const std::vector<inflate::Token> tokens = add_tokens(below(4) == 0 ? below(3) : below(300));
      const Bytes added = Bytes(content).subspan(begin);
      final = content.size() >= size;
      if (below(6) == 0 && added.size() <= inflate::max_stored_size) {
        writer.write_stored(final, below(128), added);
      } else if (below(4) == 0) {
        writer.write_coded(final, inflate::fixed_tables, tokens, added);
      } else {
        writer.write_coded(final, tables_for(inflate::SymbolCounts(tokens, added)), tokens, added);
      }
    }
    writer.pad(below(128));
  }

  Text content;
  Text member = gzip_header;

 private:
  unsigned below(size_t bound) { return static_cast<unsigned>(random_() % bound); }

  std::vector<inflate::Token> add_tokens(size_t count) {
    std::vector<inflate::Token> tokens(count);
    const bool has_matches = below(8) != 0;
    for (inflate::Token& token : tokens) {
      if (content.empty() || !has_matches || below(2) == 0) {
        content.push_back(static_cast<uint8_t>('a' + below(20)));
        continue;
      }
      token = inflate::Token::match(below(50) == 0 ? 258 - below(3) : 3 + below(9),
                                    1 + below(std::min(content.size(), size_t{1} << below(16))));
      for (size_t i = 0; i < token.length; ++i) content.push_back(content[content.size() - token.distance]);
    }
    return tokens;
  }

  inflate::CodeTables tables_for(inflate::SymbolCounts counts) {
    using namespace inflate;
    const auto style = [&] { return below(2) == 0 ? TableStyle::zlib : TableStyle::go; };
    // Counts that grow like powers make a code deeper than deflate allows.
    for (unsigned extra = below(3) * 12; extra > 0; --extra)
      counts.literals[below(literal_symbols)] += 1U << extra;
    if (below(2) == 0) counts.distances[below(distance_symbols)] += 50;
    CodeTables tables = predict_tables(counts, style());
    if (below(3) == 0) {
      // Lists the lengths one by one, except for zeros in threes.
      tables.runs = {};
      tables.run_count = 0;
      const std::string_view lengths =
          text_of(tables.lengths).substr(0, tables.literal_count + tables.distance_count);
      for (size_t i = 0; i < lengths.size(); i += tables.runs[tables.run_count++].size()) {
        const bool zeros = lengths.substr(i, 3) == std::string(3, '\0');
        tables.runs[tables.run_count].symbol = zeros ? LengthRun::few_zeros : tables.lengths[i];
      }
    }
    predict_precode(tables, style());
    if (below(4) == 0) tables.precode_count = precode_symbols;
    return tables;
  }

  std::mt19937_64 random_;
};

}  // namespace refrain::test
