#include <refrain/refrain.h>
#include <stdio.h>

int main(void) {
  static uint8_t in[1 << 16], out[1 << 16];
  refrain_stream* stream = NULL;
  refrain_status status = refrain_stream_new_decompressor(NULL, &stream);
  refrain_stream_state state = REFRAIN_NEEDS_INPUT;
  refrain_buffers buffers = {0};
  while (status == REFRAIN_OK && state != REFRAIN_FINISHED) {
    if (state == REFRAIN_NEEDS_INPUT) {
      buffers.in = in;
      buffers.in_size = fread(in, 1, sizeof in, stdin);
    }
    buffers.out = out;
    buffers.out_size = sizeof out;
    status = refrain_stream_push(stream, &buffers, feof(stdin) || ferror(stdin), &state);
    fwrite(out, 1, sizeof out - buffers.out_size, stdout);
  }
  if (status != REFRAIN_OK) fprintf(stderr, "%s\n", refrain_last_error());
  refrain_stream_free(stream);
  return status != REFRAIN_OK || ferror(stdin) || fflush(stdout) != 0 || ferror(stdout);
}
