// The file of a saved index, as docs/formats/index.md describes it.
#include "analysis/saved_index/saved_index.hpp"
#include "io/adapters.hpp"
#include "io/bit_reader.hpp"
#include "io/bit_writer.hpp"
#include "io/hash.hpp"

namespace refrain {
namespace {

constexpr std::array<uint8_t, 4> index_magic{0x89, 'R', 'F', 'I'};
constexpr uint32_t index_version = 1;
constexpr unsigned symbol_bits = 8;
// Lengths are below 2^64, so the position of the highest set bit fits in six bits.
constexpr unsigned exponent_bits = 6;
constexpr size_t checksum_size = sizeof(uint64_t);

struct IndexHeader {
  // The magic number, the version, the five fields and a checksum.
  static constexpr size_t size = 56;
  using Stored = std::array<uint8_t, size>;

  uint64_t text_size = 0, pieces = 0, runs = 0;
  /// Of the two lists.
  uint64_t piece_bytes = 0, shift_bytes = 0;

  [[nodiscard]] uint64_t rows() const { return text_size + 1; }
  [[nodiscard]] unsigned position_bits() const { return width_of(text_size); }
};

constexpr std::array index_header_fields{&IndexHeader::text_size, &IndexHeader::pieces, &IndexHeader::runs,
                                         &IndexHeader::piece_bytes, &IndexHeader::shift_bytes};
constexpr size_t first_field_offset = index_magic.size() + sizeof index_version;

IndexHeader::Stored stored_form(const IndexHeader& header) {
  IndexHeader::Stored bytes{};
  copy_bytes(index_magic, bytes);
  store(bytes, index_magic.size(), index_version);
  size_t offset = first_field_offset;
  for (const auto field : index_header_fields) store(bytes, std::exchange(offset, offset + 8), header.*field);
  store(bytes, offset, hash64(Bytes(bytes).first(offset)));
  return bytes;
}

IndexHeader parse_index_header(Bytes bytes) {
  if (!text_of(bytes).starts_with(text_of(index_magic))) {
    throw Error(ErrorCode::not_an_archive, "not an index; `refrain index save` writes one");
  }
  if (bytes.size() < IndexHeader::size) throw_damaged_index("it is cut short");
  const Bytes checked = bytes.first(IndexHeader::size - checksum_size);
  if (hash64(checked) != load<uint64_t>(bytes, checked.size())) {
    throw_damaged_index("the checksum of its header is wrong");
  }
  if (const auto version = load<uint32_t>(bytes, index_magic.size()); version != index_version) {
    throw Error(ErrorCode::unsupported, "the index has format version " + std::to_string(version) +
                                            ", but this refrain reads version " +
                                            std::to_string(index_version) +
                                            "; use a newer refrain, or save the index again");
  }
  IndexHeader header;
  size_t offset = first_field_offset;
  for (const auto field : index_header_fields) {
    header.*field = load<uint64_t>(bytes, std::exchange(offset, offset + 8));
    if (header.*field >= max_content_size) throw_damaged_index("a size in its header is too large");
  }
  if (header.runs == 0 || header.runs > header.pieces || header.pieces > header.rows() ||
      header.pieces > header.piece_bytes) {
    throw_damaged_index("the sizes in its header contradict each other");
  }
  return header;
}

// Writing.

// An entry of either list. The length is at least 1.
struct IndexEntry {
  uint64_t length = 0, position = 0;
  uint8_t symbol = 0;
};

// One of the two lists. The entries are made on demand, since the header needs its size first.
template <typename EntryAt>
struct IndexList {
  size_t count;
  unsigned symbol_width, position_width;
  EntryAt entry_at;

  [[nodiscard]] uint64_t bytes() const {
    uint64_t bits = count * (symbol_width + exponent_bits + position_width);
    for (size_t i = 0; i < count; ++i) bits += width_of(entry_at(i).length) - 1;
    return divide_up(bits, 8);
  }

