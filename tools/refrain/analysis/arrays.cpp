#include "analysis/arrays.hpp"

#include "io/bit_writer.hpp"

namespace refrain::cli {
namespace {

// Calls build(text, method) with the method that was asked for, and logs the one that it returns.
void build_by_method(TextRun& run, const std::function<SuffixMethod(Bytes, SuffixMethod)>& build) {
  const std::vector<std::string> names = array_methods();
  const auto asked = static_cast<SuffixMethod>(std::ranges::find(names, run.request.method) - names.begin());
  log_verbose("method " + names[static_cast<size_t>(build(run.hold_text(), asked))]);
}

}  // namespace

std::vector<std::string> array_methods() { return {"auto", "sa", "rlbwt", "blockwise"}; }

Option lce_method_option(std::string help, LceMethod& method) {
  const auto take = [&method](const std::string& name) {
    method = name == "sss" ? LceMethod::sss : LceMethod::hsp;
  };
  return {"--method", "sss|hsp", std::move(help), take, {"sss", "hsp"}};
}

void build_requested(TextRun& run, const IndexRequest& request) {
  build_by_method(run, [&](Bytes text, SuffixMethod method) {
    return build_indexes(text, request, method, run.context);
  });
}

void write_by_rank(TextRun& run, decltype(stream_suffix_array)& stream) {
  build_by_method(run, [&](Bytes text, SuffixMethod method) {
    return stream(text, run.rows.column(), run.context, method);
  });
}

void write_by_position(TextRun& run, const std::function<void(const BatchUse<Slope>& use)>& build) {
  if (run.request.format != "bits") {
    build([&](std::span<const Slope> slopes) {
      for (const auto [start, stop, reach] : slopes) {
        for (uint64_t position = start; position < stop; ++position) run.rows.add(reach - position);
      }
    });
    return;
  }
  // Each position sets the bit 2 * position + value. With reach = position + value, which never falls, that
  // is a zero for each step by which the reach rises and a one for each position.
  BitWriter out(run.out);
  const auto repeat = [&](uint64_t bits, uint64_t count) {
    for (unsigned width = 0; count > 0; count -= width) {
      width = static_cast<unsigned>(std::min<uint64_t>(count, max_short_field));
      out.write(low_bits(bits, width), width);
    }
  };
  uint64_t reach = 0;
  build([&](std::span<const Slope> slopes) {
    for (const Slope& slope : slopes) {
      repeat(0, slope.reach - std::exchange(reach, slope.reach));
      repeat(unlimited, slope.stop - slope.start);
    }
  });
  repeat(0, run.text.size() - reach);
  out.finish();
}

}  // namespace refrain::cli
