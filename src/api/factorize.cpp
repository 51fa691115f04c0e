#include "api/remainder.hpp"
#include "pipeline/instantiate.hpp"
#include "runtime/job.hpp"
#include "runtime/parallel.hpp"

namespace refrain {

void factorize(Source& in, PhraseSink& out, const Options& options) {
  guard_allocation([&] {
    const Spec spec = resolve(options.spec);
    const DeclaredStage stage = instantiate_stage(spec.front(), Direction::encode);
    if (spec.size() != 1 || !stage.capabilities.factorize) {
      throw Error(ErrorCode::misuse,
                  "factorizing needs a spec of one Lempel-Ziv compressor, such as lz77(sa) or lz78(hash)");
    }
    Job job(options);
    RemainingSource remaining(in);
    WatchedSource watched(remaining, job);
    const Context context = job.context_for(watched.size_hint());
    with_threads(context, [&] { stage.capabilities.factorize(watched, out, context); });
    job.finish(format_spec(spec, Versions::hidden));
  });
}

}  // namespace refrain
