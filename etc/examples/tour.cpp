#include <iostream>
#include <refrain/refrain.hpp>

struct PhraseCounter : refrain::PhraseSink {
  void write(std::span<const refrain::Phrase> phrases) override { count += phrases.size(); }
  size_t count = 0;
};

int main() try {
  std::vector<uint8_t> plain(1 << 20);
  for (size_t i = 0; i < plain.size(); ++i) plain[i] = 'a' + (i % 26);

  const std::vector<uint8_t> archive = refrain::compress(plain, {.level = 5});
  if (refrain::decompress(archive, {.max_output = plain.size()}) != plain) return 1;

  refrain::MemorySource stored(archive);
  std::vector<uint8_t> range(3);
  refrain::Reader(stored).read(26000, range);
  std::cout << std::string(range.begin(), range.end()) << '\n';

  refrain::MemorySource text(plain);
  PhraseCounter phrases;
  refrain::factorize(text, phrases, {.spec = "lz77(sa)"});
  std::cout << phrases.count << " phrases\n";
} catch (const refrain::Error& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
