//! Delays between named sites, gathered pair by pair and then completed to a matrix.

use super::Loaded;
use crate::model::{SiteDelays, site_key};
use crate::problem::{Problem, Result};
use indexmap::IndexMap;

pub(super) const MAX_SITES: usize = 2048;

pub(super) struct Pairs<'a> {
    file: &'a str,
    /// From the name as compared to the name as first written.
    sites: IndexMap<String, String>,
    values: Vec<(usize, usize, f64)>,
}

impl<'a> Pairs<'a> {
    pub fn new(file: &'a str) -> Self {
        Self { file, sites: IndexMap::new(), values: Vec::new() }
    }

    /// A site's number, given in order of first mention.
    pub fn site(&mut self, name: &str) -> Result<usize> {
        let entry = self.sites.entry(site_key(name));
        let number = entry.index();
        entry.or_insert_with(|| name.into());
        if number == MAX_SITES {
            return Err(Problem::new(format!(
                "{} has more than the limit of {MAX_SITES} sites",
                self.file
            ))
            .remedy("keep fewer sites, or draw from the values with `Samples`"));
        }
        Ok(number)
    }

    pub fn add(&mut self, from: usize, to: usize, value: Option<f64>) {
        self.values.extend(value.map(|value| (from, to, value)));
    }

    pub fn complete(self) -> Result<Loaded<SiteDelays>> {
        let sites = self.sites.len();
        let name = |site: usize| &self.sites[site];
        if self.values.is_empty() {
            return Err(Problem::new(format!("{} holds no delays", self.file)).remedy(
                "give a square table, a list of from, to and value, \
                         or JSON such as {\"a\": {\"b\": 12.5}}",
            ));
        }
        let mut sums = vec![(0.0, 0u32); sites * sites];
        for &(from, to, value) in &self.values {
            let (sum, count) = &mut sums[from * sites + to];
            *sum += value;
            *count += 1;
        }
        let given = |from: usize, to: usize| {
            Some(sums[from * sites + to])
                .filter(|&(_, count)| count > 0)
                .map(|(sum, count)| sum / f64::from(count))
        };
        let all_pairs = || (0..sites).flat_map(|from| (0..sites).map(move |to| (from, to)));
        let fallback = |from, to| if from == to { 0.0 } else { f64::INFINITY };
        let mut delays: Vec<_> = all_pairs()
            .map(|(from, to)| given(from, to).or(given(to, from)).unwrap_or(fallback(from, to)))
            .collect();

        if let Some(apart) = first_unreachable(&delays, sites) {
            let message =
                format!("no path in {} joins \"{}\" and \"{}\"", self.file, name(0), name(apart));
            return Err(Problem::new(message).remedy(
                "add a delay that links them, and check that each site is spelled the same \
                         everywhere",
            ));
        }
        let mut warnings = Vec::new();
        let is_blank = |side: fn(&usize, &usize) -> bool| {
            all_pairs()
                .filter(|(from, to)| side(from, to))
                .all(|(from, to)| given(from, to) == Some(0.0))
        };
        if is_blank(usize::lt) != is_blank(usize::gt) {
            let problem = Problem::new(format!(
                "one triangle of {} is all zeros, so those messages take no time",
                self.file
            ));
            warnings.push(problem.remedy(
                "if they were not measured, write `-`: each then takes the opposite \
                                direction's delay",
            ));
        }
        for (has_reverse, stand_in) in [
            (true, "the delay of the opposite direction"),
            (false, "the shortest path through other sites"),
        ] {
            let mut missing = all_pairs().filter(|&(from, to)| {
                from != to && given(from, to).is_none() && given(to, from).is_some() == has_reverse
            });
            if let Some((from, to)) = missing.next() {
                let count = 1 + missing.count();
                let file = self.file;
                warnings.push(Problem::new(format!(
                    "missing pairs in {file} take {stand_in}: {count}, \
                     the first from \"{}\" to \"{}\"",
                    name(from),
                    name(to)
                )));
            }
        }
        if delays.contains(&f64::INFINITY) {
            let shortest = shortest_paths(delays.clone(), sites);
            delays
                .iter_mut()
                .zip(shortest)
                .filter(|(delay, _)| delay.is_infinite())
                .for_each(|(delay, path)| *delay = path);
        }
        let names = self.sites.into_values().collect();
        Ok(Loaded { contents: SiteDelays { sites: sites as u32, names, delays }, warnings })
    }
}

fn first_unreachable(delays: &[f64], sites: usize) -> Option<usize> {
    let (mut apart, mut frontier): (Vec<_>, _) = ((1..sites).collect(), vec![0]);
    while let Some(from) = frontier.pop() {
        frontier.extend(apart.extract_if(.., |&mut to| delays[from * sites + to].is_finite()));
    }
    apart.first().copied()
}

/// Floyd and Warshall.
pub(super) fn shortest_paths(mut delays: Vec<f64>, sites: usize) -> Vec<f64> {
    for via in 0..sites {
        let onward = delays[via * sites..][..sites].to_vec();
        for row in delays.chunks_mut(sites).filter(|row| row[via].is_finite()) {
            let first_leg = row[via];
            row.iter_mut()
                .zip(&onward)
                .for_each(|(delay, second_leg)| *delay = delay.min(first_leg + second_leg));
        }
    }
    delays
}
