// What the functions of the C API share.
#pragma once

#include "refrain/refrain.h"
#include "refrain/refrain.hpp"

struct refrain_options {
  refrain::Options values;
  bool has_level = false;
  std::string reference_path;
};

namespace refrain::c_api {

/// Records the message for refrain_last_error(), and returns `status`.
refrain_status fail(refrain_status status, std::string_view message) noexcept;

template <typename Body>
refrain_status guarded(Body body) noexcept {
  try {
    body();
    return REFRAIN_OK;
  } catch (const Error& error) {
    return fail(static_cast<refrain_status>(error.code()), error.what());
  } catch (const std::bad_alloc&) {
    return fail(REFRAIN_MEMORY_LIMIT, "the system is out of memory");
  } catch (const std::exception& error) {
    return fail(REFRAIN_OTHER, error.what());
  } catch (...) {
    return fail(REFRAIN_OTHER, "an unknown exception");
  }
}

template <typename Pointer>
Pointer given(Pointer pointer) {
  if (pointer == nullptr) throw Error(ErrorCode::misuse, "a required argument is NULL");
  return pointer;
}

template <typename Byte>
std::span<Byte> given(Byte* data, size_t size) {
  return {size > 0 ? given(data) : data, size};
}

/// Each call opens the reference for itself, so that calls can share options.
class CallOptions : public refrain_options {
 public:
  explicit CallOptions(const refrain_options* options)
      : refrain_options(options != nullptr ? *options : refrain_options()) {
    if (!reference_path.empty()) reference_ = open_random_source(reference_path);
    values.reference = reference_.get();
  }

 private:
  std::unique_ptr<RandomSource> reference_;
};

}  // namespace refrain::c_api
