#include <atomic>
#include <catch2/catch.hpp>
#include <mutex>
#include <thread>

#include "io/streams.hpp"
#include "runtime/cgroup.hpp"
#include "runtime/chain.hpp"
#include "runtime/parallel.hpp"
#include "runtime/resources.hpp"
#include "support/scratch.hpp"

namespace refrain::test {
namespace {

class BusyCount {
 public:
  // Sleeping lets more threads overlap than there are cores.
  void work() {
    const unsigned now = ++busy_;
    for (unsigned seen = most; seen < now && !most.compare_exchange_weak(seen, now);) {
    }
    std::this_thread::sleep_for(std::chrono::microseconds(100));
    --busy_;
  }

  std::atomic<unsigned> most = 0;

 private:
  std::atomic<unsigned> busy_ = 0;
};

// Runs a chain whose filters call `work` for each piece that they pass on, and checks that all arrive.
void run_stages(size_t count, const Context& context, const std::function<void()>& work) {
  const Filter stage = [&](Source& in, Sink& out) {
    with_threads(context, [&] {
      for_each_piece(in, 256 * KiB, [&](Bytes piece) {
        work();
        out.write(piece);
      });
    });
  };
  const Text plain(3 * MiB);
  MemorySource in(plain);
  Buffer out;
  run_chain(std::vector(count, stage), in, out, context.threads);
  CHECK(out.size() == plain.size());
}

}  // namespace

TEST_CASE("the stages of a chain and their tasks share one bound on busy threads", "[threads]") {
  const Context context{.threads = GENERATE(1U, 2U, 3U)};
  BusyCount count;
  run_stages(5, context, [&] {
    Background beside(context);
    beside.start([&] { parallel_for(context, 2, [&](size_t /*index*/) { count.work(); }); });
    count.work();
    parallel_for(context, 2, [&](size_t /*index*/) {
      Background nested(context);
      nested.start([&] { count.work(); });
      nested.wait();
    });
    beside.wait();
  });
  CHECK(count.most <= context.threads);
}

TEST_CASE("one stage can use all threads while the others wait for it", "[threads]") {
  if (available_cores() < 2) return;
  const Context context{.threads = 2};
  std::atomic<int> arrived = 0;
  std::atomic<int> met = 0;
  const auto meet = [&] {
    ++arrived;
    met += eventually([&] { return arrived == 2; }) ? 1 : 0;
  };
  const bool by_loop = GENERATE(false, true);
  const Filter first = [&](Source& /*in*/, Sink& /*out*/) {
    with_threads(context, [&] {
      if (by_loop) {
        parallel_for(context, 2, [&](size_t /*index*/) { meet(); });
        return;
      }
      // The thread that waits must run one of the two.
      Background one(context);
      Background other(context);
      one.start(meet);
      other.start(meet);
      one.wait();
      other.wait();
    });
  };
  MemorySource in({});
  NullSink out;
  run_chain(std::vector<Filter>{first, copy_all, copy_all}, in, out, context.threads);
  CHECK(met == 2);
}

TEST_CASE("a loop may run under a lock that the other stages wait for", "[threads]") {
  const Context context{.threads = 2};
  std::mutex mutex;
  BusyCount count;
  run_stages(4, context, [&] {
    const std::scoped_lock lock(mutex);
    parallel_for(context, 3, [&](size_t /*index*/) { count.work(); });
  });
  CHECK(count.most <= context.threads);
}

TEST_CASE("a filter may read and write on a thread of its own", "[threads]") {
  const Filter delegating = [](Source& in, Sink& out) { std::jthread([&] { copy_all(in, out); }).join(); };
  const Text plain(3 * MiB);
  MemorySource in(plain);
  Buffer out;
  run_chain(std::vector(3, delegating), in, out, 1);
  CHECK(out.size() == plain.size());
}

TEST_CASE_METHOD(Scratch, "the tightest limits of the cgroups count, in both versions", "[threads]") {
  const auto put = [&](const std::string& name, const std::string& content) {
    REQUIRE(shell(R"(mkdir -p "${1%/*}"; echo "$2" >"$1")", {name, content}));
  };
  const std::string root = path("");
  CHECK(cgroup_cores(root) == unlimited);
  SECTION("version 2") {
    put("proc/self/cgroup", "0::/a/b:c");
    put("sys/fs/cgroup/a/b:c/cpu.max", "max 100000");
    CHECK(cgroup_cores(root) == unlimited);
    put("sys/fs/cgroup/a/cpu.max", "250000 100000");
    CHECK(cgroup_cores(root) == 3);
    put("sys/fs/cgroup/a/b:c/cpu.max", "1000 50000");
    CHECK(cgroup_cores(root) == 1);
    put("sys/fs/cgroup/a/b:c/memory.max", "max");
    put("sys/fs/cgroup/memory.max", "6000");
    CHECK(cgroup_memory(root) == 6000);
    put("sys/fs/cgroup/a/memory.high", "5000");
  }
  SECTION("version 1") {
    put("proc/self/cgroup", "5:cpuset:/other\n4:cpuacct,cpu:/job\n3:memory:/hidden/job\n0::/");
    for (const std::string group : {"cpu", "cpu/job", "cpu/other"}) {
      put("sys/fs/cgroup/" + group + "/cpu.cfs_period_us", "100000");
      put("sys/fs/cgroup/" + group + "/cpu.cfs_quota_us", group == "cpu/other" ? "100000" : "-1");
    }
    CHECK(cgroup_cores(root) == unlimited);
    put("sys/fs/cgroup/cpu/job/cpu.cfs_quota_us", "400000");
    CHECK(cgroup_cores(root) == 4);
    put("sys/fs/cgroup/memory/memory.limit_in_bytes", "5000");
  }
  CHECK(cgroup_memory(root) == 5000);
}

TEST_CASE_METHOD(Scratch, "a trace shows which work waits for which", "[threads]") {
  CHECK(shell(R"(python3 -B -m doctest "$1")", {source_path("tools/dev/benchmarks/simulation.py")}));
  write("text", wordy_text(256 * KiB, 1));
  // How many of the blocks lie on one path, and how many there are. Times would depend on the machine.
  const auto blocks_in_a_row = [&](const std::string& options) {
    return shell(R"(
      REFRAIN_TRACE=trace refrain $2 -c text >/dev/null
      PYTHONPATH=$1 python3 -B -c '
from benchmarks.simulation import *
steps = parse(open("trace"))
for step in steps:
    step.nanoseconds = step.label.endswith("zstd [FramedStream::encode]")
print(work(critical_path(steps)), work(steps))')",
                 {source_path("tools/dev"), options})
        .out;
  };
  // Two jobs for each thread are in flight.
  CHECK(blocks_in_a_row("-T8 -a zstd(1,16K)") == "1 16\n");
  CHECK(blocks_in_a_row("-T2 -a zstd(1,16K)") == "4 16\n");
  // The second stage needs all of the first one's output, which is less than its block.
  CHECK(blocks_in_a_row("-T8 -a zstd(1,16K):zstd(1,1M)") == "2 17\n");
}

}  // namespace refrain::test
