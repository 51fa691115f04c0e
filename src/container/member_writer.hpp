#pragma once

#include "container/parity_writer.hpp"
#include "container/record_writer.hpp"

namespace refrain::container {

struct Layout {
  /// Whether the payload consists of frames. Records then start with frames where they can, and say so.
  bool framed = false;
  /// See ParityWriter.
  uint64_t stripes = Geometry::max_stripes;
};

/// Writes one member in one pass. What it takes as a sink is the payload.
class MemberWriter final : public Sink {
 public:
  MemberWriter(Sink& out, const Header& header, Layout layout = {});

  void write(Bytes bytes) override { records_.write(bytes); }
  void finish(uint64_t content_size, uint64_t content_hash);

 private:
  // Counts and protects all that is written. The signature and the header wait for the first record,
  // so that nothing is written for a job that is refused at its start.
  class Output final : public Sink {
   public:
    explicit Output(Sink& out) : target(out) {}
    void write(Bytes bytes) override;

    Sink& target;
    Buffer waiting;
    std::optional<ParityWriter> parity;
    uint64_t size = 0;
  };

  uint64_t write_due_section(const WriterState& state);

  Output out_;
  RecordWriter records_;
};

}  // namespace refrain::container
