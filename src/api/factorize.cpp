#include "pipeline/instantiate.hpp"
#include "refrain/compressor.hpp"
#include "runtime/job.hpp"
#include "runtime/parallel.hpp"

namespace refrain {

void factorize(Source& in, PhraseSink& out, const Options& options) {
  guard_allocation([&] {
    const Spec spec = resolve(options.spec);
    const auto stage = instantiate_as<Stage>(spec.front(), Kind::compressor, Direction::encode);
    Job job(options);
    WatchedSource watched(in, job);
    const Context context = job.context(watched.size_hint());
    with_threads(context, [&] {
      if (spec.size() == 1 && stage->factorize(watched, out, context)) return;
      throw Error(ErrorCode::misuse,
                  "factorizing needs a spec of one Lempel-Ziv compressor, such as lz77(sa) or lz78(hash)");
    });
    job.finish(format_spec(spec, Versions::hidden));
  });
}

}  // namespace refrain
