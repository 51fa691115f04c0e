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

class PhrasePrinter : public PhraseSink {
 public:
  explicit PhrasePrinter(Sink& out) : out_(out) {}

  virtual void finish() { out_.flush(); }

 protected:
  TextWriter out_;
};

class PhraseCount final : public PhrasePrinter {
 public:
  using PhrasePrinter::PhrasePrinter;

  void write(std::span<const Phrase> phrases) override { count_ += phrases.size(); }
  void finish() override {
    out_ << count_ << '\n';
    PhrasePrinter::finish();
  }

 private:
  uint64_t count_ = 0;
};

/// What stands before each of a line's four fields, after the last, and for a field without a value.
struct LineSyntax {
  std::string_view position, length, source, symbol, end, absent;
};

constexpr LineSyntax tab_separated{"", "\t", "\t", "\t", "\n", "-"};
constexpr LineSyntax json_lines{R"({"position":)", R"(,"length":)", R"(,"source":)",
                                R"(,"symbol":)",   "}\n",           "null"};

/// The syntax is a template argument, so that the compiler knows the lengths of the strings it copies.
template <const LineSyntax& syntax>
class PhraseLines final : public PhrasePrinter {
 public:
  using PhrasePrinter::PhrasePrinter;

  void begin(Scheme scheme) override { scheme_ = scheme; }
  void write(std::span<const Phrase> phrases) override {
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

 private:
  void field(bool present, uint64_t value) {
    if (present) {
      out_ << value;
    } else {
      out_ << syntax.absent;
    }
  }

  Scheme scheme_ = Scheme::lz77;
  uint64_t position_ = 0;
};

class PhraseRecords final : public PhrasePrinter {
 public:
  using PhrasePrinter::PhrasePrinter;

  void begin(Scheme scheme) override {
    out_ << "RFP1" << (scheme == Scheme::lz77 ? "lz77" : scheme == Scheme::lz78 ? "lz78" : "lzw ");
  }
  void write(std::span<const Phrase> phrases) override {
    for (const Phrase& phrase : phrases) {
      std::array<uint8_t, 18> record{};
      store(record, 0, phrase.length);
      store(record, 8, phrase.source);
      store(record, 16, phrase.symbol);
      out_ << text_of(record);
    }
  }
};

/// A trie for each dictionary.
class PhraseTries final : public PhrasePrinter {
 public:
  PhraseTries(Sink& out, uint64_t limit, uint64_t memory)
      : PhrasePrinter(out), sink_(out), limit_(limit), trie_(memory) {}

  void begin(Scheme /*scheme*/) override { sink_.write(bytes_of("RFT1lz78")); }
  void write(std::span<const Phrase> phrases) override {
    for (const Phrase& phrase : phrases) {
      trie_.add(phrase);
      if (trie_.phrases() == limit_) trie_.write(sink_);
    }
  }
  void finish() override {
    if (trie_.phrases() > 0) trie_.write(sink_);
  }

 private:
  Sink& sink_;
  uint64_t limit_;
  SuccinctTrie trie_;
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
    if ((format_ == "binary" || format_ == "trie") && output.is_terminal() && !force_) {
      throw Error(ErrorCode::io, "binary phrases are not written to a terminal without -f; redirect them");
    }
    // A count is printed only after the bar has gone.
    Task task(invocation, input, {.output = count_ ? nullptr : &output});
    task.options().spec = spec_;
    const std::unique_ptr<PhrasePrinter> printer = make_printer(output, task.options());
    factorize(input.source(), *printer, task.options());
    task.finish();
    printer->finish();
    output.commit();
  }

  [[nodiscard]] std::unique_ptr<PhrasePrinter> make_printer(Sink& out, Options& options) const {
    if (count_) return std::make_unique<PhraseCount>(out);
    if (format_ == "binary") return std::make_unique<PhraseRecords>(out);
    if (format_ == "trie") {
      // The trie lies outside the factorizer, and the two share the memory.
      const uint64_t total = options.memory != 0 ? options.memory : default_memory();
      const uint64_t share = std::min(total / 2, limit_ != 0 ? SuccinctTrie::memory(limit_) : unlimited);
      options.memory = total - share;
      return std::make_unique<PhraseTries>(out, limit_, share);
    }
    if (format_ == "jsonl") return std::make_unique<PhraseLines<json_lines>>(out);
    return std::make_unique<PhraseLines<tab_separated>>(out);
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
