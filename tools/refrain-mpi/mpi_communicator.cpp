// MPI's default error handler ends the job with a message, so no result is checked here.
#include "mpi_communicator.hpp"

#include <mpi.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <ctime>
#include <thread>

namespace refrain::cluster {
namespace {

using std::chrono::nanoseconds;

nanoseconds cpu_time(clockid_t clock) {
  timespec time{};
  clock_gettime(clock, &time);
  return std::chrono::seconds(time.tv_sec) + nanoseconds(time.tv_nsec);
}

// MPI waits by spinning, which would take the cores from other ranks and from this rank's own threads. Each
// sleep here is a small share of the wait so far, so it adds little to a short wait or to a long one.
void wait_for(std::span<MPI_Request> requests) {
  constexpr nanoseconds longest_sleep = std::chrono::milliseconds(4);
  constexpr int sleeps_to_double = 8;
  const auto began = std::chrono::steady_clock::now();
  while (true) {
    int complete = 0;
    MPI_Testall(static_cast<int>(requests.size()), requests.data(), &complete, MPI_STATUSES_IGNORE);
    if (complete != 0) return;
    std::this_thread::sleep_for(
        std::min<nanoseconds>((std::chrono::steady_clock::now() - began) / sleeps_to_double, longest_sleep));
  }
}

}  // namespace

MpiCommunicator::MpiCommunicator() {
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &size_);
  time_in_mpi_ = cpu_time(CLOCK_PROCESS_CPUTIME_ID);
}

MpiCommunicator::~MpiCommunicator() { MPI_Finalize(); }

std::vector<uint64_t> MpiCommunicator::exchange_words(std::span<const uint64_t> words) {
  const nanoseconds before = cpu_time(CLOCK_THREAD_CPUTIME_ID);
  std::vector<uint64_t> received(size());
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ialltoall(words.data(), 1, MPI_UINT64_T, received.data(), 1, MPI_UINT64_T, MPI_COMM_WORLD, &request);
  wait_for({&request, 1});
  time_in_mpi_ += cpu_time(CLOCK_THREAD_CPUTIME_ID) - before;
  return received;
}

void MpiCommunicator::transfer(std::span<const Bytes> to, std::span<const MutableBytes> from) {
  const nanoseconds before = cpu_time(CLOCK_THREAD_CPUTIME_ID);
  std::vector<MPI_Request> requests;
  requests.reserve(2 * size());
  // Each rank starts with its neighbour, so that not all send to the same one at once.
  for (size_t step = 1; step < size(); ++step) {
    const size_t other = (rank() + step) % size();
    if (!from[other].empty()) {
      MPI_Irecv(from[other].data(), static_cast<int>(from[other].size()), MPI_BYTE, static_cast<int>(other),
                0, MPI_COMM_WORLD, &requests.emplace_back());
    }
    if (!to[other].empty()) {
      MPI_Isend(to[other].data(), static_cast<int>(to[other].size()), MPI_BYTE, static_cast<int>(other), 0,
                MPI_COMM_WORLD, &requests.emplace_back());
    }
  }
  wait_for(requests);
  time_in_mpi_ += cpu_time(CLOCK_THREAD_CPUTIME_ID) - before;
}

std::string MpiCommunicator::machine_name() {
  std::array<char, MPI_MAX_PROCESSOR_NAME> name{};
  int length = 0;
  MPI_Get_processor_name(name.data(), &length);
  return {name.data(), static_cast<size_t>(length)};
}

std::chrono::duration<double> MpiCommunicator::own_cpu_time() const {
  return cpu_time(CLOCK_PROCESS_CPUTIME_ID) - time_in_mpi_;
}

void MpiCommunicator::abort(int status) {
  MPI_Abort(MPI_COMM_WORLD, status);
  std::_Exit(status);
}

}  // namespace refrain::cluster
