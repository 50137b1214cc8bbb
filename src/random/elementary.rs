//! Logarithms, exponentials and powers without a branch, so that loops over them vectorise.
//!
//! They use only IEEE arithmetic, and give the same bits on every machine and in every lane. The
//! last two take the steps and the coefficients of Sun's fdlibm, as the `libm` crate does, since a
//! seed must keep its trials. The order of their operations is therefore not free.
//!
//! The first two are each one long chain of operations that wait for each other. They are cut into
//! passes over all lanes, so that the processor always has other lanes to work on.

use super::lanes;
use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

/// Up to this size the argument of `exponentials` gives a normal number.
pub(super) const MAX_EXPONENT: f64 = 700.0;
/// Adding this to a number below 2^51 leaves no bits for a fraction.
const WHOLE: f64 = (3u64 << 51) as f64;

/// The natural logarithm of a positive normal number, to a relative 3e-9: no feasible number of
/// trials could show the rest.
#[inline(always)]
pub(super) fn logarithms<const N: usize>(values: [f64; N]) -> [f64; N] {
    // value = 2^exponent · mantissa, with the mantissa within a factor √2 of 1.
    let (mut exponents, mut s) = ([0.0; N], [0.0; N]);
    for i in 0..N {
        let exponent = (values[i].to_bits() as i64 - FRAC_1_SQRT_2.to_bits() as i64) >> 52;
        let mantissa = f64::from_bits((values[i].to_bits() as i64 - (exponent << 52)) as u64);
        (exponents[i], s[i]) = (f64::from(exponent as i32), (mantissa - 1.0) / (mantissa + 1.0));
    }
    // ln m = 2 artanh s = 2 (s + s³/3 + s⁵/5 + …)
    let series = |s: f64| horner(s * s, [2.0 / 9.0, 2.0 / 7.0, 2.0 / 5.0, 2.0 / 3.0, 2.0]);
    lanes(|i| exponents[i] * LN_2 + s[i] * series(s[i]))
}

/// `libm::exp`, within ±`MAX_EXPONENT`.
#[inline(always)]
pub(super) fn exponentials<const N: usize>(x: [f64; N]) -> [f64; N] {
    const LN_2_HIGH: f64 = f64::from_bits(0x3fe6_2e42_fee0_0000);
    const LN_2_LOW: f64 = f64::from_bits(0x3dea_39ef_3579_3c76);
    // x = doublings · ln 2 + rest
    let is_small = |x: f64| x.abs() < with_high_word(0x3fd6_2e43);
    let doublings: [f64; N] = lanes(|i| if is_small(x[i]) { 0.0 } else { nearest(LOG2_E * x[i]) });
    let high = |i: usize| x[i] - doublings[i] * LN_2_HIGH;
    let low = |i: usize| doublings[i] * LN_2_LOW;
    let bent: [f64; N] = lanes(|i| bend(high(i) - low(i)));
    lanes(
        #[inline(always)]
        |i| {
            let of_rest = 1.0 + ((high(i) - low(i)) * bent[i] / (2.0 - bent[i]) - low(i) + high(i));
            let is_tiny = x[i].abs() < with_high_word(0x3e30_0001);
            if is_tiny { 1.0 + x[i] } else { of_rest * power_of_two(doublings[i]) }
        },
    )
}

/// Whether `power` takes this exponent. `libm` has formulas of its own for ½, 1 and 2.
pub(super) fn suits_power(exponent: f64) -> bool {
    (1e-6..=16.0).contains(&exponent) && ![0.5, 1.0, 2.0].contains(&exponent)
}

