#include "archive/reference.hpp"

#include "io/streams.hpp"
#include "runtime/units.hpp"

namespace refrain {
namespace {

std::string describe_reference(const container::Reference& reference) {
  return std::to_string(reference.size) + " bytes with XXH128 " + to_public(reference).hash;
}

}  // namespace

ReferenceIdentity to_public(const container::Reference& reference) {
  return {.size = reference.size, .hash = hexadecimal(text_of(reference.hash))};
}

const container::Reference& ReferenceFile::identity() {
  const std::scoped_lock lock(mutex_);
  if (checked_) return identity_;
  const Phase phase(job_.context(), "hash reference");
  auto checked = std::make_unique<CheckedSource>(*file_, "the reference file");
  Hasher hasher;
  Slice in(*file_);
  for_each_piece(in, 256 * KiB, [&](Bytes piece) {
    hasher.write(piece);
    checked->record(piece);
    job_.poll();
  });
  identity_ = {.size = checked->size(), .hash = hasher.digest128()};
  checked_ = std::move(checked);
  return identity_;
}

std::optional<container::Reference> ReferenceFile::offer_to(Pipeline& pipeline) {
  if (file_ == nullptr) return std::nullopt;
  if (!pipeline.uses_reference()) {
    throw Error(ErrorCode::misuse, "no stage of this spec can use a reference file; every level can");
  }
  const container::Reference found = identity();
  pipeline.set_reference(*checked_);
  return found;
}

void ReferenceFile::supply(Pipeline& pipeline, const std::optional<container::Reference>& wanted) {
  if (!wanted) return;
  if (file_ == nullptr) {
    throw Error(ErrorCode::reference,
                "the archive needs its reference file (--ref): " + describe_reference(*wanted));
  }
  if (file_->size() != wanted->size || identity() != *wanted) {
    throw Error(
        ErrorCode::reference,
        "wrong reference file: the archive needs " + describe_reference(*wanted) + ", but this has " +
            (file_->size() != wanted->size ? std::to_string(file_->size()) + " bytes" : "other content"));
  }
  pipeline.set_reference(*checked_);
}

}  // namespace refrain
