//! Points of several series that would hide each other.
//!
//! Two are drawn one inside the other, or side by side if just one is hollow. More would make a
//! blob, so they become one grey disc with their number, and the lines that they share become grey
//! too. A disc also counts the points that it would cover.

use super::axis::Axis;
use super::canvas::{Align, Canvas, Point};
use super::mark::{Datum, Mark, Viewport};
use super::style::{GREY, INK, Marker, Pen, WHITE};
use super::text::Font;
use std::collections::BTreeMap;

/// Markers nearer than this, in pixels, cannot be told apart.
const NEAR: f64 = 3.0;
const DISC_RADIUS: f64 = 7.0;
const BEHIND_DISC: f64 = 1.8;
const SHARED: Pen = Pen::new(GREY, 2.5);

/// Points with one x. Most heaps have only one.
struct Heap {
    /// Each with the place of its series in the order of drawing.
    data: Vec<(usize, Datum)>,
    /// The lowest and the highest, in pixels along the y axis.
    low: f64,
    high: f64,
}

impl Heap {
    fn x(&self) -> f64 {
        self.data[0].1.point.0
    }

    fn middle(&self) -> f64 {
        (self.low + self.high) / 2.0
    }

    fn is_counted(&self) -> bool {
        self.data.len() > 2
    }

    fn is_near(&self, above: &Self) -> bool {
        self.x() == above.x() && above.high - self.low < NEAR
    }

    /// Whether the disc of one would hide the other's marker or number, and one disc can stand for
    /// both.
    fn collides_with(&self, above: &Self) -> bool {
        let discs = [self, above].into_iter().filter(|heap| heap.is_counted()).count();
        self.x() == above.x()
            && above.middle() - self.middle() < discs as f64 * DISC_RADIUS
            && above.high - self.low <= 2.0 * DISC_RADIUS
    }
}

/// Joins neighbours among heaps that are sorted, for as long as any belong together.
fn join(heaps: Vec<Heap>, belong_together: fn(&Heap, &Heap) -> bool) -> Vec<Heap> {
    let mut joined: Vec<Heap> = Vec::new();
    for mut heap in heaps {
        while let Some(below) = joined.pop_if(|below| belong_together(below, &heap)) {
            heap.data.extend(below.data);
            heap.low = below.low;
        }
        joined.push(heap);
    }
    joined
}

pub(super) struct Heaps {
    /// Of one point or two, in the order of the series.
    plain: Vec<Vec<Datum>>,
    /// Each with the centre of its disc.
    counted: Vec<(Point, Vec<Datum>)>,
}

impl Heaps {
    /// For a `y` axis of this length.
    pub fn of(marks: &[Mark], y: &Axis, length: f64) -> Self {
        let single = |(index, datum): (usize, Datum)| {
            let height = length * y.place(datum.point.1);
            Heap { data: vec![(index, datum)], low: height, high: height }
        };
        let shown = marks.iter().filter_map(Mark::datum).filter(|datum| y.covers(datum.point.1));
        let mut heaps = Vec::from_iter(shown.enumerate().map(single));
        heaps.sort_by(|left, right| {
            left.x().total_cmp(&right.x()).then(left.low.total_cmp(&right.low))
        });
        let mut heaps = join(join(heaps, Heap::is_near), Heap::collides_with);
        heaps.iter_mut().for_each(|heap| heap.data.sort_by_key(|&(index, _)| index));
        heaps.sort_by_key(|heap| heap.data[0].0);

        let data = |heap: &Heap| Vec::from_iter(heap.data.iter().map(|&(_, datum)| datum));
        let disc = |heap: &Heap| ((heap.x(), y.value_at(heap.middle() / length)), data(heap));
        let (counted, plain): (Vec<_>, Vec<_>) = heaps.into_iter().partition(Heap::is_counted);
        Self {
            plain: plain.iter().map(data).collect(),
            counted: counted.iter().map(disc).collect(),
        }
    }