/// `libm::pow`, for a base between 2^−60 and 2^60.
///
/// A product of two numbers of half the length is exact, so each quantity is carried as such a high
/// part and a small remainder.
#[inline(always)]
pub(super) fn power(base: f64, exponent: f64) -> f64 {
    const LN_2_HIGH: f64 = with_high_word(0x3fe6_2e43);
    const LN_2_LOW: f64 = f64::from_bits(0xbe20_5c61_0ca8_6c39);
    let (log_high, log_low) = binary_logarithm(base);
    let high = high_half(exponent) * log_high;
    let low = (exponent - high_half(exponent)) * log_high + exponent * log_low;

    let is_small = (low + high).abs() < with_high_word(0x3fe0_0001);
    let doublings = if is_small { 0.0 } else { nearest(low + high) };
    let high = high - doublings;
    let fraction = high_half(low + high);
    let (high, low) =
        (fraction * LN_2_HIGH, (low - (fraction - high)) * LN_2 + fraction * LN_2_LOW);
    let rest = high + low;
    let lost = low - (rest - high);
    let bent = bend(rest);
    (1.0 - (rest * bent / (bent - 2.0) - (lost + rest * lost) - rest)) * power_of_two(doublings)
}

/// As a high part and a remainder.
#[inline(always)]
fn binary_logarithm(value: f64) -> (f64, f64) {
    /// Of (3/2) · (2 artanh s − 2s − 2s³/3) / s⁵, in s², from the highest power down.
    const SERIES: [u64; 6] = [
        0x3fca_7e28_4a45_4eef,
        0x3fcd_864a_93c9_db65,
        0x3fd1_7460_a91d_4101,
        0x3fd5_5555_518f_264d,
        0x3fdb_6db6_db6f_abff,
        0x3fe3_3333_3333_3303,
    ];
    /// 2 / (3 ln 2) and log₂ 1.5: whole, high and low.
    const FACTOR: [u64; 3] = [0x3fee_c709_dc3a_03fd, 0x3fee_c709_e000_0000, 0xbe3e_2fe0_145b_01f5];
    const OF_CENTRE: [u64; 2] = [0x3fe2_b803_4000_0000, 0x3e4c_fdeb_43cf_d006];

    // value = 2^octave · mantissa, with the mantissa near a centre of 1 or 1.5.
    let mantissa = f64::from_bits(value.to_bits() % (1 << 52) + 1f64.to_bits());
    let is_high = mantissa >= with_high_word(0x3ffb_b67a);
    let is_middle = (mantissa >= with_high_word(0x3ff3_988f)) & !is_high;
    let biased = f64::from_bits(WHOLE.to_bits() + (value.to_bits() >> 52)) - WHOLE;
    let octave = biased - if is_high { 1022.0 } else { 1023.0 };
    let mantissa = if is_high { mantissa / 2.0 } else { mantissa };
    let centre = if is_middle { 1.5 } else { 1.0 };
    let [centre_high, centre_low] =
        OF_CENTRE.map(|bits| if is_middle { f64::from_bits(bits) } else { 0.0 });

    // s = (mantissa − centre) / (mantissa + centre)
    let (difference, inverse) = (mantissa - centre, 1.0 / (mantissa + centre));
    let s = difference * inverse;
    let s_high = high_half(s);
    let offset = if is_middle { 0x000c_0000 << 32 } else { 0x0008_0000 << 32 };
    let sum_high = high_half(f64::from_bits((mantissa.to_bits() >> 1 | 1 << 61) + offset));
    let sum_low = mantissa - (sum_high - centre);
    let s_low = inverse * ((difference - s_high * sum_high) - s_high * sum_low);

    // The logarithm of their ratio is 2 / (3 ln 2) · s · (3 + s² + …).
    let square = s * s;
    let others =
        square * square * horner(square, SERIES.map(f64::from_bits)) + s_low * (s_high + s);
    let series_high = high_half(3.0 + s_high * s_high + others);
    let series_low = others - ((series_high - 3.0) - s_high * s_high);
    let (main, small) = (s_high * series_high, s_low * series_high + series_low * s);
    let product_high = high_half(main + small);
    let product_low = small - (product_high - main);
    let [factor, factor_high, factor_low] = FACTOR.map(f64::from_bits);
    let main = factor_high * product_high;
    let small = factor_low * product_high + product_low * factor + centre_low;
    let high = high_half(((main + small) + centre_high) + octave);
    (high, small - (((high - octave) - centre_high) - main))
}

