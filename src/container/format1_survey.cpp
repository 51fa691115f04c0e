#include "container/format1_survey.hpp"

#include "container/format1.hpp"

namespace refrain::container::format1 {
namespace {

// A record does not say its number, so after bytes were lost or inserted the numbers nearest to its
// place are tried. This many on each side allow for a shift of 2 MiB.
constexpr uint64_t tried_numbers = 32;

class MemberSurvey {
 public:
  MemberSurvey(Window& window, Scanner& scanner, Member member)
      : window_(window), scanner_(scanner), member_(std::move(member)) {
    found_ = {
        .version = version, .begin = member_.offset, .reached = window.position(), .header = member_.header};
    found_.file_start = member_.offset;
  }

  FoundMember run() {
    while (!found_.end && !window_.at_end()) {
      if (take_data() || take_end()) {
        found_.reached = window_.position();
      } else if (!version_of(window_.peek(signature.size()))) {
        window_.skip(1);
      } else if (scanner_.leads_on(max_record_size)) {
        break;
      }
    }
    return std::move(found_);
  }

 private:
  bool take_data() {
    const Bytes prefix = window_.peek(prefix_size);
    if (found_.payload_size || prefix.size() < prefix_size || prefix[0] != static_cast<uint8_t>(Type::data)) {
      return false;
    }
    const size_t size = load<uint32_t>(prefix) >> 8;
    const uint64_t skipped = window_.position() - found_.reached;
    // Noise often looks like the start of a short record, so one is believed only in its place or
    // before an end record.
    if (size == 0 || size > data_size ||
        (size < data_size && skipped % stride != 0 &&
         !claimed_member_size(window_.peek(end_size, size + overhead)))) {
      return false;
    }
    const uint64_t guess = next_number_ + (skipped / stride);
    for (uint64_t distance = 0; distance <= tried_numbers; ++distance) {
      if (take_data_as(guess + distance, size)) return true;
      if (distance > 0 && guess >= next_number_ + distance && take_data_as(guess - distance, size))
        return true;
    }
    return false;
  }

  bool take_data_as(uint64_t number, size_t size) {
    if (!scanner_.may_hash(size) ||
        !peek_record(window_, 0, member_.header_digest, member_.payload_offset + (number * stride))) {
      return false;
    }
    expect_at(member_.payload_offset + (number * stride));
    found_.pieces.push_back({.payload_offset = number * data_size,
                             .archive_offset = window_.position() + prefix_size,
                             .size = size});
    if (size < data_size) found_.payload_size = (number * data_size) + size;
    next_number_ = number + 1;
    window_.skip(size + overhead);
    return true;
  }

  bool take_end() {
    const std::optional<uint64_t> size = claimed_member_size(window_.peek(end_size));
    const auto record =
        size ? peek_record(window_, 0, member_.header_digest, *size - end_size) : std::nullopt;
    if (!record) return false;
    parse_end(*record, member_);
    expect_at(member_.end_offset);
    found_.file_end = window_.position() + end_size;
    found_.end = member_.end;
    found_.identity = member_.identity;
    found_.payload_size = member_.end.payload_size;
    window_.skip(end_size);
    return true;
  }

  // A record that has moved may be that of a later member with the same spec.
  void expect_at(uint64_t offset) {
    if (window_.position() != member_.offset + offset) found_.file_start.reset();
  }

  Window& window_;
  Scanner& scanner_;
  Member member_;
  FoundMember found_;
  uint64_t next_number_ = 0;
};

}  // namespace

std::optional<FoundMember> survey_member(Window& window, Scanner& scanner) {
  const Bytes prefix = window.peek(prefix_size, signature.size());
  if (prefix.size() < prefix_size || prefix[0] != static_cast<uint8_t>(Type::header) ||
      !scanner.may_hash(std::min<size_t>(load<uint32_t>(prefix) >> 8, data_size)) ||
      !peek_record(window, signature.size(), version, signature.size())) {
    return std::nullopt;
  }
  Member member;
  try {
    member = format1::open_member(window)->member();
  } catch (const Error& error) {
    if (error.code() != ErrorCode::corrupt) throw;
    return FoundMember{.version = version, .begin = window.position(), .reached = window.position()};
  }
  return MemberSurvey(window, scanner, std::move(member)).run();
}

}  // namespace refrain::container::format1
