/* The library for C, and for other languages through C. No function throws, prints or exits.
 * Separate objects and separate calls are safe on separate threads. */
#ifndef REFRAIN_REFRAIN_H
#define REFRAIN_REFRAIN_H

/* NOLINTBEGIN(modernize-*): this is C. */
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* The values never change, but more may be added. */
typedef enum refrain_status {
  REFRAIN_OK = 0,
  REFRAIN_NOT_AN_ARCHIVE = 1, /* The input does not start like an archive. */
  REFRAIN_UNSUPPORTED = 2,    /* The archive or plugin needs a module or version that is not here. */
  REFRAIN_CORRUPT = 3,        /* The archive is damaged or cut short. */
  REFRAIN_MEMORY_LIMIT = 4,   /* The work does not fit the memory limit. */
  REFRAIN_MISUSE = 5,         /* A spec, option or argument is wrong. */
  REFRAIN_IO = 6,             /* Reading or writing failed. */
  REFRAIN_REFERENCE = 7,      /* The reference file is missing or is the wrong one. */
  REFRAIN_OUTPUT_LIMIT = 8,   /* The output would pass the limit that was set. */
  REFRAIN_CANCELLED = 9,      /* The progress callback asked to stop. */
  REFRAIN_OTHER = 10          /* The system or a plugin failed in another way. */
} refrain_status;

/* Why this thread's latest failed call failed. The text is valid until its next failure. */
const char* refrain_last_error(void);
const char* refrain_version(void);
/* Adds the modules of a shared library, for the rest of the process. */
refrain_status refrain_load_plugin(const char* path);

/* Options. NULL in their place means the defaults. Calls only read them, so calls can share them.
 * The values are checked by the call that uses them. */

typedef struct refrain_options refrain_options;

/* Callbacks come from any of the library's threads. One callback never runs twice at once within a
 * call, but different ones may. This one gets the totals so far, and returns nonzero to cancel. */
typedef int (*refrain_progress_callback)(void* user, uint64_t read, uint64_t written);

refrain_status refrain_options_new(refrain_options** options);
void refrain_options_free(refrain_options* options);
/* From 1 to 9; the default is 3. A spec, unless it is NULL or empty, overrides it. */
refrain_status refrain_set_level(refrain_options* options, int level);
refrain_status refrain_set_spec(refrain_options* options, const char* spec);
/* 0, the default, is all cores. */
refrain_status refrain_set_threads(refrain_options* options, unsigned threads);
/* 0, the default, is three quarters of the machine or cgroup. */
refrain_status refrain_set_memory(refrain_options* options, uint64_t bytes);
/* Decompressing fails rather than write more than this. */
refrain_status refrain_set_max_output(refrain_options* options, uint64_t bytes);
/* A file to compress against, or NULL. Decoding then needs the same content. */
refrain_status refrain_set_reference(refrain_options* options, const char* path);
refrain_status refrain_set_progress(refrain_options* options, refrain_progress_callback progress, void* user);

/* One call. The result is for refrain_free(). After a failure it is NULL, with a size of 0. */

refrain_status refrain_compress(const uint8_t* plain, size_t size, uint8_t** result, size_t* result_size,
                                const refrain_options* options);
refrain_status refrain_decompress(const uint8_t* archive, size_t size, uint8_t** result, size_t* result_size,
                                  const refrain_options* options);
void refrain_free(uint8_t* result);

/* Streams. After a failure, what has been written must be thrown away. */

/* Fills the start of `buffer` and returns how much: 0 at the end, and -1 on failure. */
typedef ptrdiff_t (*refrain_read_callback)(void* user, uint8_t* buffer, size_t capacity);
/* Takes all of `bytes` and returns 0, or returns nonzero on failure. */
typedef int (*refrain_write_callback)(void* user, const uint8_t* bytes, size_t size);

refrain_status refrain_compress_stream(refrain_read_callback read, void* read_user,
                                       refrain_write_callback write, void* write_user,
                                       const refrain_options* options);
refrain_status refrain_decompress_stream(refrain_read_callback read, void* read_user,
                                         refrain_write_callback write, void* write_user,
                                         const refrain_options* options);

/* Ranges of an archive's content. A reader copies its options. After a failure to open, it is NULL. */

typedef struct refrain_reader refrain_reader;

refrain_status refrain_reader_open_file(const char* path, const refrain_options* options,
                                        refrain_reader** reader);
/* `archive` must outlive the reader. */
refrain_status refrain_reader_open_memory(const uint8_t* archive, size_t size, const refrain_options* options,
                                          refrain_reader** reader);
/* The size of the content. */
uint64_t refrain_reader_size(const refrain_reader* reader);
/* Gives the part of the range that exists, and its length in `count`. */
refrain_status refrain_reader_read(refrain_reader* reader, uint64_t offset, uint8_t* buffer, size_t size,
                                   size_t* count);
void refrain_reader_close(refrain_reader* reader);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*) */

#endif
