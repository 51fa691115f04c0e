// Inputs with the shapes that `runs`, `trial` and `unwrap` look for.
#pragma once

#include <array>
#include <cstdio>
#include <random>

#include "support/texts.hpp"

namespace refrain::test {

/// Runs of bytes of very unequal frequencies. Most are short, and some are longer than 2^16.
inline Text runs_of_many_lengths(size_t count, uint64_t seed) {
  std::mt19937_64 random(seed);
  Text runs;
  for (size_t i = 0; i < count; ++i) {
    const uint64_t length = 1 + (random() % (uint64_t{2} << (i % 8 == 0 ? i / 8 % 18 : 2)));
    const uint64_t alphabet = 1 + (random() % 256);
    runs.insert(runs.end(), length, static_cast<uint8_t>(random() % alphabet));
  }
  return runs;
}

/// The numbers from 0 on, each printed by a format for one unsigned number.
inline Text counting_text(size_t size, const char* format) {
  Text lines;
  std::array<char, 100> line{};
  for (unsigned number = 0; lines.size() < size; ++number)
    lines.insert(lines.end(), line.begin(),
                 line.begin() + std::snprintf(line.data(), line.size(), format, number));
  return lines;
}

/// Lines of eight slowly drifting numbers, on which the higher levels of zstd do worse than its first.
inline Text sensor_readings(size_t size, uint64_t seed) {
  std::mt19937_64 random(seed);
  std::array<uint64_t, 8> values{};
  for (uint64_t& value : values) value = 10000 + (random() % 90000);
  std::string lines;
  for (unsigned second = 1700000000; lines.size() < size; ++second) {
    lines += std::to_string(second);
    for (uint64_t& value : values) {
      value += (random() % 15) - 7;
      const std::string digits = std::to_string(value);
      lines.append(",").append(digits, 0, 3).append(".").append(digits, 3);
    }
    lines += '\n';
  }
  return text(lines);
}

/// Paragraphs and list items that are wrapped at 60 bytes, and now and then a line that is wider.
inline Text wrapped_prose(size_t size, uint64_t seed, const std::string& line_break) {
  constexpr std::array phrases{"it was", "the best of times", "in short", "everything before us",
                               "a season of light"};
  std::mt19937_64 random(seed);
  std::string page;
  while (page.size() < size) {
    const bool item = random() % 2 == 0;
    const size_t width = random() % 40 == 0 ? 90 : 60;
    std::string line = item ? "  - So" : "So";
    for (uint64_t left = 5 + (random() % 30); left > 0; --left) {
      line.append(" ").append(phrases.at(random() % phrases.size()));
      if (line.size() <= width) continue;
      const size_t space = line.rfind(' ', width);
      page.append(line, 0, space).append(line_break);
      line.replace(0, space + 1, item ? 4 : 0, ' ');
    }
    page.append(line).append(line_break);
  }
  return text(page);
}

}  // namespace refrain::test
