// Calls of the library that many tests make, and check-module does not.
#pragma once

#include "container/member_writer.hpp"
#include "io/streams.hpp"
#include "support/harness.hpp"
#include "support/lz77_phrases.hpp"

namespace refrain::test {

/// The message of the Error that `work` throws, or "".
inline std::string message_of(const std::function<void()>& work) {
  try {
    work();
  } catch (const Error& error) {
    return error.what();
  }
  return "";
}

inline std::vector<Phrase> phrases_of(const Text& plain, const std::string& spec, unsigned threads = 1) {
  PhraseList list;
  MemorySource in(plain);
  factorize(in, list, {.spec = spec, .threads = threads});
  return std::move(list.phrases);
}

/// An archive of any spec and payload, with valid records.
inline Text forged_archive(const std::string& spec, Bytes payload, uint64_t content_size) {
  Text forged;
  VectorSink out(forged);
  container::MemberWriter writer(out, {.spec = spec, .reference = std::nullopt});
  writer.write(payload);
  writer.finish(content_size, 0);
  return forged;
}

}  // namespace refrain::test
