#include "text/hsp/parsing.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "text/common_extension.hpp"

namespace refrain::hsp {
namespace {

// Labels of zero on either side, so that the passes need no special cases.
constexpr size_t label_margin = 2;
// A landmark this far into a meta-block of type 2 depends on nothing before that meta-block.
constexpr size_t greedy_head = 8;

// contrast_of for labels below 32, in a form that compilers vectorise.
uint8_t reduced_label(uint8_t before, uint8_t label) {
  const auto difference = static_cast<uint8_t>(before ^ label);
  const auto lowest = static_cast<uint8_t>(difference & (0 - difference));
  return static_cast<uint8_t>(((lowest & 0x0A) != 0 ? 2 : 0) | ((lowest & 0x0C) != 0 ? 4 : 0) |
                              ((lowest & 0x10) != 0 ? 8 : 0) | ((lowest & label) != 0 ? 1 : 0));
}

uint8_t least_label_besides(uint8_t a, uint8_t b) {
  const bool has_zero = std::min(a, b) == 0;
  const bool has_one = std::min<uint8_t>(a ^ 1, b ^ 1) == 0;
  return static_cast<uint8_t>((has_zero ? 1 : 0) + ((has_zero & has_one) ? 1 : 0));
}

// Replaces each label with rule(the one before, itself, the one after).
template <typename Rule>
void relabel(std::vector<uint8_t>& labels, std::vector<uint8_t>& scratch, const Rule& rule) {
  const std::span<const uint8_t> from = labels;
  const std::span<uint8_t> to = scratch;
  for (size_t i = label_margin; i < from.size() - label_margin; ++i)
    to[i] = rule(from[i - 1], from[i], from[i + 1]);
  labels.swap(scratch);
}

// The surnames are read as bytes of nine bits, the last of which marks the end of the string.
Contrast contrast_of_strings(Bytes bytes, size_t before, size_t before_length, size_t start, size_t length) {
  const size_t shorter = std::min(before_length, length);
  size_t shared = 0;
  if (bytes[before] == bytes[start]) {
    // Bounded, or a run would be scanned to its end; but with room for comparing whole words.
    const Bytes near = bytes.first(std::min(bytes.size(), start + shorter + 32));
    shared = std::min(shorter, common_extension(near, before, start));
  }
  const auto letter = [&](size_t at, size_t size) {
    return shared < size ? uint64_t{bytes[at + shared]} : 256;
  };
  const Contrast last = contrast_of(letter(before, before_length), letter(start, length));
  return last == same_surname ? last : static_cast<Contrast>((18 * shared) + last);
}

}  // namespace

// Leaves a nonzero label on each landmark.
void BlockCutter::find_landmarks(std::span<const Contrast> contrasts) {
  labels_.assign(contrasts.size() + (2 * label_margin), 0);
  scratch_.assign(labels_.size(), 0);
  const std::span<uint8_t> labels = std::span(labels_).subspan(label_margin);
  for (size_t i = 1; i < contrasts.size(); ++i) {
    // The high bit stands in for a difference where there is none, as in runs, whose labels go unused.
    labels[i] = contrast_of(contrasts[i - 1] | 0x10000U, contrasts[i]) % 32;
  }
  // From 32 letters to 10, 8 and 6.
  for (int round = 0; round < 3; ++round) {
    relabel(labels_, scratch_,
            [](uint8_t before, uint8_t label, uint8_t) { return reduced_label(before, label); });
  }
  for (uint8_t high = 3; high < 6; ++high) {
    relabel(labels_, scratch_, [high](uint8_t before, uint8_t label, uint8_t after) {
      const uint8_t low = least_label_besides(before, after);
      return label == high ? low : label;
    });
  }
  constexpr uint8_t minimum = 1;
  constexpr uint8_t maximum = 2;
  relabel(labels_, scratch_, [](uint8_t before, uint8_t label, uint8_t after) {
    return static_cast<uint8_t>((label > std::max(before, after) ? maximum : 0) |
                                (label < std::min(before, after) ? minimum : 0));
  });
  relabel(labels_, scratch_, [](uint8_t before, uint8_t label, uint8_t after) {
    return ((before | after) & maximum) != 0 ? uint8_t{0} : label;
  });
}

// The starts of meta-blocks, and in those of type 2 the symbol before each landmark, which is where
// giving every symbol to the nearest landmark puts the cuts.
void BlockCutter::find_fixed_cuts(std::span<const Contrast> contrasts) {
  const size_t size = contrasts.size();
  const auto continues_run = [&](size_t i) { return i < size && contrasts[i] == same_surname; };
  fixed_cuts_.resize(size + 1);
  size_t count = 0;
  for (size_t begin = 0, end = 0; begin < size; begin = end) {
    while (end < size && !continues_run(end + 1)) ++end;
    if (end - begin >= 2) {
      fixed_cuts_[count++] = static_cast<uint32_t>(begin);
      for (size_t i = begin + greedy_head; i + 2 <= end; ++i) {
        fixed_cuts_[count] = static_cast<uint32_t>(i);
        count += labels_[label_margin + i + 1] != 0 ? 1U : 0U;
      }
    } else if (end < size) {
      // A run, with the lone symbol before it if there is one (rule M).
      fixed_cuts_[count++] = static_cast<uint32_t>(begin);
      for (++end; continues_run(end);) ++end;
    }
  }
  fixed_cuts_.resize(count);
}

void BlockCutter::cut_greedily(size_t begin, size_t end) {
  for (; end - begin > 4; begin += 3) starts_.push_back(static_cast<uint32_t>(begin));
  starts_.push_back(static_cast<uint32_t>(begin));
  if (end - begin == 4) starts_.push_back(static_cast<uint32_t>(begin + 2));
}

std::span<const uint32_t> BlockCutter::cut(std::span<const Contrast> contrasts, Zone& zone) {
  find_landmarks(contrasts);
  find_fixed_cuts(contrasts);
  starts_.clear();
  auto fixed = fixed_cuts_.begin();
  const auto cut_part = [&](size_t begin, size_t end) {
    for (; fixed != fixed_cuts_.end() && *fixed + 2 <= end; ++fixed) {
      if (*fixed >= begin + 2) cut_greedily(std::exchange(begin, *fixed), *fixed);
    }
    if (begin < end) cut_greedily(begin, end);
    return starts_.size();
  };
  const Zone symbols = zone;
  zone.begin = cut_part(0, symbols.begin);
  zone.end = cut_part(symbols.begin, symbols.end);
  cut_part(symbols.end, contrasts.size());
  starts_.push_back(static_cast<uint32_t>(contrasts.size()));
  return starts_;
}

// Works in place, since a block is never to the right of its first symbol.
void LeafCutter::climb(Bytes bytes, std::span<const uint32_t> blocks) {
  const size_t count = blocks.size() - 1;
  for (size_t i = 0; i < count; ++i) {
    const size_t first = blocks[i];
    const size_t last = blocks[i + 1] - 1;
    const bool repetitive = (contrasts_[std::min(first + 1, last)] & contrasts_[last]) == same_surname;
    const uint32_t length = starts_[last + 1] - starts_[first];
    surname_lengths_[i] = repetitive ? surname_lengths_[first] : static_cast<uint16_t>(length);
    starts_[i] = starts_[first];
  }
  starts_[count] = static_cast<uint32_t>(bytes.size());
  contrasts_.resize(count);
  for (size_t i = 1; i < count; ++i) {
    contrasts_[i] =
        contrast_of_strings(bytes, starts_[i - 1], surname_lengths_[i - 1], starts_[i], surname_lengths_[i]);
  }
}

std::span<const uint32_t> LeafCutter::cut(Bytes bytes, Zone zone, unsigned height) {
  starts_.resize(bytes.size() + 1);
  std::iota(starts_.begin(), starts_.end(), 0);
  surname_lengths_.assign(bytes.size(), 1);
  contrasts_.assign(bytes.size(), 0);
  for (size_t i = 1; i < bytes.size(); ++i) contrasts_[i] = contrast_of(bytes[i - 1], bytes[i]);
  for (unsigned below = 0; below < height; ++below) climb(bytes, cutter_.cut(contrasts_, zone));
  return std::span(starts_).subspan(zone.begin, zone.end - zone.begin + 1);
}

}  // namespace refrain::hsp
