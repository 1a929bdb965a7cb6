#include "engine/objectives/similarity_rows.h"

#include <algorithm>

namespace dynsub::engine {

SimilarityRows::SimilarityRows(const OracleInputs& inputs)
    : ground_(inputs.ground),
      kernel_(inputs.objective.similarity),
      dimensions_(inputs.objective.reference.front().size()),
      points_(inputs.objective.reference.size(), dimensions_),
      workers_(inputs.resources.threads),
      budget_(inputs.resources.cache_bytes),
      rows_(ground_, budget_),
      rounded_(ground_, budget_ - budget_ / 16),
      may_round_(inputs.serves_greedy) {
  std::vector<float> scaled(dimensions_);
  for (std::size_t i = 0; i < points_.count(); ++i) {
    scale(inputs.objective.reference[i], scaled);
    points_.set(i, scaled);
  }
}

std::span<const float> SimilarityRows::of(Slot slot) {
  const auto fill = [&](Row& row) {
    if (!row.similarities.empty()) return;
    row.similarities.resize(width());
    const auto prepared = std::ranges::lower_bound(prepared_, ground_.vector_update(slot));
    if (prepared != prepared_.end() && *prepared == ground_.vector_update(slot)) {
      std::copy_n(&ahead_[(prepared - prepared_.begin()) * width()], width(),
                  row.similarities.begin());
    } else {
      const float* vector = ground_.vector(slot).data();
      compute({&vector, 1}, row.similarities.data());
    }
    if (may_round_ && is_large()) keep_rounded(slot, row.similarities);
  };
  share_budget();
  return rows_.get(slot, fill).similarities;
}

void SimilarityRows::for_each_row(std::span<const Slot> slots, UseRow use) {
  std::vector<std::size_t> missing;
  for (std::size_t i = 0; i < slots.size(); ++i) {
    const Row* row = rows_.find(slots[i]);
    row == nullptr ? missing.push_back(i) : use(i, row->similarities);
  }
  compute_for(slots, missing, [&](std::size_t i, std::span<const float> row) {
    use(i, row);
    rows_.get(slots[i], [&](Row& kept) { kept.similarities.assign(row.begin(), row.end()); });
    if (may_round_ && is_large()) keep_rounded(slots[i], row);
  });
  share_budget();
}

void SimilarityRows::for_each_row_of(std::span<const std::vector<float>> vectors, UseRow use) {
  std::vector<const float*> starts(vectors.size());
  for (std::size_t i = 0; i < starts.size(); ++i) starts[i] = vectors[i].data();
  compute_in_turn(starts, use);
}

void SimilarityRows::excesses(std::span<const Slot> slots, std::span<const float> baselines,
                              double* out) {
  for_each_row(slots, [&](std::size_t i, std::span<const float> row) {
    out[i] = excess_over(row, baselines);
  });
}

void SimilarityRows::excess_ceilings(std::span<const Slot> slots, std::span<const float> baselines,
                                     double* out) {
  constexpr double unknown = -1;
  const auto ceiling = [&](const RoundedRow& row) {
    return excess_ceiling(row.steps.data(), row.scale, baselines);
  };
  workers_.run(slots.size(), 1 + (std::size_t{1} << 19U) / width(), [&](Piece piece) {
    std::vector<const RoundedRow*> rows(piece.size());
    for (std::size_t i = 0; i < rows.size(); ++i) rows[i] = rounded_.find(slots[piece.begin + i]);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      if (const RoundedRow* next = rows[std::min(i + 2, rows.size() - 1)]) {
        for (std::size_t at = 0; at < std::min<std::size_t>(width(), 1024); at += 64)
          __builtin_prefetch(&next->steps[at]);
      }
      out[piece.begin + i] = rows[i] == nullptr ? unknown : ceiling(*rows[i]);
    }
  });
  std::vector<std::size_t> missing;
  for (std::size_t i = 0; i < slots.size(); ++i) {
    if (out[i] != unknown) continue;
    const Row* row = rows_.find(slots[i]);
    row == nullptr ? missing.push_back(i)
                   : void(out[i] = ceiling(keep_rounded(slots[i], row->similarities)));
  }
  compute_for(slots, missing, [&](std::size_t i, std::span<const float> row) {
    out[i] = ceiling(keep_rounded(slots[i], row));
  });
  share_budget();
}

std::size_t SimilarityRows::prepare(Updates coming, Sequence first) {
  std::vector<const float*> vectors;
  prepared_.clear();
  std::size_t seen = 0;
  for (; seen < coming.size() && vectors.size() < most_at_once(); ++seen) {
    const auto* insert = coming[seen].as<Insert>();
    if (insert == nullptr) continue;
    vectors.push_back(insert->element.vector.data());
    prepared_.push_back(first + seen);
  }
  ahead_.resize(vectors.size() * width());
  compute(vectors, ahead_.data());
  return seen;
}

void SimilarityRows::scale(std::span<const float> vector, std::span<float> out) const {
  scale_by(kernel_.factor(vector), vector, out);
}

void SimilarityRows::compute(std::span<const float* const> vectors, float* out) {
  // Enough work for a thread to be worth starting, in whole patches of the kernel.
  const std::size_t piece_size =
      std::max<std::size_t>(16, (std::size_t{1} << 23U) / (width() * dimensions_) / 4 * 4);
  workers_.run(vectors.size(), piece_size, [&](Piece piece) {
    Aligned<float> numbers(piece.size() * dimensions_);
    std::vector<const float*> scaled(piece.size());
    for (std::size_t i = 0; i < piece.size(); ++i) {
      scale({vectors[piece.begin + i], dimensions_}, {&numbers[i * dimensions_], dimensions_});
      scaled[i] = &numbers[i * dimensions_];
    }
    points_.compare(scaled, kernel_.comparison(dimensions_), {0, width()},
                    out + piece.begin * width());
  });
}

void SimilarityRows::compute_for(std::span<const Slot> slots,
                                 std::span<const std::size_t> positions, UseRow use) {
  std::vector<const float*> starts(positions.size());
  for (std::size_t i = 0; i < starts.size(); ++i)
    starts[i] = ground_.vector(slots[positions[i]]).data();
  compute_in_turn(starts,
                  [&](std::size_t i, std::span<const float> row) { use(positions[i], row); });
}

void SimilarityRows::compute_in_turn(std::span<const float* const> vectors, UseRow use) {
  Aligned<float> rows(std::min(vectors.size(), most_at_once()) * width());
  for (std::size_t done = 0; done < vectors.size(); done += most_at_once()) {
    const auto next = vectors.subspan(done, std::min(vectors.size() - done, most_at_once()));
    compute(next, rows.data());
    for (std::size_t i = 0; i < next.size(); ++i) use(done + i, {&rows[i * width()], width()});
  }
}

void SimilarityRows::share_budget() {
  rows_.set_budget(budget_ - std::min(budget_, rounded_.bytes()));
}

std::size_t SimilarityRows::most_at_once() const {
  return std::clamp<std::size_t>((std::size_t{1} << 22U) / width(), 1, 512);
}

const SimilarityRows::RoundedRow& SimilarityRows::keep_rounded(Slot slot,
                                                               std::span<const float> row) {
  return rounded_.get(slot, [&](RoundedRow& kept) {
    if (!kept.steps.empty()) return;
    kept.steps.resize(row.size());
    kept.scale = round_up(row, kept.steps.data());
  });
}

}  // namespace dynsub::engine
