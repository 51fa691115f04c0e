#include "arguments/command.hpp"
#include "files/output.hpp"
#include "reports/module_description.hpp"
#include "reports/text.hpp"

namespace refrain::cli {
namespace {

std::string module_overview(const std::vector<Module>& all) {
  std::string text;
  for (const auto& [kind, heading] : {std::pair{Kind::compressor, "Compressors, joined by ':' in a pipeline"},
                                      {Kind::coder, "Coders"},
                                      {Kind::factorizer, "Factorizers, for lz77"},
                                      {Kind::trie, "Tries, for lz78 and lzw"}}) {
    std::vector<Definition> lines;
    for (const Module& module : all) {
      if (module.kind == kind) lines.push_back({module.name, module.summary});
    }
    if (!lines.empty()) text += std::string(heading) + ":\n" + definition_list(lines) + "\n";
  }
  text += "Levels:\n";
  for (int level = min_level; level <= max_level; ++level) {
    text += "  -" + std::to_string(level) + "  " + level_spec(level) +
            (level == default_level ? "  (default)\n" : "\n");
  }
  return text + "\n'refrain modules NAME' shows a module's parameters and memory.\n";
}

class Modules final : public Command {
 public:
  Usage usage() override {
    return {.summary = "List the modules that a spec can name, or describe one",
            .operands = {.synopsis = "[NAME]", .max = 1},
            .options = {flag_option("--json", "print an array with an object for each module", json_)}};
  }

  void run(Invocation& /*invocation*/, const std::vector<std::string>& names) override {
    const std::vector<Module> shown = names.empty() ? modules() : modules_named(names.front());
    if (json_) {
      Json list = Json::array();
      for (const Module& module : shown) list.push_back(module_json(module));
      print(json_text(list));
    } else if (names.empty()) {
      print(module_overview(shown));
    } else {
      std::vector<std::string> texts(shown.size());
      std::ranges::transform(shown, texts.begin(), module_text);
      print(join(texts, "\n"));
    }
  }

 private:
  bool json_ = false;
};

}  // namespace
}  // namespace refrain::cli

REFRAIN_COMMAND(modules) { return std::make_unique<refrain::cli::Modules>(); }
