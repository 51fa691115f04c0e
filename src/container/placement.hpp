// Where the content of the members of a damaged archive belongs. docs/format.md gives the rules.
#pragma once

#include "container/survey.hpp"

namespace refrain::container {

/// Uses what the additions say about the members before them. It leaves out members that damage has
/// repeated, closes the gaps in which nothing is missing, and fills in each member's origin and sources.
void place_members(Survey& survey);

/// Follows the content offset through the members of a survey. The size of a member that has lost its end
/// record may be known once it is decoded.
class ContentOffsets {
 public:
  struct Start {
    uint64_t offset = 0;
    bool is_proved = true;
    /// Whether an unknown number of bytes may be missing just before it.
    bool follows_unknown = false;
  };

  /// Each member in turn begins and ends.
  Start begin(const FoundMember& member);
  void end(uint64_t size, bool is_whole_size);

  /// Where the last member has ended, and whether that is all of its content.
  [[nodiscard]] uint64_t position() const { return position_; }
  [[nodiscard]] bool knows_size() const { return knows_size_; }

 private:
  std::vector<Start> starts_;
  uint64_t position_ = 0;
  bool knows_size_ = true;
};

}  // namespace refrain::container
