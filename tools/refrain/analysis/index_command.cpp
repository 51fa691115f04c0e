#include "analysis/index_command.hpp"

#include <algorithm>

#include "io/bit_writer.hpp"

namespace refrain::cli {
namespace {

// In the order of IndexMethod and of SuffixMethod.
constexpr std::array<std::string_view, 5> index_method_names{"auto", "sa", "rlbwt", "blockwise", "sst"};

// Writes the format `bits`, in which each position sets the bit 2 * position + value. With reach = position +
// value, which never falls, that is a zero for each step by which the reach rises and a one for each
// position.
class SlopeBitWriter {
 public:
  explicit SlopeBitWriter(Sink& out) : out_(out) {}

  void add(std::span<const Slope> slopes) {
    for (const Slope& slope : slopes) {
      repeat(0, slope.reach - std::exchange(reach_, slope.reach));
      repeat(unlimited, slope.stop - slope.start);
    }
  }
  void finish(uint64_t text_size) {
    repeat(0, text_size - reach_);
    out_.finish();
  }

 private:
  void repeat(uint64_t bits, uint64_t count) {
    for (unsigned width = 0; count > 0; count -= width) {
      width = static_cast<unsigned>(std::min<uint64_t>(count, max_short_field));
      out_.write(low_bits(bits, width), width);
    }
  }

  BitWriter out_;
  uint64_t reach_ = 0;
};

}  // namespace

Option lce_method_option(std::string help, LceMethod& method) {
  return {.names = "--method",
          .value_name = "sss|hsp",
          .help = std::move(help),
          .take = [&method](
                      const std::string& name) { method = name == "sss" ? LceMethod::sss : LceMethod::hsp; },
          .choices = {"sss", "hsp"}};
}

Option IndexCommand::format_option(std::vector<std::string> formats) {
  return choice_option("--format", "how to write it (default: text)", std::move(formats), format_);
}

Option IndexCommand::method_option(IndexMethod last) {
  const std::string others = last == IndexMethod::sst ? "in pieces, or from a suffix tree" : "or in pieces";
  const auto names = std::span(index_method_names).first(static_cast<size_t>(last) + 1);
  return choice_option("--method",
                       "from a suffix array, from the runs of the BWT, " + others + " (default: auto)",
                       {names.begin(), names.end()}, method_);
}

void IndexCommand::build(Bytes text, const IndexRequest& request, const Context& context) const {
  const auto asked =
      static_cast<IndexMethod>(std::ranges::find(index_method_names, method_) - index_method_names.begin());
  const IndexMethod taken = build_indexes(text, request, asked, context);
  log_verbose("method " + std::string(index_method_names[static_cast<size_t>(taken)]));
}

void IndexCommand::write_by_rank(Bytes text, decltype(stream_suffix_array)& stream, Sink& out,
                                 const Context& context) const {
  NumberRows rows(out, is_binary());
  const auto asked =
      static_cast<SuffixMethod>(std::ranges::find(index_method_names, method_) - index_method_names.begin());
  const SuffixMethod taken = stream(text, rows.column(), context, asked);
  log_verbose("method " + std::string(index_method_names[static_cast<size_t>(taken)]));
  rows.flush();
}

void IndexCommand::write_by_position(Bytes text, BatchUse<Slope> IndexRequest::* index, Sink& out,
                                     const Context& context) const {
  IndexRequest request;
  if (format_ == "bits") {
    SlopeBitWriter bits(out);
    request.*index = [&](std::span<const Slope> slopes) { bits.add(slopes); };
    build(text, request, context);
    bits.finish(text.size());
    return;
  }
  NumberRows rows(out, is_binary());
  request.*index = [&](std::span<const Slope> slopes) {
    for (const Slope& slope : slopes) {
      for (uint64_t position = slope.start; position < slope.stop; ++position)
        rows.add(slope.reach - position);
    }
  };
  build(text, request, context);
  rows.flush();
}

}  // namespace refrain::cli
