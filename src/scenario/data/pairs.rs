//! Delays between named sites, gathered pair by pair and then completed to a matrix.

use super::account::Account;
use super::margins;
use super::source::Source;
use crate::model::{SiteDelays, SiteNames, site_key};
use crate::numbers::counted;
use crate::problem::{Problem, Result};
use crate::prose::shorten;
use indexmap::IndexMap;

pub(super) const MAX_SITES: usize = 2048;

pub(super) fn too_many_sites(file: &str) -> Problem {
    Problem::new(format!("{file} has more than the limit of {MAX_SITES} sites"))
        .remedy("keep fewer sites, or draw from the values with `Samples`")
}

/// A site while its file is being read. It gets its number only at the end.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Mention(usize);

struct Site {
    /// As first written.
    name: String,
    is_origin: bool,
    /// The sum and the number of the values to each other site.
    sums: Vec<(f64, u32)>,
}

pub(super) struct Pairs<'a> {
    source: &'a Source,
    /// By the name as compared.
    sites: IndexMap<String, Site>,
    /// In order of first mention as an origin.
    origins: Vec<usize>,
    /// Values for a pair that had one already.
    repeats: usize,
}

impl<'a> Pairs<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self { source, sites: IndexMap::new(), origins: Vec::new(), repeats: 0 }
    }

    pub fn target(&mut self, name: &str) -> Result<Mention> {
        let entry = self.sites.entry(site_key(name));
        let index = entry.index();
        entry.or_insert_with(|| Site { name: name.into(), is_origin: false, sums: Vec::new() });
        if index == MAX_SITES { Err(too_many_sites(&self.source.name)) } else { Ok(Mention(index)) }
    }

    pub fn origin(&mut self, name: &str) -> Result<Mention> {
        let Mention(index) = self.target(name)?;
        if !std::mem::replace(&mut self.sites[index].is_origin, true) {
            self.origins.push(index);
        }
        Ok(Mention(index))
    }

    pub fn add(&mut self, Mention(from): Mention, Mention(to): Mention, value: f64) -> Result<()> {
        let sums = &mut self.sites[from].sums;
        if to >= sums.len() {
            let length = (to + 1).next_power_of_two();
            self.source.require_room(length * size_of::<(f64, u32)>())?;
            sums.resize(length, (0.0, 0));
        }
        let (sum, count) = &mut sums[to];
        self.repeats += usize::from(*count > 0);
        *sum += value;
        *count += 1;
        Ok(())
    }

    /// Sites that are only ever targets are numbered last. A table that `is_square` may be a
    /// triangle, of which nothing is missing.
    pub fn complete(self, is_square: bool, account: &mut Account) -> Result<SiteDelays> {
        let source = self.source;
        let file = &source.name;
        let matrix_bytes = self.sites.len().pow(2) * size_of::<f64>();
        let name_bytes: usize = self.sites.values().map(|site| site.name.len()).sum();
        source.require_room(matrix_bytes + name_bytes)?;
        account.filled.extend(
            (self.repeats > 0)
                .then(|| format!("means for repeated pairs ({} further values)", self.repeats)),
        );
        let given = self.averaged();
        if given.delays.iter().all(|delay| delay.is_infinite()) {
            return Err(Problem::new(format!("{file} holds no delays")).remedy(
                "give a square table, a list of from, to and value, \
                 or JSON such as {\"a\": {\"b\": 12.5}}",
            ));
        }
        let given = GivenDelays { file, sites: given };
        given.warn_of_zeros(account);
        given.warn_of_margins(account);
        given.report_gaps(is_square, account);
        given.filled(|| source.require_room(matrix_bytes))
    }

    /// Pairs without a value are infinitely far apart.
    fn averaged(self) -> SiteDelays {
        let targets = (0..self.sites.len()).filter(|&index| !self.sites[index].is_origin);
        let order: Vec<_> = self.origins.iter().copied().chain(targets).collect();
        let mut delays = Vec::with_capacity(order.len() * order.len());
        for &from in &order {
            delays.extend(order.iter().map(|&to| match self.sites[from].sums.get(to) {
                Some(&(sum, count @ 1..)) => sum / f64::from(count),
                _ => f64::INFINITY,
            }));
        }
        let names = order.iter().map(|&index| self.sites[index].name.clone()).collect();
        SiteDelays {
            sites: order.len() as u32,
            names: SiteNames::new(names, Vec::new()),
            delays,
            bandwidths: Vec::new(),
        }
    }
}

/// The delays that a file gives.
struct GivenDelays<'a> {
    file: &'a str,
    sites: SiteDelays,
}

