// The library, from one-call use to random access. Failures throw refrain::Error. Separate objects
// and separate calls are safe on separate threads.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "refrain/error.hpp"
#include "refrain/io.hpp"
#include "refrain/module.hpp"
#include "refrain/phrase.hpp"

namespace refrain {

inline constexpr int min_level = 1;
inline constexpr int default_level = 3;
inline constexpr int max_level = 9;

/// The work on blocks. The bytes read and written tell little while a slow model takes a minute for one.
struct Work {
  /// The plain bytes of the blocks that are known so far.
  std::uint64_t spanned = 0;
  /// Those of them that have to be coded, which excludes copies.
  std::uint64_t announced = 0;
  std::uint64_t done = 0;
  /// The time during which at least one block was being coded.
  double busy_seconds = 0;
};

struct Progress {
  std::uint64_t read = 0;
  std::uint64_t written = 0;
  Work work{};
};

using Warn = std::function<void(const std::string&)>;

struct PhaseStatistics {
  std::string name;
  /// Time during which the phase ran on at least one thread. Phases nest and overlap.
  double seconds = 0;
  /// The largest resident size of the process that was seen meanwhile.
  std::uint64_t peak_memory = 0;
};

struct Statistics {
  /// The resolved spec that ran (of the last member, when decoding).
  std::string spec;
  std::uint64_t read = 0;
  std::uint64_t written = 0;
  double seconds = 0;
  std::uint64_t peak_memory = 0;
  /// In the order of their first start.
  std::vector<PhaseStatistics> phases;
};

struct Options {
  /// Used when `spec` is empty. Decoding needs neither.
  int level = default_level;
  std::string spec{};
  /// 0 is all cores. The output does not depend on it.
  unsigned threads = 0;
  /// In bytes. 0 is default_memory().
  std::uint64_t memory = 0;
  /// Data to compress against. Decoding then needs the same.
  RandomSource* reference = nullptr;
  /// Decoding fails rather than write more than this.
  std::optional<std::uint64_t> max_output{};
  /// Called often, from any thread but from one at a time. Return false to cancel.
  std::function<bool(const Progress&)> progress{};
  /// Filled in on success.
  Statistics* statistics = nullptr;
  /// Whether to open gzip, zip and other deflate streams. By default the level or the spec decides.
  std::optional<bool> inflate{};
  /// Recovery data, as a share of the archive's size from 0.01 to 1, or 0 for none. By default a new archive
  /// gets none, and an addition as much as the last member.
  std::optional<double> recovery{};
  /// Takes a sentence about something that did not stop the work, such as damage that was corrected. It is
  /// called from any thread, but from one at a time.
  Warn warn{};
  /// Makes a Reader open an archive that is past repair, and give a range up to its first lost byte before it
  /// throws. Its size() then leaves out the members whose end is lost.
  bool read_damaged = false;
};

// One call.

REFRAIN_API std::vector<std::uint8_t> compress(Bytes plain, const Options& options = {});
REFRAIN_API std::vector<std::uint8_t> decompress(Bytes archive, const Options& options = {});

// Streams. After a failure, what `out` has taken is incomplete.

REFRAIN_API void compress(Source& in, Sink& out, const Options& options = {});
/// If `in` has a size and replays all of it, as a file does, damage is corrected from the recovery data.
REFRAIN_API void decompress(Source& in, Sink& out, const Options& options = {});

/// The phrases of `in` under options.spec, which names one of `lz77`, `lz78`, `lzw` or `lcpcomp`.
REFRAIN_API void factorize(Source& in, PhraseSink& out, const Options& options);

// Files.

/// Any readable file, a pipe included. It fails at the end if a regular file changed meanwhile.
REFRAIN_API std::unique_ptr<Source> open_source(const std::string& path);
/// Any readable file. A pipe is first copied to a temporary file.
REFRAIN_API std::unique_ptr<RandomSource> open_random_source(const std::string& path);

// Damaged archives.

/// An ErrorCode::corrupt that is thrown after all output has been written. Recovery data has restored every
/// member that was found, but the damage may have taken others whole, as when the end of the file is cut off.
class REFRAIN_API IncompleteError : public Error {
 public:
  explicit IncompleteError(const std::string& message) : Error(ErrorCode::corrupt, message) {}
};

/// A length of 0 says that an unknown number of bytes may be missing there, so that what follows may be
/// shifted.
using LostRange = std::function<void(std::uint64_t offset, std::uint64_t length)>;

enum class Condition { sound, correctable, past_repair };

/// Like decompress(), but writes nothing. It throws rather than return Condition::past_repair.
REFRAIN_API Condition check(Source& archive, const Options& options = {});
/// Like salvage(), but writes nothing.
REFRAIN_API Condition check_salvage(RandomSource& archive, const Options& options, const LostRange& lost);

/// Decodes all that can be verified. The rest is written as zeros and reported to `lost`, in order.
/// Returns whether the archive was sound, or its recovery data made it so.
REFRAIN_API bool salvage(RandomSource& archive, Sink& out, const Options& options, const LostRange& lost);
/// Writes the archive as it was before any damage, and returns whether there was any. If that is past
/// repair, it throws before it writes anything.
REFRAIN_API bool repair(RandomSource& archive, Sink& out, const Options& options = {});

// Appending.

struct AppendOptions {
  /// Whether to use the level or the spec that the archive's last member was asked for. That in Options then
  /// serves only for a new archive.
  bool same_spec = true;
  /// The permissions of an archive that has to be created, before the umask.
  unsigned mode = 0666;
};

/// Writes a member that decodes only if it is joined to the end of `archive`, which may be empty.
REFRAIN_API void append(RandomSource& archive, Source& in, Sink& out, const Options& options = {},
                        const AppendOptions& how = {});
/// Appends to a file under a lock, and creates it if need be. The addition is on the disk on return.
/// After a failure or a crash, the file decodes as it did before.
REFRAIN_API void append(const std::string& path, Source& in, const Options& options = {},
                        const AppendOptions& how = {});

// Random access.

/// Reads ranges of an archive's content, decoding as little as its pipeline allows. Any number of threads
/// may read at once. They share its memory limit and its cache of decoded blocks.
class REFRAIN_API Reader {
 public:
  /// `archive` and options.reference must outlive the reader.
  explicit Reader(RandomSource& archive, const Options& options = {});
  Reader(Reader&& other) noexcept;
  Reader& operator=(Reader&& other) noexcept;
  ~Reader();

