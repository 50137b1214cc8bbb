//! Means, and their confidence intervals.

/// Summing differences from the first value keeps the mean of equal values exact.
#[derive(Default)]
pub(super) struct Mean {
    first: Option<f64>,
    offsets: f64,
}

impl Mean {
    pub fn add(&mut self, value: f64) {
        self.offsets += value - *self.first.get_or_insert(value);
    }

    pub fn over(&self, count: f64) -> f64 {
        self.first.unwrap_or(0.0) + self.offsets / count
    }
}

/// A mean and its interval for values that are seen only once, by Welford's method.
#[derive(Clone, Copy, Default)]
pub(crate) struct Estimate {
    count: u64,
    mean: f64,
    squares: f64,
}

impl Estimate {
    pub fn add(&mut self, value: f64) {
        self.count += 1;
        let step = value - self.mean;
        self.mean += step / self.count as f64;
        self.squares += step * (value - self.mean);
    }

    /// As if it had seen the other's values too.
    pub fn absorb(&mut self, other: Self) {
        let count = self.count + other.count;
        let (step, share) = (other.mean - self.mean, other.count as f64 / count.max(1) as f64);
        self.squares += other.squares + step * step * self.count as f64 * share;
        self.mean += step * share;
        self.count = count;
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    /// Neither it nor its interval is there if a value was infinite.
    pub fn mean(&self) -> Option<f64> {
        (self.count > 0 && self.mean.is_finite()).then_some(self.mean)
    }

    pub fn ci95(&self) -> Option<f64> {
        self.mean().and(ci95(self.squares, self.count as f64))
    }
}

/// Half the width of a mean's 95% interval, from the sum of squared deviations. `None` for fewer
/// than two values.
pub(super) fn ci95(squares: f64, count: f64) -> Option<f64> {
    (count > 1.0).then(|| student_975(count - 1.0) * (squares / (count - 1.0) / count).sqrt())
}

/// The 97.5% quantile of Student's t: tabulated for few degrees of freedom, then by Fisher's
/// expansion.
fn student_975(freedom: f64) -> f64 {
    const FEW: [f64; 5] = [12.706_205, 4.302_653, 3.182_446, 2.776_445, 2.570_582];
    const TERMS: [f64; 5] = [1.959_964, 2.372_272, 2.822_499, 2.555_850, 1.589_534];
    FEW.get(freedom as usize - 1)
        .copied()
        .unwrap_or_else(|| TERMS.iter().rev().fold(0.0, |sum, term| sum / freedom + term))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quantiles_of_t_match_the_printed_tables() {
        for (freedom, quantile) in
            [(1.0, 12.706), (6.0, 2.447), (10.0, 2.228), (30.0, 2.042), (120.0, 1.980)]
        {
            assert!((student_975(freedom) - quantile).abs() < 6e-4);
        }
    }

    /// The extra hours of sleep in Student's paper of 1908, for which R's paired t-test gives 1.58
    /// and an interval from 0.7001142 to 2.4598858.
    #[test]
    fn paired_differences_have_the_interval_of_the_textbooks() {
        let mut estimate = Estimate::default();
        for hours in [1.2, 2.4, 1.3, 1.3, 0.0, 1.0, 1.8, 0.8, 4.6, 1.4] {
            estimate.add(hours);
        }
        assert!((estimate.mean().unwrap() - 1.58).abs() < 1e-12);
        assert!((estimate.ci95().unwrap() - 0.879_885_8).abs() < 1e-4);
    }
}
