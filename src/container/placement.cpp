#include "container/placement.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "container/records.hpp"

namespace refrain::container {
namespace {

using Members = std::vector<FoundMember>;

const Addition* addition_of(const FoundMember& member) {
  if (!member.header) return nullptr;
  const std::optional<Addition>& addition = member.header->addition;
  return addition && addition->members > 0 ? &*addition : nullptr;
}

// The part of an identity that outlasts damage. Format 1 has no ids, and so only the other part.
uint32_t key_of(uint64_t identity) { return id_of(identity) != 0 ? id_of(identity) : id_of(identity >> 32); }

// Finds the latest member of a list that has an identity.
class LatestMembers {
 public:
  explicit LatestMembers(const Members& members) : members_(members) {}

  void add(size_t index) { latest_[key_of(members_[index].identity)] = index; }

  // Without an end record on either side, only the ids can be compared.
  [[nodiscard]] std::optional<size_t> find(uint64_t identity, bool is_whole = true) const {
    const auto found = latest_.find(key_of(identity));
    if (identity == 0 || found == latest_.end() || found->second >= members_.size()) return std::nullopt;
    const FoundMember& member = members_[found->second];
    const bool matches =
        is_whole && member.end ? member.identity == identity : key_of(member.identity) == found->first;
    return matches ? std::optional(found->second) : std::nullopt;
  }

 private:
  const Members& members_;
  std::map<uint32_t, size_t> latest_;
};

// Makes the list what it would be had bytes only been lost, and puts the first member of every chain in it.
class ListMender {
 public:
  explicit ListMender(Survey& survey) : survey_(survey), members_(survey.members), latest_(members_) {}

  void run() {
    for (FoundMember& member : std::exchange(members_, {})) {
      const Addition* const addition = addition_of(member);
      if (addition != nullptr && addition->anchor) {
        take_addition(std::move(member), *addition, *addition->anchor);
      } else if (is_repeated_end(member)) {
        may_lack_copy_ = true;
      } else {
        member.follows_gap = std::exchange(may_lack_copy_, false) || member.follows_gap;
        has_copies_ = has_copies_ || latest_.find(member.identity, member.end.has_value());
        keep(std::move(member));
      }
    }
    survey_.ends_in_gap = survey_.ends_in_gap || may_lack_copy_;
  }

 private:
  [[nodiscard]] bool is_repeated_end(const FoundMember& member) const {
    const std::optional<size_t> twin = latest_.find(member.identity);
    const uint64_t kept = member.pieces.empty() ? 0 : member.pieces.front().payload_offset;
    const bool lacks_start = member.pieces.empty() ? member.payload_size > 0U : kept > 0;
    return member.follows_gap && member.end && twin && members_[*twin].end && lacks_start &&
           member.pieces.size() <= 1;
  }

  void take_addition(FoundMember member, Addition addition, Anchor anchor) {
    std::optional<size_t> first = latest_.find(anchor.first_identity);
    const size_t gap = place_of_lost(addition, anchor, member.follows_gap);
    // If the bytes of the first member were only overwritten, the distance in the archive shows where it was.
    const std::optional<int64_t> room = gap == 0 ? 0 : members_[gap - 1].file_end;
    const auto is_chain_start = [&](std::optional<int64_t> offset) {
      return member.file_start &&
             offset == *member.file_start - static_cast<int64_t>(anchor.archive_distance);
    };
    const bool was_there = is_chain_start(room);
    if (!first && addition.members <= members_.size()) {
      // Another member stands in its place, or it is one of format 1 that has lost its identity.
      const FoundMember& other = members_[members_.size() - addition.members];
      if (is_chain_start(other.file_start)) first = members_.size() - addition.members;
    }
    if (!first || (was_there && *first < gap)) {
      insert_lost(first.emplace(gap), anchor.first_identity, was_there);
      member.follows_gap = member.follows_gap || gap + 1 == members_.size();
    }
    if (const std::optional<int64_t> start = members_[*first].file_start; start && member.file_start) {
      const uint64_t own = member.reached - member.begin;
      const int64_t span = *member.file_start - *start + static_cast<int64_t>(own);
      const uint64_t size = anchor.archive_distance + own;
      const bool is_doubtful = has_copies_ || (std::cmp_greater(span, size) && may_be_two_copies(size, span));
      may_lack_copy_ = may_lack_copy_ || (std::cmp_not_equal(span, size) && is_doubtful);
    }
    if (const auto twin = latest_.find(member.identity, member.end.has_value()); twin && *twin > *first) {
      may_lack_copy_ = true;
      if (*twin + 1 != members_.size() || members_.back().end || !member.end) return;
      member.follows_gap = true;
      members_.pop_back();
    }
    leave_out_surplus(saturating_subtract(members_.size() - *first, addition.members), *first);
    keep(std::move(member));
    settled_ = members_.size();
  }

