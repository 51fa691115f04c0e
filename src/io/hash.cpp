#include "io/hash.hpp"

#include <xxhash.h>
#ifdef REFRAIN_XXHASH_DISPATCH
#include <xxh_x86dispatch.h>
#endif

#include <new>

namespace refrain {

uint64_t hash64(Bytes bytes, uint64_t seed) { return XXH3_64bits_withSeed(bytes.data(), bytes.size(), seed); }

Hash128 hash128(Bytes bytes, uint64_t seed) {
  XXH128_canonical_t canonical;
  XXH128_canonicalFromHash(&canonical, XXH3_128bits_withSeed(bytes.data(), bytes.size(), seed));
  return std::to_array(canonical.digest);
}

void Hasher::Free::operator()(XXH3_state_s* state) const { XXH3_freeState(state); }

// The 64-bit and 128-bit hashes share their state and their update function.
Hasher::Hasher(uint64_t seed) : state_(XXH3_createState()) {
  if (!state_) throw std::bad_alloc();
  XXH3_64bits_reset_withSeed(state_.get(), seed);
}

void Hasher::write(Bytes bytes) {
  if (!bytes.empty()) XXH3_64bits_update(state_.get(), bytes.data(), bytes.size());
}

uint64_t Hasher::digest64() const { return XXH3_64bits_digest(state_.get()); }

Hash128 Hasher::digest128() const {
  XXH128_canonical_t canonical;
  XXH128_canonicalFromHash(&canonical, XXH3_128bits_digest(state_.get()));
  return std::to_array(canonical.digest);
}

}  // namespace refrain
