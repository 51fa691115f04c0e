#include <catch2/catch.hpp>

#include "cluster/parts.hpp"
#include "threaded_ranks.hpp"

namespace refrain::test {

using cluster::Team;

TEST_CASE("messages longer than one transfer can count arrive whole", "[cluster]") {
  constexpr size_t ranks = 4;
  const auto message = [](size_t from, size_t to) {
    return random_text(50 * from * (to + 1), (from * ranks) + to);
  };
  std::vector<uint64_t> sent(ranks);
  const auto work = [&](Team& team) {
    std::vector<Buffer> to(ranks);
    for (size_t rank = 0; rank < ranks; ++rank) to[rank].write(message(team.rank(), rank));
    const std::vector<Buffer> received = team.exchange(to);
    for (size_t rank = 0; rank < ranks; ++rank) {
      if (!std::ranges::equal(received[rank].bytes(), message(rank, team.rank())))
        throw_corrupt("wrong message");
    }
    sent[team.rank()] = team.bytes_sent();
  };
  CHECK(errors_on_ranks(ranks, work, 100) == std::vector<std::string>(ranks));
  CHECK(sent == std::vector<uint64_t>{24, 24 + 400, 24 + 700, 24 + 900});
}

TEST_CASE("the failure of a rank reaches all ranks, wherever they are", "[cluster]") {
  const size_t step = GENERATE(0U, 1U, 2U);
  const auto errors = errors_on_ranks(4, [&](Team& team) {
    const auto pass = [&](size_t number) {
      if (number == step && team.rank() >= 2)
        throw std::runtime_error("no luck " + std::to_string(team.rank()));
    };
    pass(0);
    team.share(team.rank());
    pass(1);
    team.gather(bytes_of("abc"));
    pass(2);
  });
  CHECK(errors == std::vector<std::string>(4, "2: no luck 2"));
}

TEST_CASE("parts cover the content evenly, at any size", "[cluster]") {
  const uint64_t size = GENERATE(uint64_t{0}, 1, MiB, (7 * MiB) + 5, (5 * GiB) + 1, 100'000'000'000'000);
  const size_t ranks = GENERATE(3U, 32U, 8192U);
  const cluster::Parts parts(size, ranks, size < GiB ? 2 * MiB : unlimited);
  CHECK(parts.largest() <= cluster::Parts::max_size);
  uint64_t end = 0;
  size_t wrong = 0;
  for (uint64_t round = 0; round < parts.rounds(); ++round) {
    for (size_t rank = 0; rank < ranks; ++rank) {
      const cluster::Range part = parts.of(round, rank);
      const auto is_found = [&](uint64_t at) {
        return parts.round_at(at) == round && parts.rank_at(at) == rank;
      };
      if (part.begin != std::exchange(end, part.end) || part.size() > parts.largest()) ++wrong;
      if (end < size && (end % MiB != 0 || part.size() + MiB < parts.largest())) ++wrong;
      if (!part.empty() && !(is_found(part.begin) && is_found(part.end - 1))) ++wrong;
    }
  }
  CHECK(end == size);
  CHECK(wrong == 0);
}

}  // namespace refrain::test
