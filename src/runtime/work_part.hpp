#pragma once

#include <atomic>
#include <cstdint>

#include "refrain/context.hpp"

namespace refrain {

/// The coding of `size` bytes, which counts as `worth` bytes of the caller's work. What is reported through
/// context() is passed on in that proportion, and the rest when the part ends. Announcements stop here.
class WorkPart final : public Monitor {
 public:
  WorkPart(const Context& context, uint64_t size, uint64_t worth)
      : context_(context), whole_(context.monitor), size_(size), worth_(worth) {
    if (whole_ == nullptr) return;
    context_.monitor = this;
    if (worth_ > 0) whole_->add_running_blocks(1);
  }
  WorkPart(const Context& context, uint64_t size) : WorkPart(context, size, size) {}
  /// Work that is not counted.
  explicit WorkPart(const Context& context) : WorkPart(context, 0, 0) {}
  WorkPart(const WorkPart&) = delete;
  WorkPart& operator=(const WorkPart&) = delete;
  ~WorkPart() override {
    if (whole_ == nullptr || worth_ == 0) return;
    whole_->add_done(worth_ - worth_of(done_));
    whole_->add_running_blocks(-1);
  }

  [[nodiscard]] const Context& context() const { return context_; }

  void begin_phase(std::string_view name) override { whole_->begin_phase(name); }
  void end_phase(std::string_view name) noexcept override { whole_->end_phase(name); }
  void poll() override { whole_->poll(); }
  void add_done(uint64_t bytes) override {
    const uint64_t before = done_.fetch_add(bytes);
    whole_->add_done(worth_of(before + bytes) - worth_of(before));
  }

 private:
  // A stage that tries several codings reports more than its size.
  [[nodiscard]] uint64_t worth_of(uint64_t done) const {
    if (done >= size_) return done == 0 ? 0 : worth_;
    return static_cast<uint64_t>(static_cast<double>(done) / static_cast<double>(size_) *
                                 static_cast<double>(worth_));
  }

  Context context_;
  Monitor* whole_;
  uint64_t size_;
  uint64_t worth_;
  std::atomic<uint64_t> done_ = 0;
};

}  // namespace refrain
