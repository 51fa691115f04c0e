// Streams the phrases of a file, in the formats of docs/factorize.md.
#include <algorithm>
#include <array>

#include "arguments/command.hpp"
#include "files/output.hpp"
#include "files/task.hpp"
#include "pipeline/spec.hpp"
#include "reports/succinct_trie.hpp"
#include "reports/text_writer.hpp"

namespace refrain::cli {
namespace {

/// What stands before each of a line's four fields, after the last, and for a field without a value.
struct LineSyntax {
  std::string_view position, length, source, symbol, end, absent;
};

constexpr LineSyntax tab_separated{"", "\t", "\t", "\t", "\n", "-"};
constexpr LineSyntax json_lines{R"({"position":)", R"(,"length":)", R"(,"source":)",
                                R"(,"symbol":)",   "}\n",           "null"};

class PhrasePrinter final : public PhraseSink {
 public:
  /// `format` is that of --format, or "count". There is a trie for each dictionary of `limit` phrases, and it
  /// may take `trie_memory`.
  PhrasePrinter(Sink& out, std::string format, uint64_t limit, uint64_t trie_memory)
      : sink_(out), out_(out), format_(std::move(format)), limit_(limit), trie_(trie_memory) {}

  void begin(Scheme scheme) override {
    scheme_ = scheme;
    if (format_ == "trie") sink_.write(bytes_of("RFT1lz78"));
    if (format_ == "binary")
      out_ << "RFP1" << (scheme == Scheme::lz77 ? "lz77" : scheme == Scheme::lz78 ? "lz78" : "lzw ");
  }
  void write(std::span<const Phrase> phrases) override {
    count_ += phrases.size();
    if (format_ == "text") write_lines<tab_separated>(phrases);
    if (format_ == "jsonl") write_lines<json_lines>(phrases);
    if (format_ == "binary") write_records(phrases);
    if (format_ == "trie") write_tries(phrases);
  }
  void finish() {
    if (format_ == "count") out_ << count_ << '\n';
    if (trie_.phrases() > 0) trie_.write(sink_);
    out_.flush();
  }

 private:
  /// The syntax is a template argument, so that the compiler knows the lengths of the strings it copies.
  template <const LineSyntax& syntax>
  void write_lines(std::span<const Phrase> phrases) {
    const auto field = [&](bool present, uint64_t value) { present ? out_ << value : out_ << syntax.absent; };
    for (const Phrase& phrase : phrases) {
      out_ << syntax.position << position_ << syntax.length << phrase.length << syntax.source;
      // In LZ78 a lone symbol does have a source: the empty phrase.
      field(scheme_ != Scheme::lz77 || phrase.repeated() > 0, phrase.source);
      out_ << syntax.symbol;
      field(phrase.has_symbol(), phrase.symbol);
      out_ << syntax.end;
      position_ += phrase.length;
    }
  }

  void write_records(std::span<const Phrase> phrases) {
    for (const Phrase& phrase : phrases) {
      std::array<uint8_t, 18> record{};
      store(record, 0, phrase.length);
      store(record, 8, phrase.source);
      store(record, 16, phrase.symbol);
      out_ << text_of(record);
    }
  }

  void write_tries(std::span<const Phrase> phrases) {
    for (const Phrase& phrase : phrases) {
      trie_.add(phrase);
      if (trie_.phrases() == limit_) trie_.write(sink_);
    }
  }

  Sink& sink_;
  TextWriter out_;
  std::string format_;
  uint64_t limit_;
  SuccinctTrie trie_;
  Scheme scheme_ = Scheme::lz77;
  uint64_t position_ = 0;
  uint64_t count_ = 0;
};

// The `limit` of a resolved spec, which must be that of lz78.
uint64_t dictionary_limit(const std::string& resolved) {
  const Spec spec = parse_spec(resolved, max_resolved_spec_size);
  if (spec.front().name != "lz78") throw_usage("--format trie needs -a lz78");
  return std::stoull(
      std::ranges::find(spec.front().arguments, "limit", &SpecArgument::name)->value.front().name);
}

class Factorize final : public Command {
 public:
  Usage usage() override {
    return {
        .summary = "Print or count the Lempel-Ziv phrases of a file",
        .operands = {.synopsis = "[FILE]", .max = 1},
        .options = {required(text_option("-a,--algorithm", "SPEC",
                                         "lz77, lz78, lzw or lcpcomp, with any arguments", spec_)),
                    flag_option("--count", "print only the number of phrases", count_),
                    choice_option("--format", "how to write the phrases (default: text)",
                                  {"text", "jsonl", "binary", "trie"}, format_),
                    output_option(output_), force_option(force_)},
        .shared = Shared::statistics,
        .details =
            "A line of text has a phrase's position, length, source and symbol, with - for a part that "
            "it lacks. The source is a position in lz77 and lcpcomp, the number of a phrase in lz78, and "
            "a code in lzw. Positions count from 0. The format trie is the binary, succinct trie of lz78.\n"
            "Example: refrain factorize -a 'lz78(cht)' --count FILE"};
  }

  void run(Invocation& invocation, const std::vector<std::string>& paths) override {
    if (count_ && !format_.empty()) throw_usage("--count and --format cannot be used together");
    // The spec is checked before any file is opened, so that its mistakes are not blamed on a file.
    const std::string resolved = resolve_spec(spec_);
    if (format_ == "trie") limit_ = dictionary_limit(resolved);
    invocation.for_each_file(paths, [&](Input& input) { print_phrases(invocation, input); });
  }

 private:
  void print_phrases(Invocation& invocation, Input& input) const {
    Output output(output_, {.force = force_, .inputs = {&input}});
    if (format_ == "binary" || format_ == "trie") output.refuse_terminal("binary output");
    // A count is printed only after the bar has gone.
    Task task(invocation, input, {.output = count_ ? nullptr : &output});
    task.options().spec = spec_;
    PhrasePrinter printer(output,
                          count_            ? "count"
                          : format_.empty() ? "text"
                                            : format_,
                          limit_, format_ == "trie" ? take_trie_memory(task.options()) : 0);
    factorize(input.source(), printer, task.options());
    task.finish();
    printer.finish();
    output.commit();
  }

  // The trie lies outside the factorizer, and the two share the memory.
  uint64_t take_trie_memory(Options& options) const {
    const uint64_t total = options.memory != 0 ? options.memory : default_memory();
    const uint64_t share = std::min(total / 2, limit_ != 0 ? SuccinctTrie::memory(limit_) : unlimited);
    options.memory = total - share;
    return share;
  }

  std::string spec_;
  bool count_ = false;
  std::string format_;
  uint64_t limit_ = 0;
  std::string output_;
  bool force_ = false;
};

}  // namespace
}  // namespace refrain::cli

REFRAIN_COMMAND(factorize) { return std::make_unique<refrain::cli::Factorize>(); }
