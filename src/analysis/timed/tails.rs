//! The tails of a time on a grid, and sums, maxima and mixtures of such times.
//!
//! Delays that vary little beside their mean give a law of narrow peaks that lie far apart. So only
//! the stretches in which a tail falls are kept and worked on, and a fine step costs no more for
//! the distances between them. All sums have positive terms only: a fast Fourier transform would
//! drown everything below 1e-16.

use multiversion::multiversion;
use std::ops::Range;

/// No time may have so many steps, which leaves room to add a few.
pub(super) const LAST_POINT: f64 = 1e18;
/// A tail that falls by less than this share of itself stays where it is.
const LEAST_FALL: f64 = 1e-11;
/// Points that are no further apart belong to one stretch.
const SHORT_GAP: i64 = 16;
/// So many points are summed up together, in registers.
const LANES: usize = 16;
/// So many points are worked on together, in the cache.
const BATCH: usize = 2048;
/// Of one time, and of the stretches that are sorted at once.
const MAX_POINTS: usize = 1 << 21;

/// What a mass costs at a point, what a point costs besides, and what it costs to look a stretch up.
const WORK_OF_A_MASS: f64 = 0.12;
const WORK_OF_A_POINT: f64 = 5.0;
const WORK_OF_A_STRETCH: f64 = 80.0;

type Stretch = Range<i64>;

/// The probabilities of the numbers of steps that a delay can take.
pub(super) struct Masses {
    /// In groups of near neighbours, all ascending.
    groups: Vec<Vec<(i64, f64)>>,
}

impl Masses {
    pub fn new(ascending: Vec<(i64, f64)>) -> Self {
        let groups = ascending.chunk_by(|left, right| right.0 - left.0 <= SHORT_GAP);
        Self { groups: groups.map(Vec::from).collect() }
    }

    /// Of twice the delay.
    pub fn doubled(&self) -> Self {
        Self::new(self.groups.iter().flatten().map(|&(steps, mass)| (2 * steps, mass)).collect())
    }

    fn is_zero(&self) -> bool {
        self.groups.len() == 1 && bounds(&self.groups[0]) == (0, 0)
    }

    fn work(&self) -> Work {
        let (groups, masses) = (self.groups.len(), self.groups.iter().flatten().count());
        Work { of_point: WORK_OF_A_MASS * masses as f64 + groups as f64, lookups: groups }
    }
}

/// The least and the most steps of a group.
fn bounds(group: &[(i64, f64)]) -> (i64, i64) {
    (group[0].0, group[group.len() - 1].0)
}

struct Work {
    of_point: f64,
    lookups: usize,
}

/// For each number of steps, the probability that a time has more.
#[derive(Clone, Default)]
pub(super) struct Tails {
    /// Where it falls, each with the place of its first value. It is 1 before the first, and level
    /// between them.
    stretches: Vec<(Stretch, usize)>,
    values: Vec<f64>,
}

impl Tails {
    pub fn of_zero() -> Self {
        Self { stretches: vec![(0..1, 0)], values: vec![0.0] }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.stretches[..]) + size_of_val(&self.values[..])
    }

    pub fn stretches(&self) -> impl ExactSizeIterator<Item = Stretch> {
        self.stretches.iter().map(|(stretch, _)| stretch.clone())
    }

    /// Each point at which it falls, with the tail from there on.
    pub fn falls(&self) -> impl Iterator<Item = (i64, f64)> {
        let mut level = 1.0;
        let points = self.stretches().flatten().zip(self.values.iter().copied());
        points.filter(move |&(_, tail)| tail < std::mem::replace(&mut level, tail))
    }

    /// Fills `window` with the tails from the point `first` on.
    pub fn read(&self, first: i64, window: &mut [f64]) {
        let end = first + window.len() as i64;
        let passed = self.stretches.partition_point(|(stretch, _)| stretch.end <= first);
        let level_before = |place: usize| place.checked_sub(1).map_or(1.0, |it| self.values[it]);
        let mut filled = 0;
        for (stretch, place) in &self.stretches[passed..] {
            let from = (stretch.start.clamp(first, end) - first) as usize;
            window[filled..from].fill(level_before(*place));
            filled = (stretch.end.min(end) - first) as usize;
            if from < filled {
                let place = place + (first - stretch.start).max(0) as usize;
                window[from..filled].copy_from_slice(&self.values[place..place + filled - from]);
            }
            if filled == window.len() {
                return;
            }
        }
        window[filled..].fill(level_before(self.values.len()));
    }

    /// Takes points in ascending order.
    fn push(&mut self, point: i64, tail: f64) {
        let level = self.values.last().copied().unwrap_or(1.0);
        if tail >= level * (1.0 - LEAST_FALL) {
            return;
        }
        match self.stretches.last_mut() {
            Some((stretch, _)) if point - stretch.end < SHORT_GAP => {
                self.values.resize(self.values.len() + (point - stretch.end) as usize, level);
                stretch.end = point + 1;
            }
            _ => self.stretches.push((point..point + 1, self.values.len())),
        }
        self.values.push(tail);
    }

    /// Where it can fall once `times` a delay is added. `None` if there are too many such places.
    fn moved(&self, delay: &Masses, times: i64) -> Option<Vec<Stretch>> {
        let by_group = delay.groups.iter().map(|group| bounds(group)).flat_map(|(least, most)| {
            self.stretches().map(move |it| it.start + times * least..it.end + times * most)
        });
        (self.stretches.len() * delay.groups.len() <= MAX_POINTS).then(|| by_group.collect())
    }
}

