// What a stage can be told about the archive around its member. Most stages need none of it. With it, a stage
// can copy from earlier members, and can read old data back instead of keeping it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <string>

#include "refrain/damage.hpp"
#include "refrain/io.hpp"

namespace refrain {

struct StoredMember {
  /// As in its header.
  std::string spec;
  bool has_reference = false;
  /// How many members before it it copies from.
  std::size_t reach = 0;
  /// What its last stage wrote. Any number of threads may read it.
  std::shared_ptr<RandomSource> payload;
};

/// What a stage that decodes members in order keeps from one to the next.
class REFRAIN_API CarriedState {
 public:
  virtual ~CarriedState() = default;
  /// Called before a member that cannot use it, and that needs the memory for itself.
  virtual void release_memory() = 0;
};

struct MemberContext {
  /// The number of this member in its archive.
  std::size_t number = 0;
  /// How many members before it it copies from. It is 0 if it has a reference.
  std::size_t reach = 0;
  /// False if, in a damaged archive, the members before it may not be those that it copies from, or not all
  /// of them.
  bool follows_its_sources = true;
  /// Whether those that are left are the right ones all the same. `reach` then counts only these.
  bool follows_some_sources = true;
  /// The number of the latest member, up to this one, before which others may be missing, or 0.
  std::size_t last_gap = 0;

  /// Opens a member by its number. It is empty if the archive can be read only once.
  std::function<StoredMember(std::size_t)> stored{};
  /// With `stored`: the numbers of the members that the job works on, from `first` up to `end`. Of the last
  /// one it may need only the first `wanted` bytes.
  std::size_t first = 0;
  std::size_t end = 0;
  std::uint64_t wanted = std::numeric_limits<std::uint64_t>::max();

  /// A place for the module's own state. It is null unless additions may be decoded in order.
  std::unique_ptr<CarriedState>* carried = nullptr;

  /// Reads back the stage's plain bytes, or is null. It may be kept beyond the member.
  std::shared_ptr<RandomSource> plain{};
  /// If it is not empty, `plain` has only the ranges for which it returns true.
  std::function<bool(Extent)> plain_holds{};
};

/// Keeps the decoded blocks of an archive that were used last, within one limit for all its readers. Any
/// number of threads may call it.
class REFRAIN_API BlockCache {
 public:
  struct Key {
    /// Any address that belongs to the reader.
    std::uintptr_t owner;
    std::uint64_t number;

    auto operator<=>(const Key&) const = default;
  };

  virtual ~BlockCache() = default;

  /// Null if the block is not there. Room for its `memory` is then made, before the caller decodes it.
  virtual std::shared_ptr<const void> find(Key key, std::uint64_t memory) = 0;
  virtual void add(Key key, std::shared_ptr<const void> block, std::uint64_t memory) = 0;
  /// Must be called before the owner's address is given up.
  virtual void forget(std::uintptr_t owner) noexcept = 0;
};

}  // namespace refrain