  // Where the first member of a chain belongs if it is lost: at the last gap, or else before all the others.
  [[nodiscard]] size_t place_of_lost(const Addition& addition, const Anchor& anchor, bool follows_gap) const {
    const size_t least =
        std::max<size_t>(settled_, saturating_subtract(members_.size(), addition.members - 1));
    if (members_.empty() || id_of(members_.back().identity) != anchor.last_id) follows_gap = true;
    size_t index = members_.size();
    while (!follows_gap && index > least) follows_gap = members_[--index].follows_gap;
    return index;
  }

  void insert_lost(size_t index, uint64_t identity, bool is_in_place) {
    if (index < members_.size()) members_[index].follows_gap = true;
    const uint64_t offset = index == 0 ? 0 : members_[index - 1].reached;
    members_.insert(members_.begin() + static_cast<ptrdiff_t>(index),
                    {.begin = offset,
                     .reached = offset,
                     .identity = identity,
                     .follows_gap = !is_in_place || may_lack_copy_});
    note_from(index);
  }

  // Of the plain members since the last addition, leaves out up to `count` that come again.
  void leave_out_surplus(size_t count, size_t first) {
    if (count == 0) return;
    const size_t from = std::min(std::max(settled_, first + 1), members_.size());
    size_t kept = from;
    for (size_t i = from; i < members_.size(); ++i) {
      if (count > 0 && latest_.find(members_[i].identity, members_[i].end.has_value()) > i) {
        --count;
        members_[i + 1].follows_gap = true;
      } else {
        std::swap(members_[kept++], members_[i]);
      }
    }
    members_.resize(kept);
    note_from(from);
  }

  void keep(FoundMember member) {
    members_.push_back(std::move(member));
    note_from(members_.size() - 1);
  }
  void note_from(size_t index) {
    for (; index < members_.size(); ++index) latest_.add(index);
  }

  Survey& survey_;
  Members& members_;
  LatestMembers latest_;
  // The members up to the last addition no longer move, which keeps the work linear.
  size_t settled_ = 0;
  // What looks like repeated bytes may be the rest of a second copy of the chain. The offsets of its
  // additions are right either way, but not that of what follows the chain.
  bool may_lack_copy_ = false;
  // Whether a member has come twice. Bytes that were lost and bytes that were repeated then look alike.
  bool has_copies_ = false;
};

// Gives each addition its origin, and judges the members between the two.
class Linker {
 public:
  explicit Linker(Survey& survey) : members_(survey.members), mixed_(survey.mixed), latest_(members_) {}

  void run() {
    for (size_t index = 0; index < members_.size(); ++index) {
      FoundMember& member = members_[index];
      if (member.follows_gap) gaps_.push_back(index);
      if (const Addition* const addition = addition_of(member)) link(index, *addition);
      identified_ = member.identity != 0 ? identified_ + 1 : 0;
      ended_ = member.end ? ended_ + 1 : 0;
      lineage_.add(member.identity, member.end ? member.end->content_size : 0);
      latest_.add(index);
    }
  }

 private:
  void link(size_t index, const Addition& addition) {
    FoundMember& member = members_[index];
    const size_t first = saturating_subtract(index, addition.members);
    if (has_all_sources(member, addition)) {
      for (; !gaps_.empty() && gaps_.back() > first; gaps_.pop_back())
        members_[gaps_.back()].follows_gap = false;
      attach(index, first, addition.content_size, Sources::verified);
    } else if (!addition.anchor || !link_across_loss(index, addition, *addition.anchor)) {
      // This is right unless archives were joined, and so is the best place for the content.
      if (index > 0) member.origin = {.member = first, .distance = addition.content_size, .is_proved = false};
      member.follows_gap = member.follows_gap || index == 0;
    }
  }

