#include <array>

#include "io/spool.hpp"
#include "refrain/refrain.h"
#include "refrain/refrain.hpp"

struct refrain_options {
  refrain::Options values;
  std::string reference_path;
};

namespace refrain::c_api {
namespace {

static_assert(REFRAIN_NOT_AN_ARCHIVE == static_cast<int>(ErrorCode::not_an_archive) &&
              REFRAIN_CANCELLED == static_cast<int>(ErrorCode::cancelled));

// Of a fixed size, so that recording a failure cannot fail.
constinit thread_local std::array<char, 1024> last_error{};

refrain_status fail(refrain_status status, std::string_view message) noexcept {
  last_error[message.copy(last_error.data(), last_error.size() - 1)] = '\0';
  return status;
}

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

// Each call opens the reference for itself, so that calls can share options.
struct CallOptions {
  explicit CallOptions(const refrain_options* options) {
    if (options == nullptr) return;
    values = options->values;
    if (!options->reference_path.empty()) reference = open_random_source(options->reference_path);
    values.reference = reference.get();
  }

  std::unique_ptr<RandomSource> reference;
  Options values;
};

class CallbackSource final : public Source {
 public:
  CallbackSource(refrain_read_callback callback, void* user) : callback_(given(callback)), user_(user) {}

  size_t read(MutableBytes out) override {
    const ptrdiff_t got = callback_(user_, out.data(), out.size());
    if (got < 0) throw Error(ErrorCode::io, "the read callback failed");
    if (std::cmp_greater(got, out.size())) {
      throw Error(ErrorCode::misuse, "the read callback returned more than the buffer holds");
    }
    return static_cast<size_t>(got);
  }

 private:
  refrain_read_callback callback_;
  void* user_;
};

class CallbackSink final : public Sink {
 public:
  CallbackSink(refrain_write_callback callback, void* user) : callback_(given(callback)), user_(user) {}

  void write(Bytes bytes) override {
    if (!bytes.empty() && callback_(user_, bytes.data(), bytes.size()) != 0) {
      throw Error(ErrorCode::io, "the write callback failed");
    }
  }

 private:
  refrain_write_callback callback_;
  void* user_;
};

using Conversion = void (*)(Source&, Sink&, const Options&);

refrain_status convert_memory(Conversion convert, const uint8_t* data, size_t size, uint8_t** result,
                              size_t* result_size, const refrain_options* options) {
  return guarded([&] {
    *given(result) = nullptr;
    *given(result_size) = 0;
    MemorySource in(given(data, size));
    Spool out(unlimited);
    convert(in, out, CallOptions(options).values);
    auto bytes = std::make_unique_for_overwrite<uint8_t[]>(out.size());
    out.read_at(0, {bytes.get(), out.size()});
    *result = bytes.release();
    *result_size = out.size();
  });
}

refrain_status convert_stream(Conversion convert, refrain_read_callback read, void* read_user,
                              refrain_write_callback write, void* write_user,
                              const refrain_options* options) {
  return guarded([&] {
    CallbackSource in(read, read_user);
    CallbackSink out(write, write_user);
    convert(in, out, CallOptions(options).values);
  });
}

struct OwningReader {
  OwningReader(std::unique_ptr<RandomSource> source, const refrain_options* given_options)
      : archive(std::move(source)), options(given_options), reader(*archive, options.values) {}

  std::unique_ptr<RandomSource> archive;
  CallOptions options;
  Reader reader;
};

// refrain_reader stays incomplete: it only names the handle.
refrain_reader* new_reader(std::unique_ptr<RandomSource> archive, const refrain_options* options) {
  return reinterpret_cast<refrain_reader*>(new OwningReader(std::move(archive), options));
}

}  // namespace

// Functions with C linkage are the same in any namespace, but GCC does not carry over their visibility.
#pragma GCC visibility push(default)
extern "C" {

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
  return guarded([&] { given(options)->values.level = level; });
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

refrain_status refrain_compress(const uint8_t* plain, size_t size, uint8_t** result, size_t* result_size,
                                const refrain_options* options) {
  return convert_memory(compress, plain, size, result, result_size, options);
}

refrain_status refrain_decompress(const uint8_t* archive, size_t size, uint8_t** result, size_t* result_size,
                                  const refrain_options* options) {
  return convert_memory(decompress, archive, size, result, result_size, options);
}

// NOLINTNEXTLINE(readability-non-const-parameter): like free(), it takes what the caller owned.
void refrain_free(uint8_t* result) { delete[] result; }

refrain_status refrain_compress_stream(refrain_read_callback read, void* read_user,
                                       refrain_write_callback write, void* write_user,
                                       const refrain_options* options) {
  return convert_stream(compress, read, read_user, write, write_user, options);
}

refrain_status refrain_decompress_stream(refrain_read_callback read, void* read_user,
                                         refrain_write_callback write, void* write_user,
                                         const refrain_options* options) {
  return convert_stream(decompress, read, read_user, write, write_user, options);
}

refrain_status refrain_reader_open_file(const char* path, const refrain_options* options,
                                        refrain_reader** reader) {
  return guarded([&] {
    *given(reader) = nullptr;
    *reader = new_reader(open_random_source(given(path)), options);
  });
}

refrain_status refrain_reader_open_memory(const uint8_t* archive, size_t size, const refrain_options* options,
                                          refrain_reader** reader) {
  return guarded([&] {
    *given(reader) = nullptr;
    *reader = new_reader(std::make_unique<MemorySource>(given(archive, size)), options);
  });
}

uint64_t refrain_reader_size(const refrain_reader* reader) {
  return reader != nullptr ? reinterpret_cast<const OwningReader*>(reader)->reader.size() : 0;
}

refrain_status refrain_reader_read(refrain_reader* reader, uint64_t offset, uint8_t* buffer, size_t size,
                                   size_t* count) {
  return guarded([&] {
    *given(count) = 0;
    *count = reinterpret_cast<OwningReader*>(given(reader))->reader.read(offset, given(buffer, size));
  });
}

void refrain_reader_close(refrain_reader* reader) { delete reinterpret_cast<OwningReader*>(reader); }

}  // extern "C"
#pragma GCC visibility pop

}  // namespace refrain::c_api
