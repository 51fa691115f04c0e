// Decoding members from their start.
#pragma once

#include <functional>

#include "archive/archive.hpp"
#include "archive/reference.hpp"
#include "pipeline/pipeline.hpp"

namespace refrain {

/// The pipeline that decodes a member, in any way. `carried` is null unless additions may be decoded in
/// order.
Pipeline member_pipeline(const container::Header& header, MemberContext member, ReferenceFile& reference,
                         const Context& context, CarriedStates* carried = nullptr);

/// Decodes and checks all of an archive in one pass. `archive` is null for a pipe, and otherwise has the same
/// bytes as `in`. `member_ended`, if there is one, is called after each member has been written and checked.
/// At that point no later byte has been read from `in`.
void decode_archive(Source& in, const Archive* archive, Sink& out, Job& job,
                    const std::function<void()>& member_ended = {});

/// The same for a caller's source of either kind. It may throw IncompleteError.
Condition decode_source(Source& in, Sink& out, const Options& options,
                        const std::function<void()>& member_ended = {});

/// The first member that has to be decoded for a range of the content, which is not empty.
size_t first_source_of(const Archive& archive, Extent range);

/// Decodes from that member up to the end of the range, and passes on the range.
void decode_range(const Archive& archive, Extent range, ReferenceFile& reference, const Context& context,
                  Sink& out);

}  // namespace refrain
