#include <refrain/refrain.h>
#include <stdio.h>

static ptrdiff_t read_file(void* file, uint8_t* buffer, size_t capacity) {
  const size_t count = fread(buffer, 1, capacity, file);
  return ferror(file) ? -1 : (ptrdiff_t)count;
}

static int write_file(void* file, const uint8_t* bytes, size_t size) {
  return fwrite(bytes, 1, size, file) != size;
}

int main(void) {
  if (refrain_compress_stream(read_file, stdin, write_file, stdout, NULL) != REFRAIN_OK) {
    fprintf(stderr, "%s\n", refrain_last_error());
    return 1;
  }
  return fflush(stdout) != 0;
}
