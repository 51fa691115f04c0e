#include "cluster/shared_member.hpp"

#include "io/streams.hpp"

namespace refrain::cluster {

using container::RecordWriter;
using container::Section;
using container::WriterState;

SharedMember::SharedMember(SharedFile& file, container::Header header, Team& team, uint64_t stripes)
    : file_(file), header_(std::move(header)), team_(team), stripes_(stripes) {
  Buffer start;
  state_ = container::write_start(start, header_);
  if (team.leads()) file.write_at(0, start.bytes());
}

void SharedMember::write(std::span<const EncodedBlock> blocks) {
  Buffer headers;
  FrameHeader total;
  for (const EncodedBlock& block : blocks) {
    write_frame_header(headers, {.plain_size = block.plain_size, .encoded_size = block.bytes.size()});
    total.plain_size += block.plain_size;
    total.encoded_size += block.bytes.size();
  }
  total.encoded_size += headers.size();
  const auto write_records = [&](RecordWriter& records) {
    FrameWriter frames(records);
    for (const EncodedBlock& block : blocks) frames.write(block);
    records.flush();
  };

  // The records are made twice: first only to learn their size and their sum.
  WriterState guess = state_;
  const std::vector<FrameHeader> totals = team_.share(total);
  for (const FrameHeader& earlier : std::span(totals).first(team_.rank())) {
    guess.plain_offset += earlier.plain_size;
    guess.payload_offset += earlier.encoded_size;
  }
  NullSink nowhere;
  RecordWriter trial(nowhere, header_, true, guess);
  write_records(trial);

  const WriterState before = state_;
  std::vector<WriterState> starts;
  for (const WriterState& after : team_.share(trial.state())) {
    starts.push_back(state_);
    state_ = state_.after_run(before, after);
  }
  SinkAt out(file_, starts[team_.rank()].offset);
  RecordWriter records(out, header_, true, starts[team_.rank()]);
  write_records(records);

  for (const Buffer& piece : team_.gather(headers.bytes())) frame_index_.write(piece.bytes());
  for (const Buffer& piece : team_.gather(records.index())) record_index_.write(piece.bytes());
  file_.write_fragments();
}

// It leaves room for the sections that it returns. They all follow the payload, so that the writers of that
// need to know nothing of them.
std::vector<Section> SharedMember::write_end(uint64_t content_hash) {
  SinkAt out(file_, state_.offset);
  std::optional<container::SectionPlanner> planner;
  if (header_.recovery != 0) planner.emplace(header_.recovery, stripes_);
  std::vector<Section> sections;
  const auto leave_room = [&](const WriterState& state) -> uint64_t {
    if (!planner) return 0;
    uint64_t end = state.offset;
    while (const std::optional<Section> due = planner->place_due(state.chain.member(), end))
      end = sections.emplace_back(*due).end();
    out.skip(end - state.offset);
    return end - state.offset;
  };
  RecordWriter records(out, header_, true, state_, leave_room, std::move(record_index_));
  write_end_of_frames(records, frame_index_.bytes());
  records.finish(state_.plain_offset, content_hash);
  if (planner)
    sections.push_back(planner->last_section(records.state().chain.member(), records.state().offset, true));
  return sections;
}

// The ranks divide the stripes of all these sections evenly.
void SharedMember::write_recovery(std::span<const Section> sections) {
  // Bounds the parity in memory to 16 MiB, while each read is still a megabyte.
  constexpr uint64_t max_stripes_at_once = 256;
  const uint64_t stripes = sections.front().geometry.stripes;
  const uint64_t end = sections.size() * stripes * (team_.rank() + 1) / team_.size();
  for (uint64_t next = sections.size() * stripes * team_.rank() / team_.size(); next < end;) {
    const uint64_t first = next % stripes;
    const uint64_t count = std::min({end - next, stripes - first, max_stripes_at_once});
    container::write_stripes(sections[next / stripes], first, first + count, file_,
                             [&](uint64_t offset, Bytes bytes) { file_.write_at(offset, bytes); });
    next += count;
  }
}

void SharedMember::finish(uint64_t content_hash) {
  const std::vector<Section> planned = team_.leads() ? write_end(content_hash) : std::vector<Section>();
  const auto sections = values_in<Section>(team_.broadcast(0, as_message<Section>(planned)));
  file_.publish();

  // A group that holds sections must wait until they are written.
  for (std::span<const Section> rest = sections; !rest.empty();) {
    const auto waiting = std::ranges::upper_bound(rest, rest.front().offset, {}, &Section::group_end);
    write_recovery({rest.begin(), waiting});
    rest = {waiting, rest.end()};
    file_.publish();
  }
}

}  // namespace refrain::cluster
