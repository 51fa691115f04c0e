#include "analysis/measure_report.hpp"

#include <algorithm>

#include "io/bytes.hpp"
#include "reports/json.hpp"
#include "reports/text.hpp"

namespace refrain::cli {
namespace {

using MeasureValue = std::variant<WideCount, double, Entropies>;

struct MeasureLine {
  std::string name;
  MeasureValue value;
  std::string meaning;
};

// In the order of Measure.
std::vector<MeasureLine> measure_lines(const Measures& of) {
  return {{"n", WideCount{of.n}, "bytes"},
          {"sigma", WideCount{of.sigma}, "distinct bytes"},
          {"entropy", of.entropy, "bits a byte, at order"},
          {"lz77", WideCount{of.lz77}, "phrases"},
          {"lz78", WideCount{of.lz78}, "phrases"},
          {"lzw", WideCount{of.lzw}, "phrases"},
          {"bwt_runs", WideCount{of.bwt_runs}, "runs, the sentinel's included"},
          {"delta", of.delta, "substring complexity"},
          {"max_lcp", WideCount{of.max_lcp}, "bytes in the longest repeat"},
          {"mean_lcp", of.mean_lcp, "bytes that neighbours in suffix order share"},
          {"distinct_substrings", of.distinct_substrings, "substrings"},
          {"lyndon_factors", WideCount{of.lyndon_factors}, "factors"}};
}

std::string digits_of(WideCount count, std::string_view separator = "") {
  std::string digits;
  for (int place = 0; count > 0 || place == 0; ++place, count /= 10) {
    if (place > 0 && place % 3 == 0) digits.insert(0, separator);
    digits.insert(0, 1, static_cast<char>('0' + (count % 10)));
  }
  return digits;
}

// Sixty bytes are enough to recognize the repeat, and fit on its line of the table.
std::string_view excerpt_of(const Repeat& repeat, Bytes text) {
  return text_of(text.subspan(repeat.position, std::min<uint64_t>(repeat.length, 60)));
}

// Indented as a member of an object.
std::string nested_json(const Json& value) { return join(split(json_text(value), '\n'), "\n  "); }

}  // namespace

std::vector<std::string> measure_names() {
  std::vector<std::string> names;
  for (const MeasureLine& line : measure_lines({})) names.push_back(line.name);
  return names;
}

std::string measures_table(const MeasureRequest& request, const Measures& measures, Bytes text) {
  struct Row {
    std::string name, value, meaning;
  };
  std::vector<Row> rows;
  const std::vector<MeasureLine> lines = measure_lines(measures);
  for (const Measure measure : request.measures) {
    const MeasureLine& line = lines[static_cast<size_t>(measure)];
    if (const auto* const count = std::get_if<WideCount>(&line.value)) {
      rows.push_back({line.name, digits_of(*count, ","), line.meaning});
    } else if (const auto* const real = std::get_if<double>(&line.value)) {
      rows.push_back({line.name, decimal(*real, 2), line.meaning});
    } else {
      for (size_t order = 0; order < measures.entropy.size(); ++order) {
        rows.push_back(
            {line.name, decimal(measures.entropy[order], 4), line.meaning + " " + std::to_string(order)});
      }
    }
  }
  if (request.repeat_times) {
    const Repeat& repeat = measures.longest_repeat;
    const std::string_view excerpt = excerpt_of(repeat, text);
    std::string meaning = "bytes occur at least " + std::to_string(*request.repeat_times) + " times";
    if (repeat.length > 0) {
      meaning += ", first at " + std::to_string(repeat.position) + ": " + quote(excerpt) +
                 (excerpt.size() < repeat.length ? "..." : "");
    }
    rows.push_back({"longest_repeat", digits_of(repeat.length, ","), meaning});
  }
  size_t width = 0;
  for (const Row& row : rows) width = std::max(width, row.name.size() + 2 + row.value.size());
  std::string table;
  for (const Row& row : rows) {
    table += row.name + std::string(width - row.name.size() - row.value.size(), ' ') + row.value + "  " +
             row.meaning + "\n";
  }
  return table;
}

// The members are joined here, because the JSON library has no integers above 64 bits.
std::string measures_json(const MeasureRequest& request, const Measures& measures, Bytes text) {
  std::vector<std::string> members;
  const auto add = [&](const std::string& name, const std::string& value) {
    members.push_back("  \"" + name + "\": " + value);
  };
  const std::vector<MeasureLine> lines = measure_lines(measures);
  for (const Measure measure : request.measures) {
    const MeasureLine& line = lines[static_cast<size_t>(measure)];
    if (const auto* const count = std::get_if<WideCount>(&line.value)) {
      add(line.name, digits_of(*count));
    } else if (const auto* const real = std::get_if<double>(&line.value)) {
      add(line.name, nested_json(*real));
    } else {
      add(line.name, nested_json(measures.entropy));
    }
  }
  if (request.repeat_times) {
    const Repeat& repeat = measures.longest_repeat;
    add("longest_repeat", nested_json({{"times", *request.repeat_times},
                                       {"length", repeat.length},
                                       {"position", repeat.length > 0 ? Json(repeat.position) : Json()},
                                       {"excerpt", excerpt_of(repeat, text)}}));
  }
  return "{\n" + join(members, ",\n") + "\n}\n";
}

}  // namespace refrain::cli
