#include "compare/trial.hpp"

#include "compare/isolated.hpp"
#include "files/task.hpp"
#include "files/verify.hpp"
#include "io/streams.hpp"
#include "reports/text.hpp"

namespace refrain::cli {
namespace {

class ArchiveFile final : public Sink, public RandomSource {
 public:
  explicit ArchiveFile(const File& file) : file_(file) {}

  void write(Bytes bytes) override { file_.write(bytes); }
  [[nodiscard]] bool is_thread_safe() const override { return true; }
  [[nodiscard]] uint64_t size() const override { return static_cast<uint64_t>(file_.status().st_size); }
  void read_at(uint64_t offset, MutableBytes out) override { file_.read_at(offset, out); }

 private:
  const File& file_;
};

}  // namespace

TrialRunner::TrialRunner(Invocation& invocation, Input& input)
    : invocation_(invocation), input_(input), content_(input.random_source()) {
  // The file is read once beforehand, or only the first contender would have to wait for the disk.
  Slice all(content_);
  NullSink nowhere;
  copy_all(all, nowhere);
}

Trial TrialRunner::run(const Contender& contender) {
  Trial trial{.contender = contender};
  const File archive = File::temporary();
  std::string step = "compression failed: ";
  try {
    trial.compression = run_isolated([&] { return compress_to(archive, contender); });
    step = "the round trip failed: ";
    trial.decompression = run_isolated([&] { return check(archive, contender); });
  } catch (const Error& error) {
    trial.failure = step + error.what();
  }
  if (input_.source().seekable()) input_.source().expect_unchanged();
  return trial;
}

Statistics TrialRunner::compress_to(const File& archive, const Contender& contender) {
  Statistics statistics;
  Task task(invocation_, input_, {.action = printable(contender.label()), .direction = Direction::encode});
  task.options().level = contender.level.value_or(default_level);
  task.options().spec = contender.spec;
  task.options().statistics = &statistics;
  // Not by the descriptor's position, which all the children share.
  Slice in(content_);
  ArchiveFile out(archive);
  compress(in, out, task.options());
  return statistics;
}

Statistics TrialRunner::check(const File& archive, const Contender& contender) {
  Statistics statistics;
  Task task(invocation_, input_,
            {.action = "check " + printable(contender.label()),
             .total_written = size(),
             .direction = Direction::decode,
             .total_read = archive.status().st_size});
  task.options().statistics = &statistics;
  ArchiveFile stored(archive);
  Slice in(stored);
  expect_decodes_to(in, content_, task.options());
  return statistics;
}

}  // namespace refrain::cli
