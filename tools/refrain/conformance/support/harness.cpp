#include "support/harness.hpp"

#include "container/member_index.hpp"
#include "container/member_writer.hpp"
#include "io/streams.hpp"

namespace refrain::test {

std::optional<ErrorCode> error_of(const std::function<void()>& work) {
  try {
    work();
  } catch (const Error& error) {
    return error.code();
  }
  return std::nullopt;
}

bool blames_the_data(const Error& error) {
  return error.code() != ErrorCode::misuse && error.code() != ErrorCode::io &&
         error.code() != ErrorCode::cancelled;
}

bool round_trips(const Text& plain, const Options& options) {
  return decompress(compress(plain, options), options) == plain;
}

Text payload_of(const Text& archive) {
  MemorySource source(archive);
  const container::Member member = container::find_members(source).at(0);
  Text payload(member.end.payload_size);
  container::Payload(source, member).read_at(0, payload);
  return payload;
}

Text with_payload(const Text& archive, const Text& payload) {
  MemorySource source(archive);
  const container::Member member = container::find_members(source).at(0);
  Text forged;
  VectorSink out(forged);
  container::MemberWriter writer(out, member.header);
  writer.write(payload);
  writer.finish(member.end.content_size, member.end.content_hash);
  return forged;
}

std::string spec_of(const Text& archive) {
  MemorySource source(archive);
  return inspect(source).at(0).spec;
}

}  // namespace refrain::test
