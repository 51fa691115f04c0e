#include "files/inflate_option.hpp"

#include "refrain/refrain.hpp"

namespace refrain::cli {

bool is_mostly_deflate(Bytes sample) {
  const auto size_with = [&](const std::string& spec) {
    return compress(sample, {.spec = spec, .threads = 1}).size();
  };
  // It hardly compresses as it is, and yet it holds much more. A tiny file is not worth a line.
  return sample.size() >= deflate_sample_size / 4 && size_with("zstd(1)") > sample.size() / 2 &&
         size_with("inflate") > sample.size() / 2 * 3;
}

}  // namespace refrain::cli
