#include "runtime/thread.hpp"

#include <utility>

namespace refrain {

Thread::Thread(std::function<void(const std::stop_token&)> work) : work_(std::move(work)) {
  const auto run = [](void* address) noexcept -> void* {
    const auto& self = *static_cast<const Thread*>(address);
    self.work_(self.stop_.get_token());
    return nullptr;
  };
  pthread_attr_t attributes;
  if (pthread_attr_init(&attributes) != 0) return;
  started_ = pthread_attr_setstacksize(&attributes, stack_size) == 0 &&
             pthread_create(&handle_, &attributes, run, this) == 0;
  pthread_attr_destroy(&attributes);
}

Thread::~Thread() {
  stop_.request_stop();
  if (started_) pthread_join(handle_, nullptr);
}

}  // namespace refrain
