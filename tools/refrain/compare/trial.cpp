#include "compare/trial.hpp"

#include "compare/isolated.hpp"
#include "files/task.hpp"
#include "files/verify.hpp"
#include "io/adapters.hpp"
#include "io/streams.hpp"
#include "reports/text.hpp"

namespace refrain::cli {
namespace {

Statistics compress_to(const File& archive, Invocation& invocation, Input& input,
                       const Contender& contender) {
  Statistics statistics;
  Task task(invocation, input, {.action = printable(contender.label()), .direction = Direction::encode});
  task.options().level = contender.level.value_or(default_level);
  task.options().spec = contender.spec;
  task.options().statistics = &statistics;
  // Not by the descriptor's position, which all the children share.
  Slice in(input.random_source());
  FunctionSink out(std::bind_front(&File::write, &archive));
  compress(in, out, task.options());
  return statistics;
}

Statistics check_archive(const File& archive, Invocation& invocation, Input& input,
                         const Contender& contender) {
  FunctionFile stored(static_cast<uint64_t>(archive.status().st_size),
                      std::bind_front(&File::read_at, &archive));
  Statistics statistics;
  Task task(invocation, input,
            {.action = "check " + printable(contender.label()),
             .total_written = input.random_source().size(),
             .direction = Direction::decode,
             .total_read = stored.size()});
  task.options().statistics = &statistics;
  Slice in(stored);
  expect_decodes_to(in, input.random_source(), task.options());
  return statistics;
}

}  // namespace

Trial run_trial(Invocation& invocation, Input& input, const Contender& contender) {
  Trial trial{.contender = contender};
  const File archive = File::temporary();
  std::string step = "compression failed: ";
  try {
    trial.compression = run_isolated([&] { return compress_to(archive, invocation, input, contender); });
    step = "the round trip failed: ";
    trial.decompression = run_isolated([&] { return check_archive(archive, invocation, input, contender); });
  } catch (const Error& error) {
    trial.failure = step + error.what();
  }
  if (input.source().seekable()) input.source().expect_unchanged();
  return trial;
}

}  // namespace refrain::cli
