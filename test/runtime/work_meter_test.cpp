#include "runtime/work_meter.hpp"

#include <catch2/catch.hpp>

#include "refrain/refrain.hpp"
#include "support/texts.hpp"

namespace refrain::test {
namespace {

// Records the work at each call of the progress callback.
struct MeteredJob {
  explicit MeteredJob(std::string spec, unsigned threads)
      : options{.spec = std::move(spec), .threads = threads} {
    options.progress = MeteredProgress{.meter = &meter, .report = [this](const Progress& /*progress*/) {
                                         done.push_back(meter.work().done);
                                         return true;
                                       }};
  }

  void check_steady(uint64_t size) const {
    const Work work = meter.work();
    CHECK(work.spanned == size);
    CHECK(work.announced > size / 2);
    CHECK(work.done == work.announced);
    CHECK(std::ranges::is_sorted(done));
    CHECK(std::ranges::any_of(done, [&](uint64_t part) { return part > 0 && part < work.done; }));
  }

  WorkMeter meter;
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
  struct Idle final : Monitor {
    void begin_phase(std::string_view /*name*/) override {}
    void end_phase(std::string_view /*name*/) noexcept override {}
    void poll() override {}
  } job;
  WorkMeter meter;
  const Context context{.monitor = meter.attach(job)};
  announce_work(context, 5000, 1000);
  {
    const WorkPart part(context, 40, 400);
    announce_work(part.context(), 7, 7);
    report_work(part.context(), 10);
    report_work(unmetered(part.context()), 10);
    CHECK(meter.work().done == 100);
    report_work(part.context(), 1000);
    CHECK(meter.work().done == 400);
  }
  {
    const WorkPart silent(context, 100);
  }
  CHECK(meter.work().share_done() == 0.5);
}

TEST_CASE("the share of a job follows what takes the time", "[progress]") {
  // All the input has been read into one block.
  CHECK(Work{.spanned = GiB, .announced = GiB}.encoded_share() < 0.1);
  CHECK(Work{.spanned = GiB, .announced = GiB, .done = GiB / 2}.encoded_share() == Approx(0.5).margin(0.05));
  CHECK(Work{.spanned = GiB, .announced = MiB}.encoded_share() > 0.95);

  // Half of one slow block is decoded, and nothing is written yet.
  const Work slow{.spanned = 64 * MiB, .announced = 64 * MiB, .done = 32 * MiB, .busy_seconds = 30};
  CHECK(slow.decoded_share({.share_read = 1, .content_size = 64 * MiB, .seconds = 30}) ==
        Approx(0.5).margin(0.01));
  // The blocks were quick, and the output is slow.
  const Work quick{.spanned = GiB, .announced = MiB, .done = MiB, .busy_seconds = 0.1};
  CHECK(quick.decoded_share({.share_read = 1, .written = GiB / 4, .content_size = GiB, .seconds = 30}) ==
        Approx(0.25).margin(0.01));
  // What the blocks span has still to be deflated.
  CHECK(quick.decoded_share({.share_read = 1, .content_size = 100 * MiB, .seconds = 0.1}) < 0.05);
}

}  // namespace refrain::test
