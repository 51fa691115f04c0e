#include "compressors/code/code_finder.hpp"
#include "compressors/dna/letters.hpp"
#include "refrain/plugin.hpp"

namespace refrain {
namespace {

class Auto final : public Selector {
 public:
  explicit Auto(const Arguments& arguments)
      : fasta_(arguments.text("fasta")), x86_(arguments.text("x86")), other_(arguments.text("other")) {}

  [[nodiscard]] std::string choose(Bytes head) const override {
    if (dna::looks_like_fasta(head)) return fasta_;
    return x86::looks_like_x86(head) ? x86_ : other_;
  }

 private:
  std::string fasta_;
  std::string x86_;
  std::string other_;
};

}  // namespace
}  // namespace refrain

REFRAIN_MODULE(compressor, auto) {
  using namespace refrain;
  return {.summary = "Looks at the first 4 MiB and becomes one of three pipelines; it must be the whole spec",
          .parameters = {{"other", Kind::compressor, "longrange", "for everything else"},
                         {"x86", Kind::compressor, "longrange", "for x86 machine code"},
                         {"fasta", Kind::compressor, "fasta:longrange(acgt,dna=true)", "for DNA in FASTA"}},
          .create = construct<Auto>};
}
