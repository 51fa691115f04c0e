#include "pipeline/spec.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "refrain/error.hpp"
#include "runtime/units.hpp"

namespace refrain {
namespace {

bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

class SpecParser {
 public:
  explicit SpecParser(std::string_view text) : text_(text) {}

  Spec parse() {
    Spec spec = pipeline(0);
    if (!at_end()) fail(peek() == ')' ? "this ')' closes nothing" : "expected ':' or the end");
    return spec;
  }

 private:
  Spec pipeline(size_t depth) {
    Spec spec{term(depth)};
    while (accept(':')) spec.push_back(term(depth));
    return spec;
  }

  Term term(size_t depth) {
    skip_spaces();
    Term result{.name = "", .offset = position_};
    result.name = word();
    if (result.name.empty()) fail("expected a name or a value");
    if (accept('@')) result.version = version();
    if (peek() == '(' && depth == max_spec_depth) {
      fail("nested deeper than " + std::to_string(max_spec_depth) + " levels");
    }
    if (!accept('(') || accept(')')) return result;
    result.arguments.push_back(argument(depth + 1));
    while (accept(',')) result.arguments.push_back(argument(depth + 1));
    if (!accept(')')) fail("expected ',' or ')'");
    return result;
  }

  SpecArgument argument(size_t depth) {
    skip_spaces();
    const size_t start = position_;
    std::string name = word();
    if (name.empty() || !accept('=')) {
      name.clear();
      position_ = start;
    }
    return {.name = name, .value = pipeline(depth), .offset = start};
  }

  uint32_t version() {
    const uint32_t value = parse_whole<uint32_t>(word()).value_or(0);
    if (value == 0) fail("expected a format version after '@'");
    return value;
  }

  std::string word() {
    std::string letters;
    for (;; ++position_) {
      const char c = peek();
      if (c >= 'A' && c <= 'Z') {
        letters += static_cast<char>(c - 'A' + 'a');
      } else if ((c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || c == '_' || c == '.' || c == '-' ||
                 c == '+') {
        letters += c;
      } else {
        return letters;
      }
    }
  }

  void skip_spaces() {
    while (position_ < text_.size() && is_space(text_[position_])) ++position_;
  }
  bool at_end() {
    skip_spaces();
    return position_ == text_.size();
  }
  char peek() { return at_end() ? '\0' : text_[position_]; }
  bool accept(char wanted) {
    if (peek() != wanted) return false;
    ++position_;
    return true;
  }
  [[noreturn]] void fail(const std::string& problem) {
    const bool foreign = static_cast<unsigned char>(peek()) >= 0x80;
    throw_spec_error(text_, position_, foreign ? "a spec holds only ASCII characters" : problem);
  }

  std::string_view text_;
  size_t position_ = 0;
};

// Levenshtein distance in which swapping two neighbours is one edit.
size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), size_t{0});
  std::vector<size_t> above;
  std::vector<size_t> two_above;
  for (size_t i = 1; i <= a.size(); ++i) {
    two_above = above;
    above = row;
    row[0] = i;
    for (size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], two_above[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

Spec parse_spec(std::string_view text, size_t max_size) {
  if (text.size() > max_size) {
    throw Error(ErrorCode::misuse, "the spec is longer than " + std::to_string(max_size) + " bytes");
  }
  return SpecParser(text).parse();
}

std::string format_spec(const Spec& spec, Versions versions) {
  std::string text;
  for (const Term& term : spec) {
    if (!text.empty()) text += ':';
    text += term.name;
    if (term.version && versions == Versions::shown) text += "@" + std::to_string(*term.version);
    char separator = '(';
    for (const SpecArgument& argument : term.arguments) {
      text += std::exchange(separator, ',');
      if (!argument.name.empty()) text += argument.name + "=";
      text += format_spec(argument.value, versions);
    }
    if (!term.arguments.empty()) text += ')';
  }
  return text;
}

void throw_spec_error(std::string_view text, size_t offset, const std::string& problem) {
  constexpr size_t reach = 60;
  offset = std::min(offset, text.size());
  const size_t start = offset > reach ? offset - reach : 0;
  // The text may come from an archive: keep control codes away from the terminal.
  std::string excerpt(text.substr(start, offset - start + reach));
  std::ranges::replace_if(excerpt, is_space, ' ');
  std::ranges::replace_if(excerpt, [](unsigned char c) { return c < ' ' || c > '~'; }, '?');
  throw Error(ErrorCode::misuse, "bad spec at column " + std::to_string(offset + 1) + ": " + problem +
                                     "\n  " + excerpt + "\n  " + std::string(offset - start, ' ') + "^");
}

std::string suggest(std::string_view wrong, const std::vector<std::string>& names) {
  constexpr size_t longest_compared = 64;
  if (wrong.size() > longest_compared) return "";
  const auto nearest = std::ranges::min_element(
      names, {}, [&](const std::string& name) { return edit_distance(wrong, name); });
  if (nearest == names.end() ||
      edit_distance(wrong, *nearest) > (std::max(wrong.size(), nearest->size()) + 1) / 2) {
    return "";
  }
  return "; did you mean '" + *nearest + "'?";
}

}  // namespace refrain
