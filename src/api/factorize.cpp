#include "api/job.hpp"
#include "core/instantiate.hpp"
#include "core/parallel.hpp"
#include "core/stage_roles.hpp"

namespace refrain {

void factorize(Source& in, PhraseSink& out, const Options& options) {
  guard_allocation([&] {
    const Spec spec = resolve(options.spec);
    const auto module = instantiate(spec.front(), Kind::compressor, Direction::encode);
    const auto* const producer = dynamic_cast<const PhraseProducer*>(module.get());
    if (spec.size() != 1 || producer == nullptr) {
      throw Error(ErrorCode::misuse,
                  "factorizing needs a spec of one Lempel-Ziv compressor, such as lz77(sa) or lz78(hash)");
    }
    Job job(options);
    WatchedSource watched(in, job);
    const Context context = job.context_for(in.size_hint());
    with_threads(context, [&] { producer->factorize(watched, out, context); });
    job.finish(format_spec(spec, Versions::hidden));
  });
}

}  // namespace refrain
