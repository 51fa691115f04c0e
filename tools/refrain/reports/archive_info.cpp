#include "reports/archive_info.hpp"

#include <cmath>

#include "files/output.hpp"
#include "reports/messages.hpp"
#include "reports/text.hpp"
#include "runtime/units.hpp"

namespace refrain::cli {
namespace {

// The spec in the form that -a takes. It is not resolved again, so an archive that needs a missing plugin is
// still described.
std::string spec_without_versions(const MemberInfo& member) {
  std::string spec;
  bool in_version = false;
  for (const char c : member.spec) {
    in_version = c == '@' || (in_version && c >= '0' && c <= '9');
    if (!in_version) spec += c;
  }
  return printable(spec);
}

std::string content_hash_text(const MemberInfo& member) {
  std::string big_endian;
  for (int shift = 56; shift >= 0; shift -= 8) big_endian += static_cast<char>(member.content_hash >> shift);
  return hexadecimal(big_endian);
}

std::string size_line(uint64_t bytes) {
  return std::to_string(bytes) + " bytes" + (bytes < KiB ? "" : " (" + readable_size(bytes) + ")");
}

std::string sizes_text(uint64_t content, uint64_t archive, bool known) {
  const std::string archive_line = "\n  archive    " + size_line(archive) + "\n";
  if (!known) return "  content    unknown, because of damage" + archive_line;
  return "  content    " + size_line(content) + archive_line + "  ratio      " +
         ratio_text(content, archive) + "\n";
}

std::string member_text(const MemberDescription& described) {
  const MemberInfo& member = described.info;
  std::string text = "  spec       " + (member.spec.empty() ? "lost" : spec_without_versions(member)) + "\n";
  if (described.has_end) {
    text += described.has_summed_hash ? "  checksum   sum over pieces " : "  checksum   XXH3 ";
    text += content_hash_text(member) + "\n";
  }
  text += "  format     " + std::to_string(member.format_version) + "\n";
  if (member.reference) {
    text += "  reference  " + size_line(member.reference->size) + ", XXH128 " + member.reference->hash + "\n";
  }
  if (const double thousandths = std::round(described.recovery * 1000); thousandths > 0) {
    text += "  recovery   " + short_decimal(thousandths / 10) + "%\n";
  }
  return text;
}

std::string info_text(const Input& input, const ArchiveInfo& info) {
  const bool known = info.knows_content_size();
  std::string text = input.name() + "\n" + sizes_text(info.content_size, info.archive_size, known) +
                     "  members    " + std::to_string(info.members.size()) + "\n";
  if (info.members.size() == 1) return text + member_text(info.members.front());
  for (size_t i = 0; i < info.members.size(); ++i) {
    const MemberDescription& member = info.members[i];
    const std::optional<uint64_t> start = member.content_offset;
    text += " member " + std::to_string(i + 1) + (member.appended_to > 0 ? ", an addition" : "") +
            "\n  starts at  content offset " + (start ? std::to_string(*start) : "unknown") +
            ", archive offset " + std::to_string(member.archive_offset) + "\n" +
            sizes_text(member.info.content_size, member.info.archive_size, member.has_end) +
            member_text(member);
  }
  return text;
}

Json member_json(const MemberDescription& described) {
  const MemberInfo& member = described.info;
  Json reference;
  if (member.reference) reference = {{"size", member.reference->size}, {"xxh128", member.reference->hash}};
  const Json hash = described.has_end ? Json(content_hash_text(member)) : Json();
  return {{"spec", spec_without_versions(member)},
          {"versioned_spec", member.spec},
          {"format_version", member.format_version},
          {"content_size", described.has_end ? Json(member.content_size) : Json()},
          {"archive_size", member.archive_size},
          {"content_xxh3", described.has_summed_hash ? Json() : hash},
          {"content_hash_sum", described.has_summed_hash ? hash : Json()},
          {"reference", reference},
          {"content_offset", or_null(described.content_offset)},
          {"archive_offset", described.archive_offset},
          {"appended_to", described.appended_to},
          {"recovery", described.recovery}};
}

std::string listing_row(const std::string& archive, const std::string& content, const std::string& ratio,
                        const std::string& name) {
  return right_aligned(archive, 15) + " " + right_aligned(content, 15) + " " + right_aligned(ratio, 9) +
         "  " + name + "\n";
}

std::string listing_row(uint64_t archive, std::optional<uint64_t> content, const std::string& name) {
  return listing_row(std::to_string(archive), content ? std::to_string(*content) : "?",
                     content ? ratio_text(*content, archive) : "?", name);
}

}  // namespace

bool ArchiveInfo::knows_content_size() const { return damage.empty(); }

ArchiveInfo read_info(Input& input) {
  ArchiveInfo info{describe(input.source(), {.warn = warnings_about(input.name())})};
  for (const MemberDescription& member : info.members) {
    info.archive_size += member.info.archive_size;
    info.content_size += member.info.content_size;
    if (info.content_size > max_content_size) throw_corrupt("the content has an impossible size");
  }
  return info;
}

Json info_json(const Input& input, const ArchiveInfo& info) {
  Json members = Json::array();
  for (const MemberDescription& member : info.members) members.push_back(member_json(member));
  const bool known = info.knows_content_size();
  const double ratio = static_cast<double>(info.content_size) / static_cast<double>(info.archive_size);
  return file_json(input.path(), {{"content_size", known ? Json(info.content_size) : Json()},
                                  {"archive_size", info.archive_size},
                                  {"ratio", known ? Json(ratio) : Json()},
                                  {"members", members},
                                  {"damage", info.damage.empty() ? Json() : Json(info.damage)}});
}

void ArchiveListing::print_details(const Input& input, const ArchiveInfo& info) {
  print((std::exchange(has_details_, true) ? "\n" : "") + info_text(input, info));
}

void ArchiveListing::print_row(const Input& input, const ArchiveInfo& info) {
  if (rows_++ == 0 && verbosity() != Verbosity::quiet)
    print(listing_row("compressed", "uncompressed", "ratio", "name"));
  const auto content = info.knows_content_size() ? std::optional(info.content_size) : std::nullopt;
  print(listing_row(info.archive_size, content, input.name()));
  archive_total_ += info.archive_size;
  // Crafted sizes must not make the sum wrap around.
  const bool has_sum = content && content_total_ && *content <= unlimited - *content_total_;
  content_total_ = has_sum ? std::optional(*content_total_ + *content) : std::nullopt;
}

void ArchiveListing::print_totals() const {
  if (rows_ > 1 && verbosity() != Verbosity::quiet)
    print(listing_row(archive_total_, content_total_, "(totals)"));
}

}  // namespace refrain::cli
