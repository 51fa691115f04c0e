// Errors, plugins and options.
#include <array>

#include "api/c/common.hpp"

using namespace refrain;
using namespace refrain::c_api;

namespace {

static_assert(REFRAIN_NOT_AN_ARCHIVE == static_cast<int>(ErrorCode::not_an_archive) &&
              REFRAIN_CANCELLED == static_cast<int>(ErrorCode::cancelled));

// Of a fixed size, so that recording a failure cannot fail.
constinit thread_local std::array<char, 1024> last_error{};

}  // namespace

refrain_status c_api::fail(refrain_status status, std::string_view message) noexcept {
  last_error[message.copy(last_error.data(), last_error.size() - 1)] = '\0';
  return status;
}

const char* refrain_last_error() { return last_error.data(); }

// NOLINTNEXTLINE(bugprone-suspicious-stringview-data-usage): it views a literal, which ends in a zero.
const char* refrain_version() { return version().data(); }

refrain_status refrain_load_plugin(const char* path) {
  return guarded([&] { load_plugin(given(path)); });
}

refrain_status refrain_options_new(refrain_options** options) {
  return guarded([&] {
    *given(options) = nullptr;
    *options = new refrain_options();
  });
}

void refrain_options_free(refrain_options* options) { delete options; }

refrain_status refrain_set_level(refrain_options* options, int level) {
  return guarded([&] {
    given(options)->values.level = level;
    options->has_level = true;
  });
}

refrain_status refrain_set_spec(refrain_options* options, const char* spec) {
  return guarded([&] { given(options)->values.spec = spec != nullptr ? spec : ""; });
}

refrain_status refrain_set_threads(refrain_options* options, unsigned threads) {
  return guarded([&] { given(options)->values.threads = threads; });
}

refrain_status refrain_set_memory(refrain_options* options, uint64_t bytes) {
  return guarded([&] { given(options)->values.memory = bytes; });
}

refrain_status refrain_set_max_output(refrain_options* options, uint64_t bytes) {
  return guarded([&] { given(options)->values.max_output = bytes; });
}

refrain_status refrain_set_reference(refrain_options* options, const char* path) {
  return guarded([&] { given(options)->reference_path = path != nullptr ? path : ""; });
}

refrain_status refrain_set_progress(refrain_options* options, refrain_progress_callback progress,
                                    void* user) {
  return guarded([&] {
    given(options)->values.progress = nullptr;
    if (progress == nullptr) return;
    options->values.progress = [progress, user](const Progress& now) {
      return progress(user, now.read, now.written) == 0;
    };
  });
}

refrain_status refrain_set_recovery(refrain_options* options, double share) {
  return guarded([&] { given(options)->values.recovery = share; });
}

refrain_status refrain_set_inflate(refrain_options* options, int inflate) {
  return guarded(
      [&] { given(options)->values.inflate = inflate < 0 ? std::nullopt : std::optional(inflate != 0); });
}

refrain_status refrain_set_warn(refrain_options* options, refrain_warn_callback warn, void* user) {
  return guarded([&] {
    given(options)->values.warn = nullptr;
    if (warn != nullptr)
      options->values.warn = [warn, user](const std::string& text) { warn(user, text.c_str()); };
  });
}
