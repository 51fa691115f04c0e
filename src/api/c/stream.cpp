#include "api/c/common.hpp"
#include "api/relay.hpp"

using namespace refrain;
using namespace refrain::c_api;

namespace {

static_assert(REFRAIN_NEEDS_INPUT == static_cast<int>(Relay::State::needs_input) &&
              REFRAIN_NEEDS_ROOM == static_cast<int>(Relay::State::needs_room) &&
              REFRAIN_MEMBER_END == static_cast<int>(Relay::State::member_end) &&
              REFRAIN_FINISHED == static_cast<int>(Relay::State::finished));

struct PushStream {
  explicit PushStream(const refrain_options* given_options) : options(given_options) {
    options.values = relay.cancellable(options.values);
  }

  CallOptions options;
  Relay relay;
};

// refrain_stream stays incomplete: it only names the handle.
refrain_status new_stream(const refrain_options* options, refrain_stream** handle,
                          void (*work)(PushStream&)) {
  return guarded([&] {
    *given(handle) = nullptr;
    auto stream = std::make_unique<PushStream>(options);
    stream->relay.start([work, &started = *stream] { work(started); });
    // Up to the first read, so that wrong options are reported here.
    Relay::Buffers none;
    stream->relay.exchange(none);
    *handle = reinterpret_cast<refrain_stream*>(stream.release());
  });
}

}  // namespace

refrain_status refrain_stream_new_compressor(const refrain_options* options, refrain_stream** stream) {
  return new_stream(options, stream,
                    [](PushStream& self) { compress(self.relay, self.relay, self.options.values); });
}

refrain_status refrain_stream_new_decompressor(const refrain_options* options, refrain_stream** stream) {
  return new_stream(options, stream,
                    [](PushStream& self) { self.relay.decompress_pushed(self.options.values); });
}

refrain_status refrain_stream_push(refrain_stream* stream, refrain_buffers* buffers, int last,
                                   refrain_stream_state* state) {
  return guarded([&] {
    Relay& relay = reinterpret_cast<PushStream*>(given(stream))->relay;
    refrain_buffers& user = *given(buffers);
    refrain_stream_state& reached = *given(state);
    Relay::Buffers left{
        .in = given(user.in, user.in_size), .out = given(user.out, user.out_size), .last = last != 0};
    reached = static_cast<refrain_stream_state>(relay.exchange(left));
    user = {
        .in = left.in.data(), .in_size = left.in.size(), .out = left.out.data(), .out_size = left.out.size()};
  });
}

void refrain_stream_free(refrain_stream* stream) { delete reinterpret_cast<PushStream*>(stream); }
