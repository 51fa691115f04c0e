#include "runtime/work_part.hpp"

#include <catch2/catch.hpp>

#include "files/work_share.hpp"
#include "refrain/refrain.hpp"
#include "runtime/job.hpp"
#include "support/texts.hpp"

namespace refrain::test {
namespace {

// Records the work at each call of the progress callback.
struct MeteredJob {
  explicit MeteredJob(std::string spec, unsigned threads)
      : options{.spec = std::move(spec), .threads = threads} {
    options.progress = [this](const Progress& progress) {
      work = progress.work;
      done.push_back(work.done);
      return true;
    };
  }

  void check_steady(uint64_t size) const {
    CHECK(work.spanned == size);
    CHECK(work.announced > size / 2);
    CHECK(work.done == work.announced);
    CHECK(std::ranges::is_sorted(done));
    CHECK(std::ranges::any_of(done, [&](uint64_t part) { return part > 0 && part < work.done; }));
  }

  Work work;
  std::vector<uint64_t> done;
  Options options;
};

}  // namespace

TEST_CASE("the work inside blocks is counted once, as it is done", "[progress]") {
  const std::string spec =
      GENERATE("mix", "lzma(0)", "zstd(1,16K)", "longrange(mix2)", "longrange(bwt(16K):mtf:zstd)",
               "longrange(sift(bwt(16K):zstd,bwt(16K):zstd))");
  const unsigned threads = GENERATE(1U, 2U);
  CAPTURE(spec, threads);
  const Text plain = wordy_text(80000, 1);
  MeteredJob encoding(spec, threads);
  const Text archive = compress(plain, encoding.options);
  encoding.check_steady(plain.size());
  MeteredJob decoding("", threads);
  CHECK((decompress(archive, decoding.options) == plain));
  decoding.check_steady(plain.size());
}

TEST_CASE("a part passes on its worth in proportion, and never more", "[progress]") {
  Work work;
  Job job({.progress = [&](const Progress& progress) {
    work = progress.work;
    return true;
  }});
  const Context context = job.context();
  announce_work(context, 5000, 1000);
  {
    const WorkPart part(context, 40, 400);
    announce_work(part.context(), 7, 7);
    report_work(part.context(), 10);
    report_work(WorkPart(part.context()).context(), 10);
    CHECK(work.done == 100);
    report_work(part.context(), 1000);
    CHECK(work.done == 400);
  }
  {
    const WorkPart silent(context, 100);
  }
  job.poll();
  CHECK(cli::share_done(work) == 0.5);
}

TEST_CASE("the share of a job follows what takes the time", "[progress]") {
  // All the input has been read into one block.
  CHECK(cli::encoded_share({.spanned = GiB, .announced = GiB}) < 0.1);
  CHECK(cli::encoded_share({.spanned = GiB, .announced = GiB, .done = GiB / 2}) == Approx(0.5).margin(0.05));
  CHECK(cli::encoded_share({.spanned = GiB, .announced = MiB}) > 0.95);

  // Half of one slow block is decoded, and nothing is written yet.
  const Work slow{.spanned = 64 * MiB, .announced = 64 * MiB, .done = 32 * MiB, .busy_seconds = 30};
  CHECK(cli::decoded_share({.read = 1, .work = slow}, 1, 64 * MiB, 30) == Approx(0.5).margin(0.01));
  // The blocks were quick, and the output is slow.
  const Work quick{.spanned = GiB, .announced = MiB, .done = MiB, .busy_seconds = 0.1};
  CHECK(cli::decoded_share({.read = 1, .written = GiB / 4, .work = quick}, 1, GiB, 30) ==
        Approx(0.25).margin(0.01));
  // What the blocks span has still to be deflated.
  CHECK(cli::decoded_share({.read = 1, .work = quick}, 1, 100 * MiB, 0.1) < 0.05);
}

}  // namespace refrain::test
