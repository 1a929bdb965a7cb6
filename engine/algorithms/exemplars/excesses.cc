#include "engine/algorithms/exemplars/excesses.h"

#include <algorithm>
#include <utility>

#include "engine/numeric/scans.h"

namespace dynsub::engine {

Excesses::Excesses(Panel candidates, Reading reading)
    : candidates_(std::move(candidates)),
      reading_(reading),
      sums_(candidates_.columns().size()),
      largest_(sums_) {}

void Excesses::shift(std::span<const Shift> shifts, Workers& workers) {
  shift(shifts, workers, 0, [](auto...) {});
}

// It goes in waves, so that only so many partial sums and lists are held at once.
void Excesses::shift(std::span<const Shift> shifts, Workers& workers, std::size_t most,
                     TakeLists take) {
  const std::size_t piece_size = sums_.size() > 4096 ? 96 : 480;
  const std::size_t wave_size = 32 * piece_size;
  for (std::size_t done = 0; done < shifts.size(); done += wave_size) {
    if (most > 0) workers.monitor.report("comparing", done, shifts.size());
    const auto wave = shifts.subspan(done, std::min(wave_size, shifts.size() - done));
    std::vector<std::vector<double>> parts(Workers::pieces(wave.size(), piece_size));
    std::vector<std::vector<Match>> lists(most > 0 ? wave.size() : 0);
    std::vector<float> cutoffs(lists.size());
    workers.run(wave.size(), piece_size, [&](Piece piece) {
      const auto mine = wave.subspan(piece.begin, piece.size());
      std::vector<Slot> rows(mine.size());
      std::ranges::transform(mine, rows.begin(), &Shift::point);
      Shortlists found(mine.size(), most);
      for (std::size_t row = 0; row < mine.size(); ++row) found.set_cutoff(row, mine[row].to);
      parts[piece.number].resize(in_registers(sums_.size()));
      candidates_.sweep(rows, reading_, [&](auto row, auto first, auto readings) {
        move_excesses(readings, mine[row].from, mine[row].to, mine[row].weight,
                      &parts[piece.number][first]);
        if (most > 0) found.offer(row, first, readings);
      });
      for (std::size_t row = 0; most > 0 && row < mine.size(); ++row) {
        const std::span<const Match> matches = found.take(row);
        lists[piece.begin + row].assign(matches.begin(), matches.end());
        cutoffs[piece.begin + row] = found.cutoff(row);
      }
    });
    for (const std::vector<double>& part : parts) {
      for (std::size_t i = 0; i < sums_.size(); ++i)
        largest_[i] = std::max(largest_[i], sums_[i] += part[i]);
    }
    take(wave, lists, cutoffs);
  }
}

}  // namespace dynsub::engine
