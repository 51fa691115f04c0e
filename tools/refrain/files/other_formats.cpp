#include "files/other_formats.hpp"

#include <array>

#include "io/foreign_formats.hpp"
#include "io/streams.hpp"

namespace refrain::cli {
namespace {

constexpr std::array<uint8_t, 4> archive_magic{0x89, 'R', 'F', 'N'};
// What an archive starts with if the append that created it did not finish.
constexpr std::string_view unfinished_start = "\xF7\x61pp+";

// An archive that is cut short, or has a damaged byte in its magic, must not pass for its own content.
// In text such as " RFN", a control code does not follow as the format version does.
bool resembles_archive(Bytes start) {
  if (text_of(start).starts_with(unfinished_start)) return true;
  size_t equal = 0;
  for (size_t i = 0; i < std::min(start.size(), archive_magic.size()); ++i)
    equal += start[i] == archive_magic.at(i) ? 1U : 0U;
  if (equal > 0 && equal == std::min(start.size(), archive_magic.size())) return true;
  return equal + 1 == archive_magic.size() && start.size() > archive_magic.size() &&
         start[archive_magic.size()] < '\t';
}

}  // namespace

void refuse_foreign_format(Input& input) {
  if (!S_ISREG(input.status().st_mode)) return;
  const PeekedSource peeked(input.source(), foreign_signature_size);
  if (const auto message = foreign_format(peeked.head())) throw Error(ErrorCode::not_an_archive, *message);
}

void decode_or_pass(Input& input, Sink& out, const std::function<void(Source&)>& decode) {
  FileSource& file = input.source();
  if (!file.seekable()) {
    PeekedSource in(file, archive_magic.size() + 1);
    resembles_archive(in.head()) ? decode(in) : copy_all(in, out);
    return;
  }
  // Decoding is tried on any file, since recovery data can restore the start of an archive.
  try {
    decode(file);
  } catch (const Error& error) {
    if (error.code() != ErrorCode::not_an_archive) throw;
    Slice whole(file);
    PeekedSource in(whole, archive_magic.size() + 1);
    if (resembles_archive(in.head())) throw;
    copy_all(in, out);
    file.expect_unchanged();
  }
}

}  // namespace refrain::cli
