//! Cutting shapes off above and below a plot. Nothing is moved to the edge, where it would show a
//! value that it does not have.

use super::canvas::Point;

/// The heights between which a plot lies, in pixels.
#[derive(Clone, Copy)]
pub(super) struct Clip {
    pub top: f64,
    pub bottom: f64,
}

impl Clip {
    pub fn holds(self, (_, y): Point) -> bool {
        (self.top - 1e-6..=self.bottom + 1e-6).contains(&y)
    }

    pub fn clamp(self, (x, y): Point) -> Point {
        (x, y.clamp(self.top, self.bottom))
    }

    /// The pieces of a line that are inside.
    pub fn line(self, points: &[Point]) -> Vec<Vec<Point>> {
        let points = self.with_crossings(points);
        points
            .split(|&point| !self.holds(point))
            .filter(|piece| piece.len() > 1)
            .map(Vec::from)
            .collect()
    }

    pub fn area(self, outline: &[Point]) -> Vec<Point> {
        self.with_crossings(outline).into_iter().map(|point| self.clamp(point)).collect()
    }

    /// Adds the points at which a line crosses an edge.
    fn with_crossings(self, points: &[Point]) -> Vec<Point> {
        let mut all = Vec::from_iter(points.first().copied());
        for (&from, &to) in points.iter().zip(points.iter().skip(1)) {
            let edges =
                if from.1 < to.1 { [self.top, self.bottom] } else { [self.bottom, self.top] };
            for edge in edges.into_iter().filter(|edge| (from.1 - edge) * (to.1 - edge) < 0.0) {
                all.push((from.0 + (to.0 - from.0) * (edge - from.1) / (to.1 - from.1), edge));
            }
            all.push(to);
        }
        all
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_that_leaves_and_returns_keeps_its_slopes() {
        let clip = Clip { top: 0.0, bottom: 10.0 };
        let pieces = clip.line(&[(0.0, 5.0), (2.0, 15.0), (6.0, -5.0)]);
        assert_eq!(pieces, [[(0.0, 5.0), (1.0, 10.0)], [(3.0, 10.0), (5.0, 0.0)]]);
    }
}
