#include "api/c/common.hpp"

using namespace refrain;
using namespace refrain::c_api;

namespace {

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
    *count = reinterpret_cast<const OwningReader*>(given(reader))->reader.read(offset, given(buffer, size));
  });
}

void refrain_reader_close(refrain_reader* reader) { delete reinterpret_cast<OwningReader*>(reader); }
