// Included once for each SIMD target, which is why its guard is a toggle.
#if defined(DYNSUB_NUMERIC_EXP_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DYNSUB_NUMERIC_EXP_INL_H
#undef DYNSUB_NUMERIC_EXP_INL_H
#else
#define DYNSUB_NUMERIC_EXP_INL_H
#endif

#include <hwy/highway.h>

#include <numbers>

HWY_BEFORE_NAMESPACE();
namespace dynsub::engine::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// exp(−x) = 2^−n · exp(n ln 2 − x), with the second factor from its series. Beyond 80 it is 0,
// which keeps clear of denormal numbers.
template <class Tag, class Vector>
HWY_INLINE Vector exp_of_minus(Tag tag, Vector x) {
  const auto all = [&](float value) { return hn::Set(tag, value); };
  const hn::RebindToSigned<Tag> whole;
  const Vector bounded = hn::Min(x, all(80));
  const auto halvings =
      hn::ConvertTo(whole, hn::Add(hn::Mul(bounded, all(std::numbers::log2e_v<float>)), all(0.5F)));
  const Vector n = hn::ConvertTo(tag, halvings);
  const Vector rest = hn::Add(hn::Sub(hn::Mul(n, all(0x1.63p-1F)), bounded),
                              hn::Mul(n, all(static_cast<float>(std::numbers::ln2 - 0x1.63p-1))));
  Vector series = all(1.0F / 5040);
  for (const float factorial : {720.0F, 120.0F, 24.0F, 6.0F, 2.0F, 1.0F, 1.0F}) {
    series = hn::Add(hn::Mul(series, rest), all(1 / factorial));
  }
  const auto power = hn::ShiftLeft<23>(hn::Sub(hn::Set(whole, 127), halvings));
  return hn::IfThenElseZero(hn::Lt(x, all(80)), hn::Mul(series, hn::BitCast(tag, power)));
}

}  // namespace dynsub::engine::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
