#include "files/other_formats.hpp"

#include "container/lost_start.hpp"
#include "container/member.hpp"
#include "io/foreign_formats.hpp"
#include "io/streams.hpp"

namespace refrain::cli {
namespace {

void refuse_lost_start(RandomSource& file) {
  if (container::is_archive_with_lost_start(file))
    throw_corrupt("its start is missing; 'refrain -d --salvage' recovers what is left");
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
    PeekedSource in(file, container::signature.size());
    if (container::resembles_archive(in.head())) {
      decode(in);
      return;
    }
    // That holds several records, so one of them is whole after a few damaged sectors.
    PeekedSource longer(in, MiB);
    MemorySource head(longer.head());
    refuse_lost_start(head);
    copy_all(longer, out);
    return;
  }
  // Decoding is tried on any file, since recovery data can restore the start of an archive.
  try {
    decode(file);
  } catch (const Error& error) {
    if (error.code() != ErrorCode::not_an_archive) throw;
    Slice whole(file);
    PeekedSource in(whole, container::signature.size());
    if (container::resembles_archive(in.head())) throw;
    refuse_lost_start(file);
    copy_all(in, out);
    file.expect_unchanged();
  }
}

}  // namespace refrain::cli