impl GivenDelays<'_> {
    fn count(&self) -> usize {
        self.sites.names.len()
    }

    fn delay(&self, from: usize, to: usize) -> Option<f64> {
        Some(self.sites.delays[from * self.count() + to]).filter(|delay| delay.is_finite())
    }

    /// Those of different sites.
    fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let sites = self.count();
        (0..sites)
            .flat_map(move |from| (0..sites).map(move |to| (from, to)))
            .filter(|(from, to)| from != to)
    }

    /// How many pairs are of some sort, and that in words with the first of them.
    fn tell(&self, is_such: impl Fn(usize, usize) -> bool) -> Option<(usize, String)> {
        let mut such = self.pairs().filter(|&(from, to)| is_such(from, to));
        let (from, to) = such.next()?;
        let count = 1 + such.count();
        let [from, to] = [from, to].map(|site| shorten(&self.sites.names[site], 40));
        Some((count, format!("{count}, the first from \"{from}\" to \"{to}\"")))
    }

    /// Whether all above the diagonal is `value`, or else all below it.
    fn has_triangle_of(&self, value: Option<f64>) -> bool {
        let is_all = |side: fn(&usize, &usize) -> bool| {
            self.pairs()
                .filter(|(from, to)| side(from, to))
                .all(|(from, to)| self.delay(from, to) == value)
        };
        is_all(usize::lt) != is_all(usize::gt)
    }

    fn warn_of_zeros(&self, account: &mut Account) {
        let file = self.file;
        let message = if self.has_triangle_of(Some(0.0)) {
            format!("one triangle of {file} is all zeros, so those messages take no time")
        } else if let Some((_, zeros)) = self.tell(|from, to| self.delay(from, to) == Some(0.0)) {
            format!("pairs of different sites in {file} have the delay 0: {zeros}")
        } else {
            return;
        };
        account.warn(Problem::new(message).remedy(
            "if they were not measured, write `-`: each then takes the opposite direction's delay",
        ));
    }

    fn warn_of_margins(&self, account: &mut Account) {
        account.warnings.extend(margins::find(&self.sites).map(|site| {
            let message = format!(
                "\"{}\" in {} is read as a site, but its values look like the margins of a pivot \
                 table: totals or averages of the others",
                shorten(&self.sites.names[site], 40),
                self.file
            );
            Problem::new(message).remedy("if so, remove it; in pandas, leave out `margins`")
        }));
    }

    fn report_gaps(&self, is_square: bool, account: &mut Account) {
        let is_triangle = is_square && self.has_triangle_of(None);
        if is_triangle {
            account.shape = "a triangle".into();
        }
        for (has_reverse, stand_in) in [
            (true, "the delay of the opposite direction"),
            (false, "the shortest path through other sites"),
        ] {
            let is_such = |from, to| {
                self.delay(from, to).is_none() && self.delay(to, from).is_some() == has_reverse
            };
            let Some((count, missing)) = self.tell(is_such) else { continue };
            account.filled.push(format!("{} with {stand_in}", counted(count as u64, "pair")));
            if !(is_triangle && has_reverse) {
                account.warn(Problem::new(format!(
                    "missing pairs in {} take {stand_in}: {missing}",
                    self.file
                )));
            }
        }
        let within = (0..self.count()).filter(|&site| self.delay(site, site).is_none()).count();
        account
            .filled
            .extend((within > 0).then(|| format!("0 within {}", counted(within as u64, "site"))));
    }

    fn filled(mut self, require_room_for_copy: impl Fn() -> Result<()>) -> Result<SiteDelays> {
        let sites = self.count();
        for (from, to) in self.pairs() {
            let delay = self.delay(from, to).or(self.delay(to, from));
            self.sites.delays[from * sites + to] = delay.unwrap_or(f64::INFINITY);
        }
        let SiteDelays { delays, names, .. } = &mut self.sites;
        delays
            .iter_mut()
            .step_by(sites + 1)
            .filter(|within| within.is_infinite())
            .for_each(|within| *within = 0.0);
        if let Some(apart) = first_unreachable(delays, sites) {
            let [first, apart] = [0, apart].map(|site| shorten(&names[site], 40));
            return Err(Problem::new(format!("no path in {} joins \"{first}\" and \"{apart}\"", self.file)).remedy(
                "add a delay that links them, and check that each site is spelled the same everywhere",
            ));
        }
        if delays.contains(&f64::INFINITY) {
            require_room_for_copy()?;
            let shortest = shortest_paths(delays.clone(), sites);
            for (delay, path) in
                delays.iter_mut().zip(shortest).filter(|(delay, _)| delay.is_infinite())
            {
                *delay = path;
            }
        }
        Ok(self.sites)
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
