//! `law.svg`: the tails of exact laws.

use super::layout::thin;
use crate::analysis::{Depth, Law};
use crate::prose::shorten;
use crate::report::draw::{
    Axis, Drawing, LegendKey, Mark, Panel, Point, Sheet, Size, Style, staircase,
};
use crate::report::law::Laws;
use crate::report::{unit_of, with_unit};

const MAX_CURVES: usize = 12;
/// A line keeps its first and its last point in each cell of this size.
const CELLS_ACROSS: f64 = 400.0;
const CELLS_TO_A_DECADE: f64 = 10.0;

/// The line of a law's tails, as far as it `is_shown`.
pub(super) fn curve(law: &Law, is_shown: impl Fn(Point) -> bool) -> Vec<Point> {
    let points: Vec<_> = law.points().collect();
    let mut line =
        if law.grid_error().is_some() { points } else { staircase(1.0, points.into_iter()) };
    line.retain(|&point| is_shown(point));
    // Evenly thinned, a line of steep falls and long levels would lose its corners.
    let [start, end] = [line.first(), line.last()].map(|point| point.map_or(0.0, |it| it.0));
    let cell = |&(time, tail): &Point| {
        (
            (CELLS_ACROSS * (time - start) / (end - start)) as i32,
            (CELLS_TO_A_DECADE * libm::log10(tail)) as i32,
        )
    };
    let in_cells = line.chunk_by(|left, right| cell(left) == cell(right));
    in_cells.flat_map(|points| thin(points, 2)).collect()
}

impl Laws<'_> {
    pub fn chart(&self) -> String {
        let mut sheet = Sheet {
            title: self.scenario.title.clone(),
            subtitle: format!("Exact law · {}", self.setting()).trim_end_matches([' ', '·']).into(),
            ..Sheet::default()
        };
        let drawn = thin(&Vec::from_iter(&self.known), MAX_CURVES);
        if drawn.len() < self.known.len() {
            let (drawn, all) = (drawn.len(), self.known.len());
            sheet.note(format!("{drawn} of the {all} laws are drawn; law.csv has them all."));
        }
        let styled = drawn.into_iter().enumerate();
        let (in_rounds, timed): (Vec<_>, Vec<_>) =
            styled.partition(|(_, (case, _))| self.scenario.cases[*case].in_rounds());
        let panels = [in_rounds, timed].into_iter().filter(|laws| !laws.is_empty());
        let panels: Vec<_> = panels.map(|laws| self.panel(&laws, &mut sheet)).collect();
        let columns = panels.len();
        Drawing::new(sheet, panels, columns).render(Size::Natural)
    }

    /// Takes each law with its place in the legend.
    fn panel(&self, laws: &[(usize, &(usize, &Law))], sheet: &mut Sheet) -> Panel {
        let floor = Depth::FULL.floor;
        let mut marks = Vec::new();
        for &(index, &(case, law)) in laws {
            let style = Style::numbered(index);
            let points =
                curve(law, |_| true).into_iter().map(|(time, tail)| (time, tail.max(floor)));
            marks.push(Mark::Line(points.collect(), style.pen()));
            // Each curve has its markers at heights of its own, so that equal ones both show.
            for decades in [3.0, 13.0, 23.0].map(|first| first + 0.5 * index as f64) {
                let tail = libm::exp10(-decades);
                let marker = |time| Mark::Marker((time, tail), style.marker, style.colour);
                marks.extend(law.time_for(tail).map(marker));
            }
            if self.scenario.cases.len() > 1 {
                let key = LegendKey::marker(self.name(case), style.marker, style.colour);
                sheet.explain(LegendKey { pen: Some(style.pen()), ..key });
            }
        }
        let cases = || laws.iter().map(|(_, (case, _))| *case);
        let ends = laws.iter().filter_map(|(_, (_, law))| Some(law.points().last()?.0));
        let title = with_unit("time", &unit_of(self.scenario, cases()));
        let x = Axis::linear(title, ends.chain([0.0]))
            .whole(cases().all(|case| self.scenario.cases[case].in_rounds()));
        Panel {
            title: String::new(),
            x: x.padded(0.0, 0.02),
            y: Axis::tight_logarithmic("probability that a run is not complete", [floor, 1.0]),
            marks,
            excuse: None,
        }
    }

    /// What tells a case from the others.
    fn name(&self, case: usize) -> String {
        let phrases = self.sweep.varying().filter_map(|part| part.phrase(part.of_case[case]));
        shorten(&Vec::from_iter(phrases).join(", "), 160)
    }
}
