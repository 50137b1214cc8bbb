//! The margins of a pivot table, which pass for a site unless their name gives them away.

use crate::model::SiteDelays;

/// A site at the border of a table whose values sum up those of the others. Pairs without a value
/// are infinitely far apart.
pub(super) fn find(table: &SiteDelays) -> Option<usize> {
    let sites = table.names.len();
    let last = sites.checked_sub(1).filter(|&last| last >= 2)?;
    // Some programs put them first. If the two have different names, each is half a site.
    [last, last - 1, 0].into_iter().find(|&site| {
        let row = Line::of(sites, site, |from, to| table.delays[from * sites + to]);
        let column = Line::of(sites, site, |from, to| table.delays[to * sites + from]);
        let is_exact = |statistic| {
            (row.equals(statistic) || row.0.is_empty())
                && (column.equals(statistic) || column.0.is_empty())
                && row.0.len() + column.0.len() > 0
        };
        // A mean of unequal groups, or a median, follows from no cell. But a real site is nearer
        // to itself than to the others.
        let within = table.delays[site * sites + site];
        let is_typical = within.is_finite() && within > 0.0 && row.is_amid() && column.is_amid();
        let is_at_border = site != last - 1 || row.0.is_empty() || column.0.is_empty();
        is_at_border && (is_exact(sum) || is_exact(mean) || is_typical)
    })
}

fn sum(values: &[f64]) -> f64 {
    values.iter().sum()
}

fn mean(values: &[f64]) -> f64 {
    sum(values) / values.len() as f64
}

/// Each value of a site's row or column, with those that it would sum up.
struct Line(Vec<(f64, Vec<f64>)>);

impl Line {
    fn of(sites: usize, site: usize, cell: impl Fn(usize, usize) -> f64) -> Self {
        let with_others = |place| {
            let others = (0..sites).filter(|&other| other != site).map(|other| cell(other, place));
            (cell(site, place), others.filter(|value| value.is_finite()).collect())
        };
        let given = (0..sites).filter(|&place| cell(site, place).is_finite());
        // So many settle the matter, and a large table is not copied.
        Self(given.rev().take(64).map(with_others).collect())
    }

    /// Where all values are equal, each is the mean of the others.
    fn is_telling(&self) -> bool {
        let varies = |others: &[f64]| others.iter().any(|value| *value != others[0]);
        self.0.len() >= 2 && self.0.iter().any(|(_, others)| varies(others))
    }

    fn equals(&self, statistic: fn(&[f64]) -> f64) -> bool {
        let is_near = |(value, others): &(f64, Vec<f64>)| {
            let rounding = if value.fract() == 0.0 { 0.5 } else { 0.05 };
            (statistic(others) - value).abs() <= f64::min(rounding, 0.05 * value) + 1e-3 * value
        };
        self.is_telling() && self.0.iter().all(is_near)
    }

    fn is_amid(&self) -> bool {
        let is_amid = |(value, others): &(f64, Vec<f64>)| {
            others.iter().any(|other| other <= value) && others.iter().any(|other| other >= value)
        };
        self.is_telling() && self.0.iter().all(is_amid)
    }
}
