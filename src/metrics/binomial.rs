//! Clopper and Pearson's exact bounds on a probability, each one-sided at 95%.

const RISK: f64 = 0.05;

/// The probability under which so many good trials or more would be as rare as `RISK`.
pub(super) fn lower_bound(good: f64, bad: f64) -> f64 {
    if good == 0.0 {
        return 0.0;
    }
    let (mut below, mut above) = (0.0, good / (good + bad));
    for _ in 0..60 {
        let middle = f64::midpoint(below, above);
        if incomplete_beta(good, bad + 1.0, middle) <= RISK {
            below = middle
        } else {
            above = middle
        }
    }
    below
}

pub(super) fn upper_bound(good: f64, bad: f64) -> f64 {
    1.0 - lower_bound(bad, good)
}

/// The regularized one, by its continued fraction. That converges quickly below the mean.
fn incomplete_beta(a: f64, b: f64, x: f64) -> f64 {
    if x > (a + 1.0) / (a + b + 2.0) {
        return 1.0 - incomplete_beta(b, a, 1.0 - x);
    }
    let beta = libm::lgamma(a) + libm::lgamma(b) - libm::lgamma(a + b);
    let front = libm::exp(a * libm::log(x) + b * libm::log1p(-x) - beta) / a;
    if front == 0.0 {
        return 0.0;
    }
    let terms = (40.0 + 4.0 * a.min(b).sqrt()) as u32;
    let rest = (1..=terms).rev().map(f64::from).fold(0.0, |rest, m| {
        let even = m * (b - m) * x / ((a + 2.0 * m - 1.0) * (a + 2.0 * m));
        let odd = -(a + m) * (a + b + m) * x / ((a + 2.0 * m) * (a + 2.0 * m + 1.0));
        even / (1.0 + odd / (1.0 + rest))
    });
    front / (1.0 - (a + b) * x / (a + 1.0) / (1.0 + rest))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// They are the quantiles that scipy gives for the beta distribution.
    #[test]
    fn the_bounds_are_those_of_another_program() {
        for (good, bad, low, high) in [
            (299.0, 0.0, 0.990_030_853_207, 1.000_000_000_000),
            (0.0, 10.0, 0.000_000_000_000, 0.258_865_550_893),
            (7.0, 3.0, 0.393_375_783_895, 0.912_735_566_086),
            (1.0, 999.0, 0.000_051_291_979, 0.004_734_993_575),
            (9_950.0, 50.0, 0.993_675_500_229, 0.996_101_568_418),
            (500_000_000.0, 500_000_000.0, 0.499_973_992_081, 0.500_026_007_919),
            (999_999_990.0, 10.0, 0.999_999_983_038, 0.999_999_994_575),
        ] {
            let found = [lower_bound(good, bad), upper_bound(good, bad)];
            assert!((found[0] - low).abs() < 1e-9 && (found[1] - high).abs() < 1e-9, "{found:?}");
        }
    }
}
