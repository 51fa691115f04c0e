// What the last stage of a pipeline can be told about the archive around its member. With that it can copy
// from earlier members, and read the archive again instead of keeping old data in a temporary file.
#pragma once

#include <any>
#include <functional>
#include <memory>
#include <string>

#include "refrain/io.hpp"

namespace refrain {

class Passage;

struct StoredMember {
  /// As in its header.
  std::string spec;
  bool has_reference = false;
  /// How many members before it it copies from.
  std::size_t reach = 0;
  std::shared_ptr<RandomSource> payload;
};

/// What the members of an archive leave to later ones while it is decoded in order.
struct Lineage {
  /// Reads back the whole output, and lasts as long as the lineage. It is null if that is not possible,
  /// and while a member has other stages that change what this one writes.
  RandomSource* output = nullptr;
  /// Where the current member starts in the output.
  std::uint64_t output_offset = 0;
  /// The stage's own record.
  std::any kept{};
  /// Set by the stage. Call it before a member that is no addition, which needs the memory for itself.
  std::function<void()> release_memory{};
};

struct Surroundings {
  /// The number of this member in its archive.
  std::size_t number = 0;
  /// How many members before it it copies from. It is 0 if it has a reference.
  std::size_t reach = 0;
  /// False if, in a damaged archive, the members before it may not be those that it copies from.
  bool follows_its_sources = true;
  /// Opens a member by its number. It is empty if the archive can be read only once.
  std::function<StoredMember(std::size_t)> stored{};
  /// Null unless the archive is decoded in order and may have additions.
  Lineage* lineage = nullptr;
  /// Reads back parts of what this stage is given or writes, while it runs behind a single other stage.
  Passage* passage = nullptr;
};

}  // namespace refrain
