#include "engine/numeric/elementary.h"

#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>

namespace dynsub::engine {
namespace {

// ln 2 in two parts. The first has few bits, so that its product with an exponent is exact.
constexpr double ln2_high = 0x1.62e42ffp-1;
constexpr double ln2_low = -0x1.718432a1b0e26p-35;

template <std::size_t Terms, class Next>
constexpr std::array<double, Terms> coefficients(Next next) {
  std::array<double, Terms> series{1};
  for (std::size_t i = 1; i < Terms; ++i) series[i] = next(series[i - 1], static_cast<double>(i));
  return series;
}

// Horner's rule on the even and the odd terms side by side, which halves the wait.
template <std::size_t Terms>
double polynomial(const std::array<double, Terms>& series, double x) {
  static_assert(Terms % 2 == 0);
  const double square = x * x;
  double even = 0;
  double odd = 0;
  for (std::size_t i = Terms; i > 0; i -= 2) {
    odd = odd * square + series[i - 1];
    even = even * square + series[i - 2];
  }
  return even + odd * x;
}

// ln(1 + x) = 2 artanh(x / (2 + x)), for 1 + x between √½ and √2.
double log_near_one(double x) {
  static constexpr auto series = coefficients<12>([](double, double i) { return 1 / (2 * i + 1); });
  const double ratio = x / (2 + x);
  return 2 * ratio * polynomial(series, ratio * ratio);
}

}  // namespace

double portable_exp(double x) {
  static constexpr auto series = coefficients<14>([](double last, double i) { return last / i; });
  if (!(x > -746)) return 0;
  const int halvings = static_cast<int>(0.5 - x * std::numbers::log2e);
  const double rest = x + halvings * ln2_high + halvings * ln2_low;
  const double mantissa = polynomial(series, rest);
  if (std::abs(halvings) > 1000) return std::ldexp(mantissa, -halvings);
  // The same without a call, since a product with a power of two is exact.
  return mantissa * std::bit_cast<double>(static_cast<std::uint64_t>(1023 - halvings) << 52U);
}

double portable_log(double x) {
  int exponent = 0;
  double mantissa = std::frexp(x, &exponent);
  if (mantissa < std::numbers::sqrt2 / 2) {
    mantissa *= 2;
    --exponent;
  }
  return exponent * ln2_high + (exponent * ln2_low + log_near_one(mantissa - 1));
}

double portable_log1p(double x) {
  return x < std::numbers::sqrt2 - 1 ? log_near_one(x) : portable_log(1 + x);
}

}  // namespace dynsub::engine
