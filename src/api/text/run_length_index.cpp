#include "analysis/saved_index/index_file.hpp"
#include "api/text/call.hpp"
#include "refrain/text.hpp"

namespace refrain {

struct RunLengthIndex::State {
  explicit State(AnySavedIndex saved) : index(std::move(saved)) {}

  template <typename Query>
  auto ask(const Query& query) const {
    return std::visit(query, index);
  }

  template <typename Query>
  auto ask_of_row(uint64_t row, const Query& query) const {
    return ask([&](const auto& saved) {
      if (row >= saved.bwt().rows()) {
        throw Error(ErrorCode::misuse, "there is no row " + std::to_string(row) + "; the last is " +
                                           std::to_string(saved.bwt().rows() - 1));
      }
      return query(saved);
    });
  }

  [[nodiscard]] MatchedRows search(Bytes pattern) const {
    return ask([&](const auto& saved) { return saved.bwt().search(pattern); });
  }

  void locate(const MatchedRows& match, const TakeNumbers& take, const Context& context) const {
    guard_allocation([&] { ask([&](const auto& saved) { saved.locate(match, context, take); }); });
  }

  AnySavedIndex index;
};

RunLengthIndex::RunLengthIndex(std::shared_ptr<const State> state) : state_(std::move(state)) {}

RunLengthIndex RunLengthIndex::build(Bytes text, const Context& context) {
  return RunLengthIndex(run_text_call(context, [&](const Context& share) {
    return with_text_index(text.size(), [&]<typename Index>(Index) {
      return std::make_shared<State>(SavedIndex<Index>::build(text, share));
    });
  }));
}

RunLengthIndex RunLengthIndex::load(Source& in, const Context& context) {
  return RunLengthIndex(run_text_call(
      context, [&](const Context& share) { return std::make_shared<State>(read_index_file(in, share)); }));
}

void RunLengthIndex::save(Sink& out) const {
  guard_allocation([&] { write_index_file(state_->index, out); });
}

uint64_t RunLengthIndex::text_size() const {
  return state_->ask([](const auto& saved) { return saved.bwt().rows() - 1; });
}

uint64_t RunLengthIndex::runs() const {
  return state_->ask([](const auto& saved) { return saved.shifts().size(); });
}

uint64_t RunLengthIndex::memory() const {
  return state_->ask([](const auto& saved) { return saved.memory(); });
}

RunLengthIndex::Rows RunLengthIndex::find(Bytes pattern) const {
  const RowRange rows = state_->search(pattern).rows;
  return {.begin = rows.begin, .end = rows.end};
}

uint64_t RunLengthIndex::count(Bytes pattern) const { return state_->search(pattern).rows.size(); }

std::vector<uint64_t> RunLengthIndex::locate(Bytes pattern, const Context& context) const {
  const MatchedRows match = state_->search(pattern);
  return collect_numbers(match.rows.size(), context, [&](const TakeNumbers& take, const Context& rest) {
    state_->locate(match, take, rest);
  });
}

void RunLengthIndex::locate(Bytes pattern, const TakeNumbers& take, const Context& context) const {
  state_->locate(state_->search(pattern), take, settled(context));
}

uint64_t RunLengthIndex::sa(uint64_t row) const {
  return state_->ask_of_row(row, [&](const auto& saved) { return saved.position_of(row); });
}

int RunLengthIndex::bwt(uint64_t row) const {
  return state_->ask_of_row(row, [&](const auto& saved) { return saved.symbol_of(row); });
}

uint64_t RunLengthIndex::lf(uint64_t row) const {
  return state_->ask_of_row(
      row, [&](const auto& saved) { return saved.bwt().prepend(saved.symbol_of(row), row); });
}

uint64_t RunLengthIndex::psi(uint64_t row) const {
  return state_->ask_of_row(row, [&](const auto& saved) { return saved.bwt().psi(row); });
}

}  // namespace refrain