  [[nodiscard]] bool has_all_sources(const FoundMember& member, const Addition& addition) const {
    if (addition.members <= ended_) return member.header && lineage_.accepts(*member.header);
    // Archives that begin alike share their ids, so those prove nothing once two are known to be mixed.
    return addition.members <= identified_ && !mixed_ && lineage_.accepts_ids(addition);
  }

  bool link_across_loss(size_t index, const Addition& addition, const Anchor& anchor) {
    const std::optional<size_t> first = latest_.find(anchor.first_identity);
    if (!first || mixed_ || forked_.contains(*first)) return false;
    // The last member whose place in the chain is known.
    const size_t known = last_attached_.try_emplace(*first, *first).first->second;
    const Addition before = known != *first ? *addition_of(members_[known]) : Addition();
    const uint64_t known_end = before.content_size + members_[known].end.value_or(End()).content_size;
    const uint64_t found = before.members + (index - known);
    const bool follows_last = id_of(members_[index - 1].identity) == anchor.last_id;
    const bool lacks_only_last =
        !follows_last && addition.members == index - *first + 1 && addition.members - 1 <= identified_;
    if (addition.members < found + (follows_last ? 0 : 1) || addition.content_size < known_end ||
        (lacks_only_last && !lineage_.accepts_ids(addition, anchor.last_id))) {
      forked_.insert(*first);
      return false;
    }
    const bool has_gap = !gaps_.empty() && gaps_.back() > known;
    if (!follows_last) {
      members_[index].follows_gap = true;
    } else if (!has_gap && addition.members > found) {
      // Whole members were cut out, and nothing shows where.
      members_[known + 1].follows_gap = true;
    } else if (anchor.last_id != 0 || !members_[index].follows_gap) {
      attach_back_to_gap(index, known, *first, addition.content_size, known_end);
    }
    attach(index, *first, addition.content_size, Sources::presumed);
    return true;
  }

  // The members that lead up to an addition without a gap get their offsets from it.
  void attach_back_to_gap(size_t index, size_t known, size_t first, uint64_t distance, uint64_t least) {
    while (--index > known) {
      FoundMember& member = members_[index];
      if (!member.end || member.sources != Sources::unknown || member.end->content_size > distance - least)
        return;
      distance -= member.end->content_size;
      member.origin = {.member = first, .distance = distance};
      const Addition* const addition = addition_of(member);
      if (addition != nullptr && addition->content_size == distance) member.sources = Sources::presumed;
      if (member.follows_gap) return;
    }
  }

  void attach(size_t index, size_t first, uint64_t distance, Sources sources) {
    members_[index].origin = {.member = first, .distance = distance};
    members_[index].sources = sources;
    last_attached_[first] = index;
  }

  Members& members_;
  bool mixed_;
  LatestMembers latest_;
  Lineage lineage_;
  // How many of the latest members have some identity, and how many have their end.
  size_t identified_ = 0;
  size_t ended_ = 0;
  // The members that follow a gap.
  std::vector<size_t> gaps_;
  // By the first member of a chain: its latest addition, and whether it goes on in two ways.
  std::map<size_t, size_t> last_attached_;
  std::set<size_t> forked_;
};

}  // namespace

void place_members(Survey& survey) {
  ListMender(survey).run();
  Linker(survey).run();
}

ContentOffsets::Start ContentOffsets::begin(const FoundMember& member) {
  const bool was_proved = starts_.empty() || starts_.back().is_proved;
  const bool is_adjacent = knows_size_ && !member.follows_gap;
  Start start{.offset = position_, .is_proved = was_proved && is_adjacent, .follows_unknown = !is_adjacent};
  if (member.origin) {
    const Start& origin = starts_[member.origin->member];
    const uint64_t offset = origin.offset + member.origin->distance;
    const bool fits = member.origin->is_proved && offset >= position_;
    start = {.offset = std::max(offset, position_),
             .is_proved = fits && origin.is_proved,
             .follows_unknown = !fits && (was_proved || !is_adjacent)};
  }
  position_ = start.offset;
  if (position_ > max_content_size) throw_corrupt("the content has an impossible size");
  return starts_.emplace_back(start);
}

void ContentOffsets::end(uint64_t size, bool is_whole_size) {
  position_ += size;
  knows_size_ = is_whole_size;
}

}  // namespace refrain::container
