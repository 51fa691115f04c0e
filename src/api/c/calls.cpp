// The functions that turn all of an input into an output in one call.
#include "api/c/common.hpp"
#include "io/adapters.hpp"
#include "io/spool.hpp"

using namespace refrain;
using namespace refrain::c_api;

namespace {

using Conversion = void (*)(Source&, Sink&, const Options&);

FunctionSource source_of(refrain_read_callback read, void* user) {
  return FunctionSource([callback = given(read), user](MutableBytes out) {
    const ptrdiff_t got = callback(user, out.data(), out.size());
    if (got < 0) throw Error(ErrorCode::io, "the read callback failed");
    if (std::cmp_greater(got, out.size())) {
      throw Error(ErrorCode::misuse, "the read callback returned more than the buffer holds");
    }
    return static_cast<size_t>(got);
  });
}

FunctionSink sink_of(refrain_write_callback write, void* user) {
  return FunctionSink([callback = given(write), user](Bytes bytes) {
    if (!bytes.empty() && callback(user, bytes.data(), bytes.size()) != 0) {
      throw Error(ErrorCode::io, "the write callback failed");
    }
  });
}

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
    FunctionSource in = source_of(read, read_user);
    FunctionSink out = sink_of(write, write_user);
    convert(in, out, CallOptions(options).values);
  });
}

}  // namespace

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

refrain_status refrain_append_file(const char* path, refrain_read_callback read, void* read_user,
                                   const refrain_options* options) {
  return guarded([&] {
    FunctionSource in = source_of(read, read_user);
    const CallOptions call(options);
    append(given(path), in, call.values, {.same_spec = !call.has_level && call.values.spec.empty()});
  });
}

refrain_status refrain_repair_file(const char* path, refrain_write_callback write, void* write_user,
                                   const refrain_options* options, int* was_damaged) {
  return guarded([&] {
    *given(was_damaged) = 0;
    FunctionSink out = sink_of(write, write_user);
    *was_damaged = repair(*open_random_source(given(path)), out, CallOptions(options).values) ? 1 : 0;
  });
}

refrain_status refrain_salvage_file(const char* path, refrain_write_callback write, void* write_user,
                                    refrain_lost_callback lost, void* lost_user,
                                    const refrain_options* options, int* is_sound) {
  return guarded([&] {
    *given(is_sound) = 0;
    FunctionSink out = sink_of(write, write_user);
    const CallOptions call(options);
    const auto report = [&](uint64_t offset, uint64_t length) {
      if (lost != nullptr) lost(lost_user, offset, length);
    };
    *is_sound = salvage(*open_random_source(given(path)), out, call.values, report) ? 1 : 0;
  });
}
