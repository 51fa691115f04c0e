#include "arguments/archive_options.hpp"
#include "arguments/command.hpp"
#include "files/output.hpp"
#include "files/task.hpp"
#include "io/pages.hpp"

namespace refrain::cli {
namespace {

class Extract final : public Command {
 public:
  Usage usage() override {
    Usage usage{
        .summary = "Write a range of an archive's content, decoding as little as possible",
        .operands = {.synopsis = "[FILE.rfn]", .max = 1},
        .options = {size_option("--offset", "N", "start at this byte, counted from 0 (default: 0)", offset_),
                    size_option("--length", "N", "write at most this many bytes (default: all)", length_),
                    output_option(output_), force_option(force_), archive_.reference_option(),
                    archive_.max_output_option()},
        .shared = Shared::statistics,
        .details =
            "The bytes go to standard output. A range that passes the end gives the bytes that exist. N "
            "takes K, M, G or T."};
    add_sparse_switch(usage.options, sparse_);
    return usage;
  }

  void run(Invocation& invocation, const std::vector<std::string>& paths) override {
    // A range takes only milliseconds, a third of them in page faults. Most ranges need less heap than this.
    use_huge_heap(16 * MiB);
    archive_.open(invocation, paths);
    invocation.for_each_file(paths, [&](Input& input) { extract(invocation, input); });
  }

 private:
  void extract(Invocation& invocation, Input& input) const {
    if (!force_) refuse_terminal_archive(input);
    Output output(output_, {.force = force_, .inputs = {&input, archive_.reference()}, .sparse = sparse_});
    RandomSource& archive = input.random_source();
    const uint64_t expected =
        std::min(length_, saturating_subtract(stated_content_size(invocation, input).value_or(0), offset_));
    Task task(invocation, input, {.output = &output, .total_written = expected});
    archive_.apply_to(task.options());
    task.options().warn = warnings_about(input.name());
    task.options().read_damaged = true;
    Reader(archive, task.options()).extract(offset_, length_, output);
    task.finish();
    output.commit();
  }

  uint64_t offset_ = 0;
  uint64_t length_ = unlimited;
  std::string output_;
  bool force_ = false;
  std::optional<bool> sparse_;
  ArchiveOptions archive_;
};

}  // namespace
}  // namespace refrain::cli

REFRAIN_COMMAND(extract) { return std::make_unique<refrain::cli::Extract>(); }
