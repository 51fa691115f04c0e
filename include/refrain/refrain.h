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
/* Adds recovery data, as a share of the archive's size from 0.01 to 1. The default, 0, adds none. */
refrain_status refrain_set_recovery(refrain_options* options, double share);
/* Whether to open gzip, zip and other deflate streams: 1 or 0, or -1, the default, to leave it to the level
 * or the spec. */
refrain_status refrain_set_inflate(refrain_options* options, int inflate);

/* Takes a sentence about something that did not stop the work, such as damage that was corrected. */
typedef void (*refrain_warn_callback)(void* user, const char* message);

refrain_status refrain_set_warn(refrain_options* options, refrain_warn_callback warn, void* user);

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

/* Streams that the caller drives, as in zlib. A stream copies its options, and works on a thread of its own.
 * After a failure to create it, it is NULL. */

typedef struct refrain_stream refrain_stream;

/* A push moves both pointers past the bytes that it used, and reduces the sizes to match. */
typedef struct refrain_buffers {
  const uint8_t* in;
  size_t in_size;
  uint8_t* out;
  size_t out_size;
} refrain_buffers;

typedef enum refrain_stream_state {
  REFRAIN_NEEDS_INPUT = 0, /* All input was taken. Push more, or say that there is no more. */
  REFRAIN_NEEDS_ROOM = 1,  /* Take the output, and push again with the input that is left. */
  REFRAIN_MEMBER_END = 2,  /* A member was decoded and checked, and `in` points just past it. To decode any
                              members that follow, push again. */
  REFRAIN_FINISHED = 3     /* The last input was taken, and all output was given. */
} refrain_stream_state;

refrain_status refrain_stream_new_compressor(const refrain_options* options, refrain_stream** stream);
refrain_status refrain_stream_new_decompressor(const refrain_options* options, refrain_stream** stream);
/* Works until one of the states is reached. `last` is nonzero if `in` holds the end of the input. The buffers
 * are not used after it returns. Once a stream has failed, every push fails. */
refrain_status refrain_stream_push(refrain_stream* stream, refrain_buffers* buffers, int last,
                                   refrain_stream_state* state);
/* Abandons a stream that has not finished. */
void refrain_stream_free(refrain_stream* stream);

/* Ranges of an archive's content. A reader copies its options. After a failure to open, it is NULL.
 * Any number of threads may read from one reader at once. */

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

/* Archive information. Only the library allocates these structures, so fields may be added at their ends. */

/* An archive is one member, or several joined by concatenation or by appending. */
typedef struct refrain_member {
  unsigned format_version;
  const char* spec;
  uint64_t archive_offset;
  uint64_t archive_size;
  int has_end; /* If not, the end is lost, and the content's size and hash are unknown. */
  uint64_t content_size;
  uint64_t content_hash; /* XXH3-64 of the content, or the sum of those of its pieces. */
  int has_summed_hash;
  const char* reference_hash; /* XXH3-128 in hexadecimal, or NULL if no reference is needed. */
  uint64_t reference_size;
  uint64_t appended_to; /* For an addition, how many of the members before it it needs. Otherwise 0. */
  double recovery;
} refrain_member;

typedef struct refrain_info {
  uint64_t content_size; /* Of all members. */
  size_t member_count;
  const refrain_member* const* members;
  const char* damage; /* What is wrong, if the members had to be searched for. Otherwise NULL. */
} refrain_info;

/* These decode nothing, so they do not verify the content. After a failure, `info` is NULL. */
refrain_status refrain_info_of_file(const char* path, const refrain_info** info);
refrain_status refrain_info_of_memory(const uint8_t* archive, size_t size, const refrain_info** info);
void refrain_info_free(const refrain_info* info);

/* Appending, and damaged archives. */

/* Adds a member that may copy from the archive, under a lock, and creates the file if need be. After a
 * failure or a crash, the file decodes as before. Options that were not set follow the last member. */
refrain_status refrain_append_file(const char* path, refrain_read_callback read, void* read_user,
                                   const refrain_options* options);
/* Writes the archive as it was before any damage. If that is past repair, it fails before it writes anything.
 * If whole members may be missing, as after a cut, it writes the others and then fails. */
refrain_status refrain_repair_file(const char* path, refrain_write_callback write, void* write_user,
                                   const refrain_options* options, int* was_damaged);

/* A length of 0 says that an unknown number of bytes may be missing there, so that what follows may be
 * shifted. */
typedef void (*refrain_lost_callback)(void* user, uint64_t offset, uint64_t length);

/* Decodes all that can be verified. The rest is written as zeros and reported to `lost`, which may be NULL.
 * `is_sound` says whether the archive was sound, or its recovery data made it so. */
refrain_status refrain_salvage_file(const char* path, refrain_write_callback write, void* write_user,
                                    refrain_lost_callback lost, void* lost_user,
                                    const refrain_options* options, int* is_sound);

/* Phrases. Each is a repeated part, then perhaps one symbol, and starts where the one before it ends. */

enum { REFRAIN_NO_SYMBOL = 256 };

typedef struct refrain_phrase {
  uint64_t length; /* Bytes of text covered, the symbol included. */
  uint64_t source;
  uint16_t symbol;
} refrain_phrase;

/* What `source` means. */
typedef enum refrain_scheme {
  REFRAIN_LZ77 = 0, /* The position of the occurrence, or 0 for a lone symbol. */
  REFRAIN_LZ78 = 1, /* The number of an earlier phrase, from 1; 0 is the empty phrase. */
  REFRAIN_LZW = 2   /* A byte value, or 256 + i for phrase i (from 0) with the byte after it. */
} refrain_scheme;

/* Takes the next phrases and returns 0, or returns nonzero to cancel. */
typedef int (*refrain_phrase_callback)(void* user, refrain_scheme scheme, const refrain_phrase* phrases,
                                       size_t count);

/* The spec in `options` must name one of lz77, lz78, lzw and lcpcomp. */
refrain_status refrain_factorize(const uint8_t* text, size_t size, refrain_phrase_callback take, void* user,
                                 const refrain_options* options);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*) */

#endif
