// Measures how repetitive a file is; see docs/analyze.md.
#include <algorithm>

#include "analysis/text_command.hpp"
#include "reports/json.hpp"
#include "reports/text.hpp"

namespace refrain::cli {
namespace {

// Indented as a member of an object.
std::string nested_json(const Json& value) { return join(split(json_text(value), '\n'), "\n  "); }

struct MeasureRow {
  std::string name, value, meaning;
};

// One measure, as a member of the JSON object and as rows of the table.
struct ShownMeasure {
  std::string json;
  std::vector<MeasureRow> rows;

  [[nodiscard]] const std::string& name() const { return rows.front().name; }
};

// The JSON library has no integers above 64 bits.
ShownMeasure shown_count(const std::string& name, WideCount count, const std::string& meaning) {
  return {digits_of(count), {{name, digits_of(count, ","), meaning}}};
}

ShownMeasure shown_real(const std::string& name, double value, const std::string& meaning) {
  return {nested_json(value), {{name, decimal(value, 2), meaning}}};
}

// In the order of Measure.
std::vector<ShownMeasure> shown_measures(const Measures& of) {
  ShownMeasure entropy{nested_json(of.entropy), {}};
  for (size_t order = 0; order < of.entropy.size(); ++order) {
    entropy.rows.push_back(
        {"entropy", decimal(of.entropy[order], 4), "bits a byte, at order " + std::to_string(order)});
  }
  return {shown_count("n", of.n, "bytes"),
          shown_count("sigma", of.sigma, "distinct bytes"),
          entropy,
          shown_count("lz77", of.lz77, "phrases"),
          shown_count("lz78", of.lz78, "phrases"),
          shown_count("lzw", of.lzw, "phrases"),
          shown_count("bwt_runs", of.bwt_runs, "runs, the sentinel's included"),
          shown_real("delta", of.delta, "substring complexity"),
          shown_count("max_lcp", of.max_lcp, "bytes in the longest repeat"),
          shown_real("mean_lcp", of.mean_lcp, "bytes that neighbours in suffix order share"),
          shown_count("distinct_substrings", of.distinct_substrings, "substrings"),
          shown_count("lyndon_factors", of.lyndon_factors, "factors")};
}

ShownMeasure shown_repeat(const Repeat& repeat, uint64_t times, Bytes text) {
  // Sixty bytes are enough to recognize the repeat, and fit on its line of the table.
  const std::string_view excerpt =
      text_of(text.subspan(repeat.position, std::min<uint64_t>(repeat.length, 60)));
  std::string meaning = "bytes occur at least " + std::to_string(times) + " times";
  if (repeat.length > 0) {
    meaning += ", first at " + std::to_string(repeat.position) + ": " + quote(excerpt) +
               (excerpt.size() < repeat.length ? "..." : "");
  }
  return {nested_json({{"times", times},
                       {"length", repeat.length},
                       {"position", repeat.length > 0 ? Json(repeat.position) : Json()},
                       {"excerpt", excerpt}}),
          {{"longest_repeat", digits_of(repeat.length, ","), meaning}}};
}

std::string measures_table(const std::vector<ShownMeasure>& shown) {
  std::vector<MeasureRow> rows;
  for (const ShownMeasure& each : shown) rows.insert(rows.end(), each.rows.begin(), each.rows.end());
  size_t width = 0;
  for (const MeasureRow& row : rows) width = std::max(width, row.name.size() + 2 + row.value.size());
  std::string table;
  for (const MeasureRow& row : rows) {
    table += row.name + std::string(width - row.name.size() - row.value.size(), ' ') + row.value + "  " +
             row.meaning + "\n";
  }
  return table;
}

std::string measures_json(const std::vector<ShownMeasure>& shown) {
  std::vector<std::string> members;
  members.reserve(shown.size());
  for (const ShownMeasure& each : shown) members.push_back("  \"" + each.name() + "\": " + each.json);
  return "{\n" + join(members, ",\n") + "\n}\n";
}

// The keys of the JSON, and the words of --only.
std::vector<std::string> measure_names() {
  std::vector<std::string> names;
  for (const ShownMeasure& each : shown_measures({})) names.push_back(each.name());
  return names;
}

// Names read the same in any case, with hyphens, and with spaces around or between them.
void select_measures(std::string list, std::set<Measure>& measures) {
  for (char& letter : list) {
    const auto byte = static_cast<unsigned char>(letter);
    letter = std::isspace(byte) != 0 ? ',' : letter == '-' ? '_' : static_cast<char>(std::tolower(byte));
  }
  const std::vector<std::string> names = measure_names();
  const std::vector<std::string> words = split(list, ',');
  if (words.empty()) throw_usage("expected some of " + join(names, ", "));
  for (const std::string& word : words) measures.insert(static_cast<Measure>(choice_value(word, names)));
}

}  // namespace
}  // namespace refrain::cli

REFRAIN_COMMAND(analyze) {
  using namespace refrain;
  using namespace refrain::cli;
  const auto request = std::make_shared<MeasureRequest>();
  const auto json = std::make_shared<bool>();
  return make_command(
      {.summary = "Measure how repetitive a file is",
       .options = {flag_option("--json", "print one object", *json),
                   {"--only", "LIST", "only these measures, with commas between them",
                    [request](const std::string& list) { select_measures(list, request->measures); }},
                   number_option("--longest-repeat", "K",
                                 "also find the longest substring that occurs K times", request->repeat_times,
                                 1)},
       .details = "The measures are " + join(measure_names(), ", ") +
                  ". It holds the file in memory, and picks algorithms that fit --memory beside it.\n"
                  "Example: refrain analyze --only lz77,bwt_runs,delta FILE",
       .write = [request, json](TextRun& run) {
         if (request->measures.empty()) select_measures(join(measure_names(), ","), request->measures);
         const Bytes text = run.hold_text();
         const Measures measures = measure(text, *request, run.context);
         const std::vector<ShownMeasure> all = shown_measures(measures);
         std::vector<ShownMeasure> shown;
         for (const Measure each : request->measures) shown.push_back(all[static_cast<size_t>(each)]);
         if (const auto times = request->repeat_times)
           shown.push_back(shown_repeat(measures.longest_repeat, *times, text));
         run.rows << (*json ? measures_json(shown) : measures_table(shown));
       }});
}