  [[nodiscard]] std::uint64_t size() const;
  /// Both functions deliver the part of the range that lies within the content, and return its length.
  std::size_t read(std::uint64_t offset, MutableBytes out) const;
  std::uint64_t extract(std::uint64_t offset, std::uint64_t length, Sink& out) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

struct ReferenceIdentity {
  std::uint64_t size = 0;
  /// XXH3-128 in hexadecimal, as `xxh128sum` prints it.
  std::string hash;

  bool operator==(const ReferenceIdentity&) const = default;
};

/// An archive is one member, or several joined by concatenation.
struct MemberInfo {
  unsigned format_version = 0;
  /// The resolved spec, in which `name@N` gives each module's format version.
  std::string spec;
  std::uint64_t archive_size = 0;
  std::uint64_t content_size = 0;
  /// XXH3-64 of the content, unless MemberDescription::has_summed_hash says otherwise.
  std::uint64_t content_hash = 0;
  std::optional<ReferenceIdentity> reference;
};

/// Reads only the first and last records of each member.
REFRAIN_API std::vector<MemberInfo> inspect(RandomSource& archive);
/// Reads everything, but decodes nothing.
REFRAIN_API std::vector<MemberInfo> inspect_stream(Source& archive);

struct MemberDescription {
  MemberInfo info;
  std::uint64_t archive_offset = 0;
  /// For an addition, how many of the members before it it needs. Otherwise 0.
  std::uint64_t appended_to = 0;
  /// The share of recovery data that was asked for.
  double recovery = 0;
  /// If not, the content's size and hash are unknown. A spec that is lost is empty.
  bool has_end = true;
  /// Whether refrain-mpi wrote it. info.content_hash is then the sum of the hashes of its pieces.
  bool has_summed_hash = false;
  /// Where its content starts, unless damage before it hides that.
  std::optional<std::uint64_t> content_offset{};
};

struct ArchiveDescription {
  std::vector<MemberDescription> members;
  /// What is wrong, if the members had to be searched for or some may be missing.
  std::string damage;
};

/// Like inspect() for a file, and like inspect_stream() for a pipe. Of a damaged file it says what it can.
REFRAIN_API ArchiveDescription describe(Source& archive, const Options& options = {});

// Modules and settings.

REFRAIN_API std::vector<Module> modules();
/// Adds the modules of a shared library, for the rest of the process.
REFRAIN_API void load_plugin(const std::string& path);
/// Checks a spec, and returns it with every argument named and every default filled in.
REFRAIN_API std::string resolve_spec(std::string_view spec);
REFRAIN_API std::string level_spec(int level);
/// Three quarters of the memory of the machine, or of the cgroup if that has less.
REFRAIN_API std::uint64_t default_memory();
REFRAIN_API std::string_view version();

}  // namespace refrain