/// Points of time at equal distances. What is worked out on it is `None` if it takes too much work
/// or memory.
pub(super) struct Grid {
    pub step: f64,
    /// Tails are worked out before this point only. They do not depend on later ones.
    pub end: i64,
    /// A tail below this counts as 0.
    pub negligible: f64,
    pub work_left: f64,
}

impl Grid {
    /// Of a time and a delay together.
    pub fn sum(&mut self, time: &Tails, delay: &Masses) -> Option<Tails> {
        if delay.is_zero() {
            return Some(time.clone());
        }
        let mut window = Vec::new();
        self.work_out(time.moved(delay, 1)?, delay.work(), |first, sums| {
            for group in &delay.groups {
                let (least, most) = bounds(group);
                window.resize(sums.len() + (most - least) as usize, 0.0);
                time.read(first - most, &mut window);
                add_delayed(group, &window, sums);
            }
        })
    }

    /// Of L + max(`handed`, L + `kept`). The two terms share the `link` delay L, so the sum over
    /// its values must stand outside their product.
    pub fn both_halves(&mut self, link: &Masses, handed: &Tails, kept: &Tails) -> Option<Tails> {
        let stretches = [handed.moved(link, 1)?, kept.moved(link, 2)?].concat();
        let Work { of_point, lookups } = link.work();
        let work = Work { of_point: 2.0 * of_point, lookups: 2 * lookups };
        let (mut of_handed, mut of_kept) = (Vec::new(), Vec::new());
        self.work_out(stretches, work, |first, sums| {
            for group in &link.groups {
                let (least, most) = bounds(group);
                of_handed.resize(sums.len() + (most - least) as usize, 0.0);
                of_kept.resize(sums.len() + 2 * (most - least) as usize, 0.0);
                handed.read(first - most, &mut of_handed);
                kept.read(first - 2 * most, &mut of_kept);
                add_later_half(group, &of_handed, &of_kept, sums);
            }
        })
    }

    /// Of the time `one` with this `chance`, and otherwise the `other`.
    pub fn mixture(&mut self, chance: f64, one: &Tails, other: &Tails) -> Option<Tails> {
        let stretches = one.stretches().chain(other.stretches()).collect();
        let mut window = Vec::new();
        self.work_out(stretches, Work { of_point: 1.0, lookups: 2 }, |first, sums| {
            window.resize(sums.len(), 0.0);
            one.read(first, sums);
            other.read(first, &mut window);
            for (sum, other) in sums.iter_mut().zip(&window) {
                *sum = chance * *sum + (1.0 - chance) * other;
            }
        })
    }

    /// Of a time whose tail can fall only within the `stretches`. `add` gets zeros for some whole
    /// number of `LANES` from a first point on, and adds the tails to them.
    fn work_out(
        &mut self,
        mut stretches: Vec<Stretch>,
        work: Work,
        mut add: impl FnMut(i64, &mut [f64]),
    ) -> Option<Tails> {
        stretches.retain(|stretch| stretch.start < self.end);
        // A stable sort is quick on parts that are sorted already.
        stretches.sort_by_key(|stretch| stretch.start);
        stretches.dedup_by(|next, joined| {
            let is_near = next.start - joined.end < SHORT_GAP;
            joined.end = if is_near { joined.end.max(next.end) } else { joined.end };
            is_near
        });
        if let Some(last) = stretches.last_mut() {
            last.end = Some(last.end.min(self.end)).filter(|&end| (end as f64) < LAST_POINT)?;
        }
        let points = stretches.iter().map(|it| (it.end - it.start) as usize).sum::<usize>();
        let work = (WORK_OF_A_POINT + work.of_point)
            * (points + LANES / 2 * stretches.len()) as f64
            + WORK_OF_A_STRETCH * (work.lookups * (stretches.len() + 1)) as f64;
        if points > MAX_POINTS || work > self.work_left {
            return None;
        }
        self.work_left -= work;

        let mut tails = Tails::default();
        let mut sums = Vec::new();
        for stretch in stretches {
            for first in stretch.clone().step_by(BATCH) {
                sums.clear();
                sums.resize(BATCH.min((stretch.end - first) as usize).next_multiple_of(LANES), 0.0);
                add(first, &mut sums);
                for (point, &tail) in (first..stretch.end).zip(&sums) {
                    tails.push(point, if tail < self.negligible { 0.0 } else { tail });
                }
            }
        }
        Some(tails)
    }
}

/// The `window` starts as many points before the `sums` as the group's longest delay has.
#[multiversion(targets("x86_64+avx2"))]
fn add_delayed(group: &[(i64, f64)], window: &[f64], sums: &mut [f64]) {
    let (_, most) = bounds(group);
    for (block, sums) in sums.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
        let mut lanes = *sums;
        for &(steps, mass) in group {
            let tails = &window[block * LANES + (most - steps) as usize..][..LANES];
            for lane in 0..LANES {
                lanes[lane] += mass * tails[lane];
            }
        }
        *sums = lanes;
    }
}

/// As `add_delayed`, but `kept` starts twice as early.
#[multiversion(targets("x86_64+avx2"))]
fn add_later_half(group: &[(i64, f64)], handed: &[f64], kept: &[f64], sums: &mut [f64]) {
    let (_, most) = bounds(group);
    for (block, sums) in sums.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
        let mut lanes = *sums;
        for &(steps, mass) in group {
            let earlier = (most - steps) as usize;
            let handed = &handed[block * LANES + earlier..][..LANES];
            let kept = &kept[block * LANES + 2 * earlier..][..LANES];
            for lane in 0..LANES {
                lanes[lane] += mass * (handed[lane] + (1.0 - handed[lane]) * kept[lane]);
            }
        }
        *sums = lanes;
    }
}