  void write(Sink& out) const {
    BitWriter writer(out);
    writer.write_each(count, [&](BitPacker& bits, size_t i) {
      const IndexEntry entry = entry_at(i);
      const unsigned exponent = width_of(entry.length) - 1;
      bits.put_short(entry.symbol, symbol_width);
      bits.put_short(exponent, exponent_bits);
      bits.put_short(low_bits(entry.length, exponent), exponent);
      bits.put_short(entry.position, position_width);
    });
    writer.finish();
  }
};
template <typename EntryAt>
IndexList(size_t, unsigned, unsigned, EntryAt) -> IndexList<EntryAt>;

template <TextIndex Index>
void write_saved_index(const SavedIndex<Index>& index, Sink& out) {
  const auto anchors = index.anchors();
  const auto shifts = index.shifts();
  IndexHeader header{.text_size = index.bwt().rows() - 1, .pieces = anchors.size(), .runs = shifts.size()};
  const auto piece_at = [&](size_t i) {
    return IndexEntry{.length = i == 0 ? anchors[0].row + 1 : anchors[i].row - anchors[i - 1].row,
                      .position = anchors[i].position,
                      .symbol = static_cast<uint8_t>(std::max<BwtSymbol>(index.symbols()[i], 0))};
  };
  const auto shift_at = [&](size_t i) {
    const uint64_t end = i + 1 < shifts.size() ? shifts[i + 1].start : header.rows();
    return IndexEntry{.length = end - shifts[i].start, .position = shifts[i].image};
  };
  const IndexList piece_list{anchors.size(), symbol_bits, header.position_bits(), piece_at};
  const IndexList shift_list{shifts.size(), 0, header.position_bits(), shift_at};
  header.piece_bytes = piece_list.bytes();
  header.shift_bytes = shift_list.bytes();

  Hasher hasher;
  FunctionSink hashed([&](Bytes bytes) {
    hasher.write(bytes);
    out.write(bytes);
  });
  hashed.write(stored_form(header));
  piece_list.write(hashed);
  shift_list.write(hashed);
  std::array<uint8_t, checksum_size> checksum{};
  store(checksum, 0, hasher.digest64());
  out.write(checksum);
}

// Reading.

// Lets an entry that starts within a list be read before its end is checked.
constexpr size_t index_padding = (max_item_bits / 8) + sizeof(uint64_t);

// Calls take(i, start, entry) for each entry, where `start` is the sum of the lengths before it. The list is
// the first `size` bytes.
template <typename Take>
void read_index_list(Bytes padded, uint64_t size, size_t count, unsigned symbol_width,
                     const IndexHeader& header, const Take& take) {
  const unsigned position_width = header.position_bits();
  const uint64_t rows = header.rows();
  BitUnpacker bits(padded, 0);
  uint64_t start = 0;
  for (size_t i = 0; i < count; ++i) {
    IndexEntry entry;
    entry.symbol = static_cast<uint8_t>(bits.get_short(symbol_width));
    const auto exponent = static_cast<unsigned>(bits.get_short(exponent_bits));
    if (exponent > max_short_field) throw_damaged_index("a length is too large");
    entry.length = (uint64_t{1} << exponent) | bits.get_short(exponent);
    entry.position = bits.get_short(position_width);
    if (bits.position() > 8 * size) throw_damaged_index("a list is longer than its size");
    if (entry.length > rows - start || entry.position >= rows)
      throw_damaged_index("an entry lies outside the text");
    take(i, start, entry);
    start += entry.length;
  }
  if (start != rows || divide_up(bits.position(), 8) != size) throw_damaged_index("a list ends too early");
}

// Reads the rest of the file, so that all of it has arrived before anything is sized by the header.
void read_index_body(Source& in, const IndexHeader& header, Buffer& file) {
  const uint64_t size = IndexHeader::size + header.piece_bytes + header.shift_bytes + checksum_size;
  if (in.size_hint() >= size) file.reserve(size + index_padding);
  file.append_from(in, size + 1 - file.size());
  if (file.size() != size)
    throw_damaged_index(file.size() < size ? "it is cut short" : "bytes follow its end");
  const Bytes checked = file.bytes().first(size - checksum_size);
  if (hash64(checked) != load<uint64_t>(file.bytes(), checked.size()))
    throw_damaged_index("its checksum is wrong");
  std::ranges::fill(file.extend(index_padding), 0);
}

template <TextIndex Index>
SavedIndex<Index> read_saved_index(Source& in, const IndexHeader& header, Buffer file,
                                   const Context& context) {
  using Saved = SavedIndex<Index>;
  require_memory(context, header.piece_bytes + header.shift_bytes + Saved::memory(header.pieces, header.runs),
                 "this index");
  read_index_body(in, header, file);
  const Bytes lists = file.bytes().subspan(IndexHeader::size);
  LargeArray<RowAnchor<Index>> anchors(header.pieces);
  LargeArray<BwtSymbol> symbols(header.pieces);
  LargeArray<PhiShift<Index>> shifts(header.runs);
  uint64_t sentinel_rows = 0;
  const auto take_piece = [&](size_t i, uint64_t start, IndexEntry piece) {
    anchors[i] = {static_cast<Index>(start + piece.length - 1), static_cast<Index>(piece.position)};
    symbols[i] = piece.position == 0 ? bwt_sentinel : BwtSymbol{piece.symbol};
    if (piece.position == 0) sentinel_rows += piece.length;
  };
  const auto take_shift = [&](size_t i, uint64_t start, IndexEntry shift) {
    if (shift.length > header.rows() - shift.position) throw_damaged_index("Phi leaves the text");
    shifts[i] = {static_cast<Index>(start), static_cast<Index>(shift.position)};
  };
  parallel_for(context, 2, [&](size_t part) {
    if (part == 1)
      return read_index_list(lists.subspan(header.piece_bytes), header.shift_bytes, header.runs, 0, header,
                             take_shift);
    read_index_list(lists, header.piece_bytes, header.pieces, symbol_bits, header, take_piece);
    if (sentinel_rows != 1) throw_damaged_index("its BWT does not have exactly one sentinel");
  });
  file = {};
  typename Saved::SuffixArray suffixes(std::move(anchors), shifts.span(), header.rows());
  return {std::move(symbols), std::move(shifts), std::move(suffixes)};
}

}  // namespace

void write_index_file(const AnySavedIndex& index, Sink& out) {
  std::visit([&](const auto& saved) { write_saved_index(saved, out); }, index);
}

AnySavedIndex read_index_file(Source& in, const Context& context) {
  const Phase phase(context, "opening the index");
  Buffer file;
  file.append_from(in, IndexHeader::size);
  const IndexHeader header = parse_index_header(file.bytes());
  return with_text_index(header.text_size, [&]<typename Index>(Index) {
    return AnySavedIndex(read_saved_index<Index>(in, header, std::move(file), context));
  });
}

}  // namespace refrain
