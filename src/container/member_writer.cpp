#include "container/member_writer.hpp"

namespace refrain::container {

void MemberWriter::Output::write(Bytes bytes) {
  const auto put = [&](Bytes piece) {
    target.write(piece);
    if (parity) parity->write(piece);
    size += piece.size();
  };
  if (!waiting.empty()) put(std::exchange(waiting, Buffer()).bytes());
  put(bytes);
}

MemberWriter::MemberWriter(Sink& out, const Header& header, Layout layout)
    : out_(out),
      records_(out_, header, layout.framed, write_start(out_.waiting, header),
               [this](const WriterState& state) { return write_due_section(state); }) {
  if (header.recovery != 0) out_.parity.emplace(header.recovery, layout.stripes);
}

uint64_t MemberWriter::write_due_section(const WriterState& state) {
  if (out_.parity) out_.parity->write_due_section(state.chain.member(), out_);
  return out_.size - state.offset;
}

void MemberWriter::finish(uint64_t content_size, uint64_t content_hash) {
  records_.finish(content_size, content_hash);
  if (out_.parity) out_.parity->finish(records_.state().chain.member(), out_.target);
}

}  // namespace refrain::container
