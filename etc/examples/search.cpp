#include <fstream>
#include <iostream>
#include <refrain/refrain.hpp>
#include <refrain/text.hpp>

struct FileSink : refrain::Sink {
  explicit FileSink(const char* path) : file(path, std::ios::binary) {
    file.exceptions(std::ios::failbit | std::ios::badbit);
  }
  void write(refrain::Bytes bytes) override {
    file.write(reinterpret_cast<const char*>(bytes.data()), static_cast<std::streamsize>(bytes.size()))
        .flush();
  }
  std::ofstream file;
};

void print(const char* label, const std::vector<uint64_t>& numbers) {
  std::cout << label << ':';
  for (const uint64_t number : numbers) std::cout << ' ' << number;
  std::cout << '\n';
}

int main() try {
  const std::vector<uint8_t> text{'b', 'a', 'n', 'a', 'n', 'a'};
  print("SA", refrain::suffix_array(text, {.threads = 2}));  // 5 3 1 0 4 2
  print("LCP", refrain::lcp_array(text));                    // 0 1 3 0 0 2
  print("LCE", {refrain::Lce(text).length(1, 3)});           // 3

  std::vector<uint64_t> chosen{0, 2, 4};
  print("sparse LCP", refrain::sparse_sort(text, chosen));  // 0 0 2, and `chosen` is now 0 4 2
  print("z", {refrain::measure(text, {.measures = {refrain::Measure::lz77}}).lz77});  // 4

  FileSink saved("banana.rfi");
  refrain::RunLengthIndex::build(text).save(saved);

  const auto index = refrain::RunLengthIndex::load(*refrain::open_source("banana.rfi"));
  const std::vector<uint8_t> pattern{'a', 'n', 'a'};
  print("ana", index.locate(pattern));  // 1 3
  const uint64_t row = index.find(pattern).begin;
  print("around it", {index.sa(index.lf(row)), index.sa(row), index.sa(index.psi(row))});  // 2 3 4
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
