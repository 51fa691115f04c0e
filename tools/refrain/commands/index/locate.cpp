#include "analysis/index_command.hpp"
#include "analysis/pattern_search.hpp"
#include "reports/messages.hpp"
#include "runtime/resources.hpp"

namespace refrain::cli {
namespace {

class IndexLocate final : public IndexCommand {
  Usage describe() override {
    return {
        .summary = "Find patterns in a file, or in its saved index",
        .options = {text_option("--index", "INDEX", "search what `index save` wrote, in place of FILE",
                                index_path_),
                    text_option("--pattern", "P", "the bytes to find, exactly as given", pattern_),
                    text_option("--pattern-file", "FILE", "find all bytes of FILE, a last newline included",
                                pattern_path_),
                    text_option("--patterns", "LIST", "find each line of LIST; - is standard input",
                                list_path_),
                    flag_option("--count", "print only the number of occurrences of each pattern", count_),
                    format_option()},
        .details =
            "A line for each occurrence, overlapping ones too: its position, from 0 and in rising order. "
            "With --patterns, the number of the pattern's line, from 0, and a tab come first. "
            "Binary is a little-endian 64-bit word for each number.\n"
            "Example: refrain index locate --index FILE.rfi --patterns LIST"};
  }

  void run(Invocation& invocation, const std::vector<std::string>& paths) override {
    if (!index_path_.empty() && !paths.empty()) throw_usage("give either --index or a file, not both");
    if (!paths.empty() && paths.front().ends_with(".rfi")) {
      warn(paths.front() + " is searched as a text; to search the text that it indexes, use --index");
    }
    TextCommand::run(invocation, index_path_.empty() ? paths : std::vector{index_path_});
  }

  void check_usage(const std::string& /*path*/) const override {
    if (std::ranges::count(std::array{pattern_.empty(), pattern_path_.empty(), list_path_.empty()}, false) !=
        1) {
      throw_usage("give either --pattern or --pattern-file or --patterns");
    }
    if (count_ && is_binary()) throw_usage("--count and --format binary cannot be used together");
  }

  void open_other_inputs() override {
    if (!pattern_path_.empty()) pattern_source_ = &open_input(pattern_path_, "the pattern file");
    if (!list_path_.empty()) pattern_source_ = &open_input(list_path_, "the list of patterns");
  }

  // The patterns are read first, so that a mistake in them does not wait for the index.
  void process(Source& in, Sink& out, const Context& context) override {
    if (!list_path_.empty()) {
      list_.emplace(pattern_source_->source(), pattern_source_->name(), context);
    } else if (!pattern_path_.empty()) {
      stored_pattern_ = read_whole(pattern_source_->source(),
                                   [&](uint64_t size) { require_memory(context, size, "the pattern"); });
      if (stored_pattern_.empty()) throw_usage("the pattern file is empty");
    }
    const Context rest = context.with_memory(
        saturating_subtract(context.memory, list_ ? list_->memory() : stored_pattern_.size()));
    if (index_path_.empty()) return TextCommand::process(in, out, rest);
    search(RunLengthIndex::load(in, rest), out, rest);
  }

  void write(MutableBytes text, Sink& out, const Context& context) override {
    search(RunLengthIndex::build(text, context), out, context);
  }

  void search(const RunLengthIndex& index, Sink& out, const Context& context) const {
    const Phase phase(context, "search");
    const Context rest = context.with_memory(saturating_subtract(context.memory, index.memory()));
    NumberRows rows(out, is_binary());
    const Bytes pattern = pattern_.empty() ? stored_pattern_.bytes() : bytes_of(pattern_);
    if (list_ && count_) {
      rows.column()(count_patterns(index, *list_, rest).span());
    } else if (list_) {
      locate_patterns(index, *list_, rows, rest);
    } else if (count_) {
      rows.add(index.count(pattern));
    } else {
      index.locate(pattern, rows.column(), rest);
    }
    rows.flush();
  }

  std::string index_path_;
  std::string pattern_;
  std::string pattern_path_;
  std::string list_path_;
  bool count_ = false;
  Input* pattern_source_ = nullptr;
  Buffer stored_pattern_;
  std::optional<PatternList> list_;
};

}  // namespace
}  // namespace refrain::cli

REFRAIN_COMMAND(index_locate) { return std::make_unique<refrain::cli::IndexLocate>(); }
