//! A law from grids that get ever finer, with its error.
//!
//! Where the tail is smooth, a grid errs by a multiple of its squared step. So a third of the
//! difference between two grids is what the finer one still lacks. What that extrapolation lacks
//! in turn is told by the one before it.

use super::tails::Tails;
use crate::analysis::law::{GridError, Law, Moments, Point, TailCurve};

/// A tail that two estimates give within this factor is right.
const SAME_TAIL: f64 = 1.005;
/// Where two estimates differ by this probability, the tail jumps within a few steps.
const JUMP: f64 = 0.005;
/// At a jump, halving the step can leave 1 / √2 of the error, which is 2.4 times what it removes.
const SAFETY: f64 = 2.5;

#[derive(Clone, Copy)]
struct Row {
    time: f64,
    tail: f64,
    /// In the time.
    error: f64,
    /// Whether a jump is smeared over it, so that the tail is that of a time nearby.
    is_blurred: bool,
}

#[derive(Default)]
pub(super) struct GridLaw {
    rows: Vec<Row>,
    /// The two laws that the rows come from. They give the moments.
    coarse: Vec<Point>,
    fine: Vec<Point>,
    error_of_moments: f64,
}

impl GridLaw {
    /// Takes the tails on a grid of this `step` and on one twice as fine, down to `floor`. Earlier
    /// tails below that stay.
    pub fn refine(&mut self, coarse: &Tails, fine: &Tails, step: f64, floor: Option<f64>) {
        let earlier = Vec::from_iter(self.rows.iter().map(|row| (row.time, row.tail)));
        let mut rows = rows(extrapolated(coarse, fine, step), TailCurve::smooth(&earlier), step);
        let falls = |tails: &Tails, step: f64| {
            Vec::from_iter(tails.falls().map(|(point, tail)| (point as f64 * step, tail)))
        };
        let (mut coarse, mut fine) = (falls(coarse, step), falls(fine, step / 2.0));
        if let Some(floor) = floor {
            let sound = rows.iter().take_while(|row| row.tail >= floor).count();
            rows.truncate(sound + 1);
            let last = rows.last_mut().expect("the first row is at time 0");
            last.tail = last.tail.max(floor);
            let Row { time: seam, tail, .. } = *last;
            let later = self.rows.iter().filter(|row| row.time > seam && row.tail < tail);
            rows.extend(later);
            coarse = spliced(coarse, seam, &self.coarse);
            fine = spliced(fine, seam, &self.fine);
        }
        let before = self.moments();
        *self = Self { rows, coarse, fine, error_of_moments: 0.0 };
        let Moments { mean, std_dev } = self.moments();
        let change = (mean - before.mean).abs().max((std_dev - before.std_dev).abs());
        self.error_of_moments = SAFETY * change;
    }

    pub fn moments(&self) -> Moments {
        let (coarse, fine) = (Moments::of_steps(&self.coarse), Moments::of_steps(&self.fine));
        let variance = beyond(coarse.std_dev.powi(2), fine.std_dev.powi(2));
        Moments { mean: beyond(coarse.mean, fine.mean), std_dev: variance.max(0.0).sqrt() }
    }

    pub fn error_of_moments(&self) -> f64 {
        self.error_of_moments
    }

    /// The first time whose tail is below `floor`.
    pub fn time_for(&self, floor: f64) -> f64 {
        self.rows.iter().find(|row| row.tail < floor).map_or(f64::INFINITY, |row| row.time)
    }

    pub fn has_blur(&self) -> bool {
        self.rows.iter().any(|row| row.is_blurred)
    }

    /// That of the moments, and of all times whose tails are at least `floor`.
    pub fn error(&self, floor: f64) -> f64 {
        let mut error = self.error_of_moments;
        let mut last_sharp = 0.0;
        for pair in self.rows.windows(2).take_while(|pair| pair[0].tail >= floor) {
            let [before, row] = [pair[0], pair[1]];
            last_sharp = if before.is_blurred { last_sharp } else { before.time };
            // A law has no rows where a jump is blurred, so the jump may be anywhere in the gap.
            let gap = if before.is_blurred || row.is_blurred { row.time - last_sharp } else { 0.0 };
            // At a seam the tail falls to `floor` by a time that is known better than the next.
            let own = if row.tail >= floor { row.error } else { before.error };
            error = error.max(own).max(gap);
        }
        error
    }

