#include "arguments/habits.hpp"

#include <algorithm>

#include "refrain/refrain.hpp"
#include "reports/text.hpp"

namespace refrain::cli {
namespace {

constexpr int max_zstd_level = 22;

int level_value(const std::string& digits) {
  if (digits.size() > 2 || std::stoi(digits) > max_zstd_level) {
    throw_usage("levels go from -1 to -9, and -10 to -22 stand for -9");
  }
  return std::clamp(std::stoi(digits), min_level, max_level);
}

Option with_attached_value(std::string names, std::string help,
                           std::function<void(const std::string&)> take) {
  Option option{std::move(names), "", std::move(help), std::move(take)};
  option.takes_attached = true;
  return option;
}

void check_number(const std::string& text) {
  if (!text.empty()) number_value(text, 0, unlimited);
}

// xz names a checksum, and zstd does not. XXH3-64 serves as well as any but a cryptographic one.
void check_checksum(const std::string& name) {
  if (name.empty() || name == "none" || name == "crc32" || name == "crc64") return;
  throw_usage(quote(name) + " is not supported; archives always have XXH3 checksums");
}

void add_ignored_options(std::vector<Option>& options) {
  const auto ignore = [&](std::string names, std::string value_name, std::string help) {
    options.push_back(rare(
        {std::move(names), std::move(value_name), std::move(help), [](const std::string& /*value*/) {}}));
  };
  options.push_back(rare(with_attached_value(
      "--long", "has no effect: every level finds far repeats; also --long=N", check_number)));
  ignore("-e,--extreme,--ultra", "", "has no effect: no level has to be unlocked");
  ignore("-n,--no-name", "", "has no effect: archives hold no name and no time");
  ignore("-Q,--no-warn", "", "has no effect: warnings never change the exit status");
  ignore("--no-check,--ignore-check,--asyncio,--no-asyncio,--no-dictID", "", "");
  ignore("--size-hint,--auto-threads", "VALUE", "");
  Option check = with_attached_value("-C,--check", "", check_checksum);
  check.optional_values = {"none", "crc32", "crc64", "sha256"};
  options.push_back(std::move(check));
}

void add_refused_options(std::vector<Option>& options) {
  const auto refuse = [&](std::initializer_list<const char*> all_names, const std::string& reason) {
    for (const char* const names : all_names) options.push_back(refused_option(names, reason));
  };
  refuse({"--rsyncable"}, "to send only what has changed, use --ref or --append");
  refuse({"--adapt"}, "the level does not change during a run");
  refuse({"-N,--name"}, "archives hold no name and no time");
  refuse({"-F,--format"}, "refrain reads and writes only its own format");
  refuse({"-B,--block-size", "--block-list", "--target-compressed-block-size"},
         "block sizes are parameters of a spec; see -a");
  refuse({"--lzma1", "--lzma2", "--x86", "--arm", "--armthumb", "--arm64", "--powerpc", "--ia64", "--sparc",
          "--delta", "--zstd"},
         "filters and their settings are given with -a; see 'refrain modules'");
  refuse({"--memlimit-compress", "--memlimit-decompress", "--memlimit-mt-decompress", "--no-adjust"},
         "use --memory");
  refuse({"--files", "--files0", "--filelist", "--exclude-compressed"}, "pass the names with find or xargs");
  refuse({"--output-dir-flat", "--output-dir-mirror"}, "name each output with -o");
  refuse({"--train", "--train-cover", "--train-fastcover", "--train-legacy"},
         "any file can serve as a dictionary with --ref");
  refuse({"-b"}, "use 'refrain compare'");
  refuse({"--robot"}, "use 'refrain info --json'");
  refuse({"--single-stream"}, "use 'refrain info' and 'refrain extract' to get one member");
  refuse({"--flush-timeout"}, "output is written a block at a time");
}

}  // namespace

std::vector<Option> level_options(std::optional<int>& level) {
  std::vector<Option> options;
  for (int digit = 0; digit <= max_level; ++digit) {
    std::string help;
    if (digit == min_level) {
      help = "the fastest level; each up to -9 is slower and smaller (default: -" +
             std::to_string(default_level) + ")";
    }
    if (digit == max_level) help = "the level with the smallest archives";
    options.push_back(
        with_attached_value("-" + std::to_string(digit), help,
                            [&level](const std::string& digits) { level = level_value(digits); }));
  }
  options.push_back(rare(with_attached_value("--fast", "the same as -1, as are --fast=N and -0",
                                             [&level](const std::string& text) {
                                               check_number(text);
                                               level = min_level;
                                             })));
  options.push_back(
      rare(action_option("--best", "the same as -9, as are -10 to -22", [&level] { level = max_level; })));
  return options;
}

std::vector<Option> foreign_options() {
  std::vector<Option> options;
  add_ignored_options(options);
  add_refused_options(options);
  return options;
}

}  // namespace refrain::cli
