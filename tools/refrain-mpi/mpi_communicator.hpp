#pragma once

#include <chrono>
#include <string>

#include "cluster/communicator.hpp"

namespace refrain::cluster {

/// All processes of the MPI job. Only the thread that made it may use it.
class MpiCommunicator final : public Communicator {
 public:
  MpiCommunicator();
  MpiCommunicator(const MpiCommunicator&) = delete;
  MpiCommunicator& operator=(const MpiCommunicator&) = delete;
  ~MpiCommunicator() override;

  [[nodiscard]] size_t rank() const override { return static_cast<size_t>(rank_); }
  [[nodiscard]] size_t size() const override { return static_cast<size_t>(size_); }
  std::vector<uint64_t> exchange_words(std::span<const uint64_t> words) override;
  void transfer(std::span<const Bytes> to, std::span<const MutableBytes> from) override;

  /// Of the machine that this rank runs on.
  static std::string machine_name();
  /// The CPU time of this process, without that of starting it and of its calls to MPI.
  [[nodiscard]] std::chrono::duration<double> own_cpu_time() const;
  /// Ends all ranks at once.
  [[noreturn]] static void abort(int status);

 private:
  int rank_ = 0;
  int size_ = 0;
  std::chrono::nanoseconds time_in_mpi_{};
};

}  // namespace refrain::cluster
