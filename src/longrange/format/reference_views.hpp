// A reference file as filtered content would resemble it. An archive does not say how the reference would
// be filtered, so that the encoder's guesses stay out of the format. Instead the reference appears once
// for each filter, translated by a fixed rule, and then as it is. A translated chunk is made only when a
// copy first needs it.
#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <vector>

#include "io/spool.hpp"
#include "longrange/format/prelude.hpp"

namespace refrain::longrange {

class ReferenceViews final : public Prelude {
 public:
  /// Translated chunks are spooled, or else held in at most `memory_without_disk`.
  ReferenceViews(RandomSource& reference, Filters filters, uint64_t memory_without_disk);
  /// Null if `reference` is.
  static std::unique_ptr<ReferenceViews> of(RandomSource* reference, Filters filters,
                                            uint64_t memory_without_disk) {
    return reference != nullptr ? std::make_unique<ReferenceViews>(*reference, filters, memory_without_disk)
                                : nullptr;
  }

  [[nodiscard]] uint64_t size() const override { return plain_start() + reference_.size(); }
  void read_at(uint64_t offset, MutableBytes out) override;

  /// Passes on each part of the reference in the view where content like it would be matched.
  void for_each_stretch(const UseStretch& use) override;

 private:
  struct Translated {
    std::shared_ptr<Spool> spool;
    uint64_t offset;
  };

  [[nodiscard]] uint64_t view_start(Filters view) const;
  [[nodiscard]] uint64_t plain_start() const { return view_start(Filters::none); }
  Buffer read_chunk(uint64_t number);
  // Without its padding.
  Buffer translate(Filters view, uint64_t number, Bytes plain);
  Translated translated_at(uint64_t position);

  RandomSource& reference_;
  Filters filters_;
  uint64_t chunk_count_;
  // Guards all below, once threads read.
  std::mutex mutex_;
  // The x86 address at the start of each chunk, as far as it has been needed.
  std::vector<uint32_t> addresses_{0};
  // Without a disk the spool is emptied whenever it is full, and chunks are translated again.
  uint64_t spool_limit_;
  std::shared_ptr<Spool> translated_;
  // Where each translated chunk lies in the spool, by its position.
  std::map<uint64_t, uint64_t> offsets_;
};

}  // namespace refrain::longrange