    pub fn into_law(self, floor: f64) -> Law {
        let error =
            GridError { in_bulk: self.error(GridError::BULK), everywhere: self.error(floor) };
        let sharp = self.rows.iter().filter(|row| !row.is_blurred);
        Law::new(sharp.map(|row| (row.time, row.tail)), floor, self.moments(), Some(error))
    }
}

fn beyond(coarse: f64, fine: f64) -> f64 {
    fine + (fine - coarse) / 3.0
}

/// The tails at the points of the coarse grid, where they fall and just beside that.
fn extrapolated(coarse: &Tails, fine: &Tails, step: f64) -> Vec<Point> {
    let around = fine.stretches().flat_map(|stretch| stretch.start / 2 - 2..stretch.end / 2 + 3);
    let (mut points, mut next, mut least) = (Vec::new(), 0, 1.0);
    for point in [0].into_iter().chain(around) {
        if point < next {
            continue;
        }
        next = point + 1;
        let (mut wide, mut narrow) = ([0.0; 2], [0.0; 6]);
        coarse.read(point - 1, &mut wide);
        fine.read(2 * point - 3, &mut narrow);
        // A point stands for the times half a step around it, so half of its mass lies beyond.
        let tail = match (wide[0].midpoint(wide[1]), narrow[2].midpoint(narrow[3])) {
            (0.0, tail) | (_, tail @ 0.0) => tail,
            (coarse, fine) => libm::exp(beyond(libm::log(coarse), libm::log(fine))),
        };
        // Beside a jump the tail is not smooth, and an extrapolation would overshoot.
        least = tail.clamp(narrow[5], narrow[0]).min(least);
        points.push((point as f64 * step, least));
    }
    points
}

/// Gives each point its error, by how far the `earlier` estimate must move to agree with it.
fn rows(points: Vec<Point>, earlier: TailCurve, step: f64) -> Vec<Row> {
    let differs = |&(time, tail): &Point| (earlier.tail_at(time) - tail).abs() > JUMP;
    let row = |(index, &(time, tail)): (usize, &Point)| {
        let reaches = |tail: f64| earlier.time_for(tail).unwrap_or(f64::INFINITY);
        let late = reaches(tail * SAME_TAIL) - time;
        // Where the tail has ended, it does not matter how much sooner it did so before.
        let early = if tail > 0.0 { time - reaches(tail / SAME_TAIL) } else { 0.0 };
        // The estimates also agree in the very middle of a jump.
        let near = &points[index.saturating_sub(2)..points.len().min(index + 3)];
        let error = SAFETY * late.max(early).max(0.0) + step / 2.0;
        let is_blurred = near.iter().any(|it| (it.0 - time).abs() < 2.5 * step && differs(it));
        // A grid only smears a jump, so where its tail is level, the true one is.
        let beside = [index.wrapping_sub(1), index + 1].map(|it| points.get(it).map(|it| it.1));
        let is_level = tail == 0.0 || tail == 1.0 || beside.contains(&Some(tail));
        Row { time, tail, error, is_blurred: is_blurred && !is_level }
    };
    points.iter().enumerate().map(row).collect()
}

/// The falls of one law before the `seam`, and those of a `later` one from there on.
fn spliced(mut falls: Vec<Point>, seam: f64, later: &[Point]) -> Vec<Point> {
    falls.retain(|&(time, _)| time < seam);
    let level = falls.last().map_or(1.0, |&(_, tail)| tail);
    falls.push((seam, TailCurve::stepped(later).tail_at(seam).min(level)));
    falls.extend(later.iter().filter(|&&(time, tail)| time > seam && tail < level));
    falls
}