    pub fn notes(&self) -> impl Iterator<Item = &'static str> {
        let counted = self.counted.iter().map(|(_, heap)| heap);
        self.plain.iter().chain(counted).filter_map(|heap| match heap[..] {
            [_] => None,
            [first, second] if first.is_hollow != second.is_hollow => {
                Some("A hollow and a full marker that coincide stand side by side.")
            }
            [_, _] => Some("Markers that coincide are drawn one inside the other."),
            _ => Some("A number in a grey disc says how many series have about that value."),
        })
    }

    /// The stretches that several of the `marks` have in common, from one grey disc to the next.
    pub fn shared_lines(&self, marks: &[Mark]) -> Vec<Mark> {
        let key = |(x, y): Point| (x.to_bits(), y.to_bits());
        let counted = self.counted.iter().enumerate();
        let members =
            counted.flat_map(|(at, (_, heap))| heap.iter().map(move |it| (key(it.point), at)));
        let heap_of = BTreeMap::from_iter(members);
        let mut lines: BTreeMap<_, usize> = BTreeMap::new();
        for mark in marks {
            let Mark::Line(points, _) = mark else { continue };
            for ends in points.windows(2) {
                if let Some(heaps) = heap_of.get(&key(ends[0])).zip(heap_of.get(&key(ends[1]))) {
                    *lines.entry(heaps).or_default() += 1;
                }
            }
        }
        let line = |(from, to): (&usize, &usize)| vec![self.counted[*from].0, self.counted[*to].0];
        lines.into_iter().filter(|it| it.1 > 1).map(|it| Mark::Line(line(it.0), SHARED)).collect()
    }

    /// The grey discs come last, so that nothing hides their numbers.
    pub fn draw(&self, canvas: &mut Canvas, frame: Viewport, markers: &[&Mark]) {
        self.draw_uncounted(canvas, frame);
        for mark in markers {
            match **mark {
                // It must reach out from behind a disc.
                Mark::Marker(point, Marker::Plus, colour) if !self.counted.is_empty() => {
                    let Some(place) = frame.place(point) else { continue };
                    canvas.scaled_marker(place, Marker::Plus, colour, BEHIND_DISC);
                }
                _ => mark.draw(canvas, frame),
            }
        }
        for (centre, heap) in &self.counted {
            let Some(place) = frame.place(*centre) else { continue };
            if heap.iter().any(|datum| datum.is_crossed) {
                canvas.scaled_marker(place, Marker::Cross, INK, BEHIND_DISC);
            }
            canvas.disc(place, if heap.len() < 10 { DISC_RADIUS } else { DISC_RADIUS + 1.5 }, GREY);
            let font = Font { colour: WHITE, ..Font::HEADING };
            canvas.text(place, &heap.len().to_string(), font, Align::Centre);
        }
    }

    fn draw_uncounted(&self, canvas: &mut Canvas, frame: Viewport) {
        for heap in &self.plain {
            match heap[..] {
                [only] => only.draw(canvas, frame, 1.0),
                // Nested, both would seem to be hollow.
                [first, second] if first.is_hollow != second.is_hollow => {
                    for (datum, aside) in [(first, -4.5), (second, 4.5)] {
                        let at = |point| {
                            let (x, y) = (frame.at)(point);
                            (x + aside, y)
                        };
                        datum.draw(canvas, Viewport { at: &at, ..frame }, 1.0);
                    }
                }
                [outer, inner] => {
                    outer.draw(canvas, frame, 1.45);
                    inner.draw(canvas, frame, 0.75);
                }
                _ => {}
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::draw::Style;
    use proptest::prelude::*;

    /// On an axis with a pixel for each unit.
    fn heaps_at(heights: &[f64]) -> Heaps {
        let datum = |&height| Datum {
            point: (0.0, height),
            style: Style::numbered(0),
            is_hollow: false,
            is_crossed: false,
        };
        let marks = Vec::from_iter(heights.iter().map(datum).map(Mark::Datum));
        Heaps::of(&marks, &Axis::linear("", [0.0, 100.0]), 100.0)
    }

    fn counts(heaps: &Heaps) -> (Vec<usize>, Vec<usize>) {
        let counted = heaps.counted.iter().map(|(_, heap)| heap.len());
        (heaps.plain.iter().map(Vec::len).collect(), counted.collect())
    }

    #[test]
    fn a_disc_counts_the_markers_and_discs_that_it_would_hide() {
        assert_eq!(counts(&heaps_at(&[46.0, 50.0, 50.0, 50.0, 54.0])), (vec![], vec![5]));
        assert_eq!(counts(&heaps_at(&[50.0, 50.0, 50.0, 59.0, 59.0, 59.0])), (vec![], vec![6]));
        assert_eq!(counts(&heaps_at(&[50.0, 50.0, 50.0, 58.0])), (vec![1], vec![3]));
        assert_eq!(counts(&heaps_at(&[50.0, 54.0, 58.0])), (vec![1, 1, 1], vec![]));
    }

    proptest! {
        #![proptest_config(crate::tests::seeded(200))]

        #[test]
        fn each_point_is_drawn_once_or_lies_under_the_disc_that_counts_it(
            heights in prop::collection::vec(30.0..70.0, 1..16),
        ) {
            let heaps = heaps_at(&heights);
            let (plain, counted) = counts(&heaps);
            prop_assert_eq!(plain.iter().chain(&counted).sum::<usize>(), heights.len());
            for ((_, centre), heap) in &heaps.counted {
                for datum in heap {
                    prop_assert!((datum.point.1 - centre).abs() <= DISC_RADIUS + 1e-9);
                }
            }
        }
    }
}
