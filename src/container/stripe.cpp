#include "container/stripe.hpp"

#include <isa-l/erasure_code.h>

#include <algorithm>
#include <functional>

namespace refrain::container {
namespace {

// The difference between the stored parity of some rows and that of the shards as they are. It equals
// the parity of the errors alone.
class Syndromes {
 public:
  Syndromes(const Stripe& stripe, const Geometry& geometry, ParityCoder& coder, bool intact_rows_only)
      : geometry_(geometry), bytes_(stripe.computed_parity(coder)) {
    for (size_t row = 0; row < stripe.rows.size(); ++row) {
      if (intact_rows_only && !stripe.rows[row].intact) continue;
      rows_.push_back(row);
      const MutableBytes syndrome = of(rows_.size() - 1);
      std::ranges::transform(syndrome, stripe.rows[row].parity, syndrome.begin(), std::bit_xor());
    }
  }

  [[nodiscard]] size_t count() const { return rows_.size(); }
  MutableBytes of(size_t i) { return bytes_.bytes().subspan(rows_[i] * geometry_.shard, geometry_.shard); }
  [[nodiscard]] uint8_t coefficient(size_t i, const Stripe::Shard& shard) const {
    return Geometry::coefficient(rows_[i], shard.number % geometry_.columns);
  }
  bool vanish() {
    for (size_t i = 0; i < count(); ++i) {
      if (std::ranges::any_of(of(i), std::identity())) return false;
    }
    return true;
  }

 private:
  Geometry geometry_;
  Buffer bytes_;
  std::vector<size_t> rows_;
};

using Suspects = std::vector<Stripe::Shard*>;

// Corrects the byte positions at which only one shard is wrong, however many shards are suspect. That
// is how scattered flips look. The ratio of two syndromes differs for each column, so it names the shard.
void correct_single_errors(const Suspects& suspects, Syndromes syndromes) {
  if (syndromes.count() < 2) return;
  const auto ratio = [](uint8_t a, uint8_t b) { return gf_mul(a, gf_inv(b)); };
  std::array<Stripe::Shard*, 256> by_ratio{};
  for (Stripe::Shard* const shard : suspects) {
    by_ratio.at(ratio(syndromes.coefficient(0, *shard), syndromes.coefficient(1, *shard))) = shard;
  }
  const Bytes first = syndromes.of(0);
  const Bytes second = syndromes.of(1);
  for (size_t at = 0; at < first.size(); ++at) {
    Stripe::Shard* const shard = second[at] != 0 ? by_ratio.at(ratio(first[at], second[at])) : nullptr;
    if (shard == nullptr) continue;
    const uint8_t error = ratio(first[at], syndromes.coefficient(0, *shard));
    size_t agreeing = 2;
    while (agreeing < syndromes.count() &&
           syndromes.of(agreeing)[at] == gf_mul(error, syndromes.coefficient(agreeing, *shard))) {
      ++agreeing;
    }
    if (agreeing == syndromes.count()) shard->bytes[at] ^= error;
  }
}

// Solves for the errors of as many shards as there are syndromes, or fewer.
void correct_erasures(const Suspects& suspects, Syndromes syndromes) {
  const size_t count = suspects.size();
  const size_t size = suspects.front()->bytes.size();
  std::vector<uint8_t> matrix;
  std::vector<uint8_t*> sources;
  std::vector<uint8_t*> targets;
  Buffer errors(count * size);
  for (size_t i = 0; i < count; ++i) {
    for (const Stripe::Shard* const shard : suspects) matrix.push_back(syndromes.coefficient(i, *shard));
    sources.push_back(syndromes.of(i).data());
    targets.push_back(errors.bytes().subspan(i * size).data());
  }
  // Every square part of a Cauchy matrix has an inverse.
  const auto order = static_cast<int>(count);
  std::vector<uint8_t> inverse(matrix.size());
  gf_invert_matrix(matrix.data(), inverse.data(), order);
  std::vector<uint8_t> tables(32 * inverse.size());
  ec_init_tables(order, order, inverse.data(), tables.data());
  ec_encode_data(static_cast<int>(size), order, order, tables.data(), sources.data(), targets.data());
  for (size_t i = 0; i < count; ++i) {
    const MutableBytes shard = suspects[i]->bytes;
    std::ranges::transform(shard, errors.bytes().subspan(i * size, size), shard.begin(), std::bit_xor());
  }
}

}  // namespace

Buffer Stripe::computed_parity(ParityCoder& coder) const {
  Buffer parity(coder.stripe_size());
  std::ranges::fill(parity.bytes(), 0);
  for (const Shard& shard : shards) coder.add(shard.number, shard.bytes, parity.bytes());
  return parity;
}

bool Stripe::correct(const Geometry& geometry, ParityCoder& coder) {
  Suspects suspects;
  for (Shard& shard : shards) suspects.push_back(&shard);
  const auto all_verified = [&] {
    std::erase_if(suspects, [](const Shard* shard) { return shard->is_verified(); });
    return suspects.empty();
  };
  if (all_verified()) return true;
  const auto intact_rows = static_cast<size_t>(std::ranges::count_if(rows, &Row::intact));
  if (suspects.size() > intact_rows) {
    // A row whose record has a flipped bit is still right at nearly every position.
    correct_single_errors(suspects, Syndromes(*this, geometry, coder, intact_rows >= 2));
    if (all_verified()) return true;
  }
  if (suspects.size() <= intact_rows) correct_erasures(suspects, Syndromes(*this, geometry, coder, true));
  if (suspects.front()->check) return all_verified();
  return intact_rows > 0 && Syndromes(*this, geometry, coder, true).vanish();
}

}  // namespace refrain::container