/// The b for which e^x = 1 + x + x·b / (2 − b), if x is within ½ ln 2 of 0.
#[inline(always)]
fn bend(x: f64) -> f64 {
    const SERIES: [u64; 5] = [
        0x3e66_3769_72be_a4d0,
        0xbebb_bd41_c5d2_6bf1,
        0x3f11_566a_af25_de2c,
        0xbf66_c16c_16be_bd93,
        0x3fc5_5555_5555_553e,
    ];
    x - x * x * horner(x * x, SERIES.map(f64::from_bits))
}

/// Takes the coefficients from the highest power down.
#[inline(always)]
fn horner<const N: usize>(x: f64, coefficients: [f64; N]) -> f64 {
    let mut sum = coefficients[0];
    for coefficient in &coefficients[1..] {
        sum = sum * x + coefficient;
    }
    sum
}

/// Halves go away from zero. `f64::round` would be a call on older processors.
#[inline(always)]
fn nearest(x: f64) -> f64 {
    let raised = x.abs() + 0.5;
    let rounded = (raised + WHOLE) - WHOLE;
    (if rounded > raised { rounded - 1.0 } else { rounded }).copysign(x)
}

#[inline(always)]
fn power_of_two(whole: f64) -> f64 {
    f64::from_bits((whole + (WHOLE + 1023.0)).to_bits() << 52)
}

#[inline(always)]
fn high_half(x: f64) -> f64 {
    f64::from_bits(x.to_bits() >> 32 << 32)
}

const fn with_high_word(word: u64) -> f64 {
    f64::from_bits(word << 32)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Key;

    fn units() -> impl Iterator<Item = f64> {
        (0..200_000).map(|index| Key::of_trial(2, index).unit())
    }

    /// Numbers on both sides of an edge, from the nearest to a millionth away.
    fn around(edge: f64) -> impl Iterator<Item = f64> {
        let steps = (0..36).flat_map(|shift| [-3i64, -1, 0, 1, 3].map(|step| step << shift));
        steps.map(move |step| f64::from_bits(edge.to_bits().wrapping_add_signed(step)))
    }

    #[test]
    fn the_logarithm_agrees_with_the_standard_library() {
        for (unit, power) in units().zip((1..=4).cycle()) {
            let value = unit.powi(power);
            let error = (logarithms([value])[0] / value.ln() - 1.0).abs();
            assert!(error < 3e-9, "ln {value} is off by {error}");
        }
    }

    #[test]
    fn the_exponential_has_the_bits_of_libm() {
        let scales = [1e-9, 1e-3, 1.0, 5.0, MAX_EXPONENT].into_iter().cycle();
        let edges = [0.5, 1.5, 2.5, 99.5].map(|doublings| doublings * LN_2);
        let edges = edges.into_iter().chain([2f64.powi(-28)]).flat_map(around);
        for x in units().zip(scales).map(|(unit, scale)| unit * scale).chain(edges).chain([0.0]) {
            assert_eq!(exponentials([x, -x]), [libm::exp(x), libm::exp(-x)], "{x}");
        }
    }

    #[test]
    fn the_power_has_the_bits_of_libm() {
        let edges =
            [1.0, 1.5f64.sqrt(), 3f64.sqrt(), 0.25, 1.1e-16, 37.0].into_iter().flat_map(around);
        let bases: Vec<_> = units().map(|unit| -unit.ln()).chain(edges).collect();
        for exponent in [1e-6, 0.1, 0.25, 1.0 / 1.5, 1.0 / 0.7, 3.0, 16.0] {
            let near_halves = [0.5, -0.5, 1.5, -3.5].map(|half| libm::exp2(half / exponent));
            let near_halves = near_halves.into_iter().filter(|base| (1e-16..40.0).contains(base));
            for base in bases.iter().copied().chain(near_halves.flat_map(around)) {
                assert_eq!(power(base, exponent), libm::pow(base, exponent), "{base}^{exponent}");
            }
        }
    }
}
