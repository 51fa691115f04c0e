#include <algorithm>

#include "compare/plot.hpp"
#include "compare/reports.hpp"
#include "files/input.hpp"
#include "runtime/units.hpp"

namespace refrain::cli {
namespace {

constexpr const char* page_head = R"(<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
:root { color-scheme: light dark; --paper: #fff; --ink: #1c2128; --dim: #5b6571; --rule: #dfe3e8; --bad: #c22b2b }
@media (prefers-color-scheme: dark) {
  :root { --paper: #14171c; --ink: #e4e8ee; --dim: #9aa4b1; --rule: #2e343d; --bad: #ff8585 }
}
.c0 { --c: #2f6fd0 } .c1 { --c: #c75c0a } .c2 { --c: #1d8555 } .c3 { --c: #c23a6b }
.c4 { --c: #7d54c9 } .c5 { --c: #0f8090 } .c6 { --c: #8f7209 } .c7 { --c: #687383 }
body { max-width: 68rem; margin: 2rem auto; padding: 0 1rem; background: var(--paper); color: var(--ink);
       font: 15px/1.5 system-ui, sans-serif; font-variant-numeric: tabular-nums }
h1 { font-size: 1.5rem; margin: 0 }
h2 { font-size: 1.2rem; margin: 2.2rem 0 0; overflow-wrap: anywhere }
h3 { font-size: 1rem; margin: 1.8rem 0 0 }
p { margin: .2rem 0 .8rem; color: var(--dim) }
code { font: 13px ui-monospace, monospace; overflow-wrap: anywhere }
.pair { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(22rem, 100%), 1fr)); gap: .6rem 2rem; align-items: start }
.scroll { overflow-x: auto; margin-bottom: 1.4rem }
table { width: 100%; border-collapse: collapse }
th, td { padding: .3rem .6rem; text-align: right; white-space: nowrap }
th { color: var(--dim); font-weight: 500; font-size: 13px }
tr > :first-child { text-align: left; white-space: normal; padding-left: 0 }
.results td, .results tr + tr th { border-bottom: 1px solid var(--rule) }
.results td:first-child { min-width: 13rem }
.results th[colspan="2"] { text-align: center; border-bottom: 1px solid var(--rule) }
.best { font-weight: 700 }
td.failure { color: var(--bad); text-align: left; white-space: normal }
.badge { display: inline-block; width: 20px; margin-right: .5rem; border-radius: 50%; background: var(--c);
         color: #fff; font: 600 12px/20px system-ui, sans-serif; text-align: center }
svg text { text-anchor: middle; dominant-baseline: central; font-size: 12px; fill: var(--dim) }
svg .left { text-anchor: end }
svg .axis { fill: var(--ink); font-size: 13px }
svg .number { fill: #fff; font-weight: 600; cursor: default }
.grid { stroke: var(--rule) }
.frame { fill: none; stroke: var(--dim); stroke-opacity: .5 }
.frontier { fill: none; stroke: var(--dim); stroke-dasharray: 4 4 }
.leader { stroke: var(--c); stroke-width: 2; stroke-linecap: round }
.marker circle { fill: var(--c); stroke: var(--paper) }
.run { padding: .7rem 0; border-top: 1px solid var(--rule); break-inside: avoid }
.run p { margin: 0 0 .3rem }
.phases { table-layout: fixed; font-size: 13px }
.phases td { padding-block: .08rem; width: 4rem }
.phases td:first-child { width: 30%; overflow-wrap: anywhere }
.phases td:nth-child(2) { width: auto }
.phases tr:first-child { font-weight: 600 }
.bar { height: 9px; min-width: 1px; border-radius: 2px; background: var(--c); print-color-adjust: exact }
.phases tr + tr .bar { opacity: .5 }
</style>
)";

Markup cell(const Markup& content, bool best = false) {
  return best ? element("td", {{"class", "best"}}, content) : element("td", {}, content);
}

Markup trial_name(const Comparison& comparison, size_t index) {
  const Contender& contender = comparison.trials[index].contender;
  return element("span", {{"class", "badge " + colour_class(index)}}, std::to_string(index + 1)) +
         (contender.level ? Markup("level " + std::to_string(*contender.level))
                          : element("code", {}, contender.spec));
}

Markup result_cells(const Comparison& comparison, const Trial& trial) {
  if (!trial.succeeded()) return element("td", {{"class", "failure"}, {"colspan", "6"}}, trial.failure);
  const auto is_least = [&](const auto& figure) {
    return std::ranges::none_of(comparison.trials, [&](const Trial& other) {
      return other.succeeded() && figure(other) < figure(trial);
    });
  };
  const bool smallest = is_least([](const Trial& t) { return t.archive_size(); });
  Markup cells = cell(digits_of(trial.archive_size(), ","), smallest) +
                 cell(ratio_text(comparison.size, trial.archive_size()), smallest);
  for (const auto pass : {&Trial::compression, &Trial::decompression}) {
    cells += cell(speed_text(comparison.speed(trial.*pass)),
                  is_least([=](const Trial& t) { return (t.*pass).seconds; }));
    cells += cell(readable_size((trial.*pass).peak_memory),
                  is_least([=](const Trial& t) { return (t.*pass).peak_memory; }));
  }
  return cells;
}

Markup results_table(const Comparison& comparison) {
  Markup rows = Markup::verbatim(
      R"(<tr><th colspan="3"></th><th colspan="2">Compression</th><th colspan="2">Decompression</th></tr>)"
      "<tr><th>Run</th><th>Bytes</th><th>Ratio</th><th>MB/s</th><th>Peak memory</th><th>MB/s</th><th>Peak "
      "memory</th></tr>");
  for (size_t i = 0; i < comparison.trials.size(); ++i) {
    rows +=
        element("tr", {}, cell(trial_name(comparison, i)) + result_cells(comparison, comparison.trials[i]));
  }
  return element("div", {{"class", "scroll"}}, element("table", {{"class", "results"}}, rows));
}

Markup phase_table(const Statistics& pass, const std::string& pass_name) {
  const auto row = [&](const std::string& name, double seconds, uint64_t peak_memory) {
    const double percent = seconds < pass.seconds ? 100 * seconds / pass.seconds : 100;
    const Markup bar = element("div", {{"class", "bar"}, {"style", "width:" + decimal(percent, 1) + "%"}});
    return element(
        "tr", {},
        cell(name) + cell(bar) + cell(decimal(seconds, 3) + " s") + cell(readable_size(peak_memory)));
  };
  Markup rows = row(pass_name, pass.seconds, pass.peak_memory);
  for (const PhaseStatistics& phase : pass.phases) rows += row(phase.name, phase.seconds, phase.peak_memory);
  return element("table", {{"class", "phases"}}, rows);
}

Markup phase_list(const Comparison& comparison) {
  Markup runs;
  for (size_t i = 0; i < comparison.trials.size(); ++i) {
    const Trial& trial = comparison.trials[i];
    if (!trial.succeeded()) continue;
    runs +=
        element("div", {{"class", "run " + colour_class(i)}},
                trial_name(comparison, i) + element("p", {}, element("code", {}, trial.compression.spec)) +
                    element("div", {{"class", "pair"}},
                            phase_table(trial.compression, "Compression") +
                                phase_table(trial.decompression, "Decompression")));
  }
  if (runs.source().empty()) return runs;
  return element("h3", {}, "Phases") +
         element("p", {}, "Time and peak memory. Phases nest and overlap, so their times need not add up.") +
         runs;
}

Markup file_section(const Comparison& comparison) {
  Markup plots = size_speed_plot(comparison, &Trial::compression, "Compression") +
                 size_speed_plot(comparison, &Trial::decompression, "Decompression");
  if (!plots.source().empty()) {
    plots = element("div", {{"class", "pair"}}, plots) +
            element("p", {},
                    "Lower and further right is better; both scales are logarithmic. The dashed line joins "
                    "the runs that no other beats in both size and speed.");
  }
  return element("section", {},
                 element("h2", {}, input_name(comparison.path)) +
                     element("p", {}, digits_of(comparison.size, ",") + " bytes") +
                     results_table(comparison) + plots + phase_list(comparison));
}

}  // namespace

std::string comparisons_html(std::span<const Comparison> comparisons) {
  Markup body =
      element("h1", {}, "refrain compare") +
      element("p", {},
              "Measured by refrain " + std::string(version()) +
                  ". Each run with figures restored its file exactly. Bold marks the best of a column.");
  std::vector<std::string> names;
  for (const Comparison& comparison : comparisons) {
    body += file_section(comparison);
    names.push_back(input_name(comparison.path));
  }
  const Markup head =
      Markup::verbatim(page_head) + element("title", {}, "refrain compare: " + join(names, ", "));
  return "<!DOCTYPE html>\n" +
         element("html", {{"lang", "en"}}, element("head", {}, head) + element("body", {}, body)).source() +
         "\n";
}

}  // namespace refrain::cli
