#include "compressors/lz77/copy_batch.hpp"

#include <algorithm>
#include <array>

namespace refrain {
namespace {

enum CopyStream : unsigned { header_stream, run_stream, length_stream, source_stream, literal_stream };

// The header of a batch. The maxima bound the streams, which is all that a fixed-width coder knows.
enum HeaderField : size_t {
  copy_count,
  literal_count,
  largest_run,
  largest_length,
  largest_source,
  field_count
};
using BatchHeader = std::array<uint64_t, field_count>;

uint64_t largest_of(const std::vector<uint64_t>& values) {
  return values.empty() ? 0 : std::ranges::max(values);
}

}  // namespace

CopyWriter::CopyWriter(const Coder& coder, Sink& out, uint64_t block_size, uint64_t threshold)
    : encoder_(coder.encoder(out)), block_size_(block_size), threshold_(threshold) {}

void CopyWriter::add_literals(Bytes bytes) {
  while (!bytes.empty()) {
    const Bytes part = bytes.first(std::min(bytes.size(), CopyBatch::max_literals - batch_.literals.size()));
    batch_.literals.insert(batch_.literals.end(), part.begin(), part.end());
    bytes = bytes.subspan(part.size());
    if (batch_.literals.size() == CopyBatch::max_literals) write_batch();
  }
}

void CopyWriter::add_copy(uint64_t length, uint64_t source_code) {
  batch_.runs.push_back(batch_.literals.size() - literals_in_runs_);
  batch_.lengths.push_back(length - threshold_);
  batch_.source_codes.push_back(source_code);
  literals_in_runs_ = batch_.literals.size();
  if (batch_.runs.size() == CopyBatch::max_copies) write_batch();
}

void CopyWriter::finish() {
  if (!batch_.runs.empty() || !batch_.literals.empty()) write_batch();
  encoder_->finish();
}

void CopyWriter::write_batch() {
  const BatchHeader header{batch_.runs.size(), batch_.literals.size(), largest_of(batch_.runs),
                           largest_of(batch_.lengths), largest_of(batch_.source_codes)};
  encoder_->write(header_stream, header, {.first = max_source_code(block_size_)});
  encoder_->write(run_stream, batch_.runs, {.first = header[largest_run]});
  encoder_->write(length_stream, batch_.lengths, {.first = header[largest_length]});
  encoder_->write(source_stream, batch_.source_codes, {.first = header[largest_source]});
  encoder_->write_bytes(literal_stream, batch_.literals);
  batch_.runs.clear();
  batch_.lengths.clear();
  batch_.source_codes.clear();
  batch_.literals.clear();
  literals_in_runs_ = 0;
}

CopyReader::CopyReader(const Coder& coder, Bytes encoded, uint64_t block_size, uint64_t threshold)
    : source_(encoded),
      decoder_(coder.decoder(source_)),
      block_size_(block_size),
      threshold_(threshold),
      remaining_(block_size) {}

bool CopyReader::next() {
  if (remaining_ == 0) return false;
  BatchHeader header{};
  decoder_->read(header_stream, header, {.first = max_source_code(block_size_)});
  const uint64_t copies = header[copy_count];
  uint64_t literals = header[literal_count];
  if (copies > CopyBatch::max_copies || literals > CopyBatch::max_literals || copies + literals == 0 ||
      copies + literals > remaining_) {
    throw_corrupt("a batch of copies has an impossible size");
  }
  const auto read = [&](unsigned stream, std::vector<uint64_t>& values, uint64_t largest) {
    values.resize(copies);
    decoder_->read(stream, values, {.first = largest});
  };
  read(run_stream, batch_.runs, header[largest_run]);
  read(length_stream, batch_.lengths, header[largest_length]);
  read(source_stream, batch_.source_codes, header[largest_source]);
  batch_.literals.resize(literals);
  decoder_->read_bytes(literal_stream, batch_.literals);

  remaining_ -= literals;
  for (size_t i = 0; i < copies; ++i) {
    const uint64_t length = batch_.lengths[i] += threshold_;
    if (batch_.runs[i] > literals) throw_corrupt("a batch of copies has too few literals");
    if (length < threshold_ || length > remaining_) throw_corrupt("a copy passes the end of its block");
    literals -= batch_.runs[i];
    remaining_ -= length;
  }
  return true;
}

}  // namespace refrain
