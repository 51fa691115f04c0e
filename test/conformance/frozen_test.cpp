// Archives that earlier releases wrote must decode for ever. This adds those that test/frozen lacks,
// and never rewrites a file:
//
//   REFRAIN_FREEZE=1 tools/test '[frozen]'
//
// An archive has three members for each way of encoding, one for each sample. The samples are short,
// so those under test/frozen/long pass the sizes at which a format starts a new batch, piece or chain.
#include <fcntl.h>

#include <catch2/catch.hpp>
#include <filesystem>
#include <map>

#include "conformance/checks.hpp"
#include "container/member.hpp"
#include "io/streams.hpp"
#include "pipeline/registry.hpp"
#include "pipeline/resolve.hpp"
#include "support/damage.hpp"
#include "support/samples.hpp"
#include "support/scratch.hpp"
#include "support/shaped_texts.hpp"

namespace refrain::test {
namespace {

std::string frozen_path(const std::string& name) { return source_path("test/frozen/" + name); }

Text frozen_file(const std::string& path) {
  Text content;
  VectorSink out(content);
  copy_all(*open_source(path), out);
  return content;
}

// The stored samples count, whatever becomes of the code that first made them.
std::vector<Text> frozen_samples() {
  return {frozen_file(frozen_path("sample.text")), frozen_file(frozen_path("sample.fasta")),
          frozen_file(frozen_path("sample.x86"))};
}

Text joined_samples() {
  const std::vector<Text> samples = frozen_samples();
  return samples[0] + samples[1] + samples[2];
}

void freeze_if_missing(const std::string& name, const std::function<Text()>& make) {
  const std::string path = frozen_path(name);
  if (std::getenv("REFRAIN_FREEZE") == nullptr || std::filesystem::exists(path)) return;
  const Text content = make();
  std::filesystem::create_directories(std::filesystem::path(path).parent_path());
  File::open(path, O_WRONLY | O_CREAT | O_EXCL, path).write(content);
}

// A module that raises its format version needs another archive.
std::map<std::string, std::vector<Options>> wanted_archives(RandomSource& reference) {
  std::map<std::string, std::vector<Options>> wanted;
  for (const ModuleEntry& entry : built_in_modules()) {
    const Module& module = *Registry::instance().find(entry.kind, entry.name);
    std::vector<std::string> specs = conformance::pipelines_with(module);
    if (!is_decoded(module.kind)) specs.resize(1);
    auto& ways = wanted[kind_name(module.kind) + "-" + module.name + "-v" + std::to_string(module.version)];
    for (const std::string& spec : specs) ways.push_back({.spec = spec});
  }
  for (int level = min_level; level <= max_level; ++level) {
    // As a spec, since on input this small a level would fall back to a shorter one.
    wanted["filtered-level-" + std::to_string(level)] = {
        {.spec = level_spec(level)}, {.spec = level_spec(level), .reference = &reference}};
  }
  for (const std::string variant : {"non_overlapping", "reversed", "reversed_overlapping"}) {
    wanted["lz77-variants"].push_back({.spec = "lz77(sst,variant=" + variant + ")"});
  }
  return wanted;
}

// Each record is `filler` and a count of two bytes, so the text has a phrase or two for each.
Text counted_records(size_t count, std::string_view filler) {
  Text records;
  for (size_t i = 0; i < count; ++i) {
    records.insert(records.end(), filler.begin(), filler.end());
    records.insert(records.end(), {static_cast<uint8_t>(i >> 8), static_cast<uint8_t>(i)});
  }
  return records;
}

// Several chunks of each kind that longrange filters, RNA and FASTA without line breaks among them.
Text mixed_kinds() {
  const auto repeated = [](const Text& unit, size_t size) {
    Text all;
    while (all.size() < size) all = std::move(all) + unit;
    return all;
  };
  const std::vector<Text> samples = frozen_samples();
  return repeated(samples[0], MiB / 2) + repeated(samples[1], MiB) + repeated(samples[2], MiB) +
         repeated(text("ACGUUGCAgcauAAGGCUCGAUCGAUGCUAGC--..GAUCGAUCGUAGCUAGCUA"), 2 * MiB);
}

struct LongArchive {
  std::string name;
  std::string spec;
  std::function<Text()> content;
};

// The contents are regular, and a last stage may follow, so that the archives stay small.
std::vector<LongArchive> long_archives() {
  const auto periodic = [](size_t size, size_t period) {
    return [=] { return periodic_text(size, period); };
  };
  const auto records = [](size_t count, std::string_view filler) {
    return [=] { return counted_records(count, filler); };
  };
  const auto words_and_run = [] { return versioned_text(4000, 10, 1) + Text(MiB, 'a') + wordy_text(100, 2); };
  return {{"bwt-chains", "bwt:rle", periodic(100000, 7)},
          {"bwt-longer-chains", "bwt:rle", periodic((8 * MiB) + 1, 1)},
          {"cm-tree", "encode(cm)", words_and_run},
          {"encode-batches", "encode(zstd)", words_and_run},
          {"huff-pieces", "encode(huff):lzma", words_and_run},
          {"longrange-batches", "longrange(lzma,cm,sample=1,window=8,min_copy=8)",
           records(17000, "the same words in every record")},
          {"longrange-filters", "longrange(sift(zstd,lzma),filters=all,span=700K)", mixed_kinds},
          {"lz77-copy-batches", "lz77(sa,vbyte):lzma", records(34000, "one filler")},
          {"lz77-literal-batches", "lz77(sa,vbyte,threshold=1G):lzma", periodic(300000, 7)},
          {"lz78-blocks", "lz78(coder=zstd):lzma", records(40000, "")},
          {"lzw-blocks", "lzw(coder=zstd):lzma", records(20000, "")},
          {"mix-tables", "mix", [] { return versioned_text(4000, 10, 1); }},
          {"mix2-lanes", "mix2(text)", words_and_run},
          {"mix2-noise", "mix2(binary)",
           [] { return random_text(4 * KiB, 1) + counted_records(5000, "record"); }},
          {"nested-frames", "pick(mtf:rle,mtf:rle)", periodic(MiB + 1, 1)},
          {"runs-lengths", "runs", [] { return runs_of_many_lengths(300, 1); }},
          {"trial-rival", "trial(noop,noop,noop,noop,zstd)", [] { return text(std::string(1000, '7')); }},
          {"unwrap-paragraphs", "unwrap", [] { return wrapped_prose(10000, 1, "\n"); }},
          {"unwrap-crlf", "unwrap", [] { return wrapped_prose(10000, 2, "\r\n"); }}};
}

struct ContainerArchive {
  std::string name;
  Text content;
  std::function<Text()> make;
};

// One for each thing that formats 2 and 3 can hold.
std::vector<ContainerArchive> container_archives(RandomSource& reference, size_t periodic_size) {
  const Text sample = frozen_samples()[0];
  const Text tiny = part_of(sample, 0, 300);
  const Text run(40 * MiB, 'a');
  const Text periodic = periodic_text(periodic_size, 7);
  const Options zstd{.spec = "zstd"};
  const auto additions = [=] {
    return appended(appended(compress(sample, zstd), tiny), sample, {.recovery = 0.2});
  };
  const Text joined = joined_samples();
  const auto copying = [=] {
    return appended(appended(compress(joined, {.spec = level_spec(3)}), sample, {.spec = "longrange"},
                             {.same_spec = false}),
                    joined, {.spec = level_spec(6)}, {.same_spec = false});
  };
  const auto unfinished = [=] {
    const Text first = compress(sample, zstd);
    const Text marker(container::unfinished_marker.begin(), container::unfinished_marker.end());
    return padded(part_of(replaced(appended(first, sample), first.size(), marker.size(), marker), 0,
                          first.size() + 200) +
                  compress(tiny));
  };
  return {{"implied-spec", tiny + tiny, [=] { return compress(tiny + tiny); }},
          {"marks-and-index", run, [=] { return compress(run, {.spec = "zstd(1,8M)"}); }},
          {"header-copy-and-recovery", periodic, [=] { return with_recovery(periodic, 0.05); }},
          {"reference", sample, [=, &reference] { return compress(sample, {.reference = &reference}); }},
          {"additions", sample + tiny + sample, additions},
          {"copying-additions", joined + sample + joined, copying},
          {"unfinished-addition", sample + tiny, unfinished}};
}

}  // namespace

TEST_CASE("frozen archives of each kind in formats 2 and 3 decode, and can be repaired and salvaged",
          "[frozen]") {
  const Text samples = joined_samples();
  MemorySource reference(samples);
  const std::string folder = GENERATE("format-2/", "format-3/");
  // Just past the first copy of the header, which comes later if that is longer.
  const size_t periodic_size = folder == "format-2/" ? 400000 : 530000;
  for (const ContainerArchive& wanted : container_archives(reference, periodic_size)) {
    const std::string name = folder + wanted.name + ".rfn";
    INFO(name);
    freeze_if_missing(name, wanted.make);
    const Text archive = frozen_file(frozen_path(name));
    CHECK((decompress(archive, {.reference = &reference}) == wanted.content));
    MemorySource source(archive);
    Text range(200);
    Reader(source, {.reference = &reference}).read(wanted.content.size() - range.size(), range);
    CHECK(range == part_of(wanted.content, wanted.content.size() - range.size()));
    if (wanted.content.size() < MiB) {
      const Text longer = appended(archive, samples);
      CHECK((decompress(longer, {.reference = &reference}) == wanted.content + samples));
    }
  }
  const Text archive = frozen_file(frozen_path(folder + "header-copy-and-recovery.rfn"));
  CHECK((repaired(replaced(archive, 0, 5000, Text(5000, 0))) == archive));
  CHECK(Salvaged(part_of(archive, periodic_size - 300000, periodic_size)).kept() == 256 * KiB);
}

TEST_CASE("frozen additions of format 3 keep their place and pass on their spec", "[frozen]") {
  const Text sample = frozen_samples()[0];
  freeze_if_missing("format-3/chosen-spec.rfn", [&] {
    const Text first = compress(sample, {.spec = "longrange(lzma)", .memory = 100 * MiB, .inflate = false});
    return appended(appended(first, text("a note")), sample);
  });
  const Text archive = frozen_file(frozen_path("format-3/chosen-spec.rfn"));
  freeze_if_missing("format-3/untagged-choice.rfn", [] { return compress(text("a note"), {.level = 9}); });
  const Text small = appended(frozen_file(frozen_path("format-3/untagged-choice.rfn")), sample + sample);
  CHECK((decompress(small) == text("a note") + sample + sample));
  MemorySource at_level(small);
  CHECK(resolve_spec(inspect(at_level).back().spec) == resolve_spec(level_spec(9)));

  MemorySource source(archive);
  const MemberDescription note = describe(source).members.at(1);
  CHECK((Salvaged(replaced(archive, note.archive_offset, note.info.archive_size, {})).content ==
         sample + Text(6, 0) + sample));
  const Text longer = appended(part_of(archive, 0, note.archive_offset), sample + sample);
  MemorySource extended(longer);
  CHECK(resolve_spec(inspect(extended).back().spec) == resolve_spec("longrange(lzma)"));
}

TEST_CASE("every module and level has a frozen archive, and all of them decode", "[frozen]") {
  for (const NamedText& sample : sample_texts()) {
    freeze_if_missing("sample." + sample.name, [&] { return sample.text; });
  }
  const Text content = joined_samples();
  MemorySource reference(content);
  for (const auto& wanted : wanted_archives(reference)) {
    const std::string name = wanted.first + ".rfn";
    freeze_if_missing(name, [&] {
      Text archive;
      for (const Options& options : wanted.second) {
        for (const Text& sample : frozen_samples()) archive = std::move(archive) + compress(sample, options);
      }
      return archive;
    });
    INFO(name << " is missing; run: REFRAIN_FREEZE=1 tools/test '[frozen]'");
    CHECK(std::filesystem::exists(frozen_path(name)));
  }

  for (const auto& file : std::filesystem::directory_iterator(frozen_path(""))) {
    if (file.path().extension() != ".rfn") continue;
    INFO(file.path());
    const Text archive = frozen_file(file.path());
    MemorySource source(archive);
    Text expected;
    for (size_t ways = inspect(source).size() / 3; ways > 0; --ways) expected = std::move(expected) + content;
    CHECK((decompress(archive, {.reference = &reference}) == expected));
    Text range(3000);
    Reader(source, {.reference = &reference}).read(1000, range);
    CHECK(std::ranges::equal(range, Bytes(expected).subspan(1000, range.size())));
  }
}

TEST_CASE("frozen archives that pass the batch sizes of their formats decode", "[frozen]") {
  for (const LongArchive& wanted : long_archives()) {
    const std::string name = "long/" + wanted.name + ".rfn";
    INFO(name);
    freeze_if_missing(name, [&] { return compress(wanted.content(), {.spec = wanted.spec}); });
    // The archive's own checksum of its content stands in for a stored sample.
    NullSink content;
    CHECK_NOTHROW(decompress(*open_source(frozen_path(name)), content));
  }
}

}  // namespace refrain::test
