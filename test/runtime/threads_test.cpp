#include <atomic>
#include <catch2/catch.hpp>
#include <mutex>
#include <thread>

#include "io/streams.hpp"
#include "runtime/block_cache.hpp"
#include "runtime/cgroup.hpp"
#include "runtime/chain.hpp"
#include "runtime/memory_budget.hpp"
#include "runtime/parallel.hpp"
#include "runtime/resources.hpp"
#include "support/calls.hpp"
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

// Unlike with_threads(), it has all these threads on any number of cores.
void run_chain_on(unsigned threads, std::span<const Filter> filters, Source& in, Sink& out) {
  ThreadPool pool(threads);
  const ThreadPool::Scope scope(pool);
  run_chain(filters, in, out);
}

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
  run_chain_on(context.threads, std::vector(count, stage), in, out);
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
  run_chain_on(context.threads, std::vector<Filter>{first, copy_all, copy_all}, in, out);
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
  run_chain_on(1, std::vector(3, delegating), in, out);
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

TEST_CASE("a thread that waits runs only the tasks that it started", "[threads]") {
  const Context context{.threads = 2};
  ThreadPool pool(1);
  const ThreadPool::Scope scope(pool);
  std::string order;
  Background outer(context);
  Background other(context);
  outer.start([&] {
    Background first(context);
    Background second(context);
    first.start([&] { order += 'a'; });
    second.start([&] { order += 'b'; });
    second.wait();
    first.wait();
  });
  other.start([&] { order += 'c'; });
  outer.wait();
  CHECK(order == "ba");
  other.wait();
  CHECK(order == "bac");
}

TEST_CASE("a loop stops at a failure, and passes it on once its threads have left it", "[threads]") {
  ThreadPool pool(3);
  const ThreadPool::Scope scope(pool);
  std::atomic<int> inside = 0;
  std::atomic<size_t> started = 0;
  const auto body = [&](size_t index) {
    ++started;
    if (index == 5) throw Error(ErrorCode::io, "the cause");
    ++inside;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
    --inside;
  };
  CHECK(message_of([&] { parallel_for({.threads = 3}, 100000, body); }) == "the cause");
  CHECK((inside == 0 && started < 100000));
}

TEST_CASE("reservations add up, and are given back", "[threads]") {
  MemoryBudget budget(100);
  auto fixed = budget.reserve(60, "a table");
  const auto spare = budget.reserve_spare(50, 4);
  CHECK((MemoryBudget::size_of(spare) == 10 && budget.left() == 30));
  CHECK(error_of([&] { std::ignore = budget.reserve(31, "a block"); }) == ErrorCode::memory_limit);
  const std::jthread other([&] { fixed.reset(); });
  CHECK(MemoryBudget::size_of(budget.wait_for(90)) == 90);
}

TEST_CASE("a cache drops the blocks that were used longest ago", "[threads]") {
  RecentBlocks cache(3 * MiB);
  const CachedBlocks<uint64_t> blocks(&cache);
  std::vector<uint64_t> loaded;
  for (const uint64_t number : {1U, 2U, 1U, 3U, 1U, 2U})
    CHECK(*blocks.get(number, MiB, [&] { return std::make_shared<uint64_t>(loaded.emplace_back(number)); }) ==
          number);
  CHECK(loaded == std::vector<uint64_t>{1, 2, 3, 2});
}

}  // namespace refrain::test
