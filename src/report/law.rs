//! What `sim law` gives: a table, `law.csv` and a chart of the tails.

use super::charts::thin;
use super::draw::{Axis, Drawing, Key, Mark, Panel, Point, Sheet, Size, Style, staircase};
use super::table::{self, Column, Table};
use super::{files, unit_of, with_unit};
use crate::analysis::{Depth, Law};
use crate::numbers::rounded;
use crate::prose::shorten;
use crate::scenario::{Description, Sweep};

const MAX_CURVES: usize = 12;
const MAX_POINTS: usize = 600;

/// The cases that have a law.
pub(crate) struct Laws<'a> {
    scenario: &'a Description,
    sweep: Sweep,
    /// At least one, each with the number of its case.
    known: Vec<(usize, Law)>,
}

/// The line of a law's tails.
pub(super) fn curve(law: &Law) -> Vec<Point> {
    let points: Vec<_> = law.points().collect();
    if law.grid().is_some() || points.len() > MAX_POINTS {
        return thin(&points, MAX_POINTS);
    }
    staircase(1.0, points.into_iter())
}

impl<'a> Laws<'a> {
    pub fn new(scenario: &'a Description, known: Vec<(usize, Law)>) -> Self {
        Self { scenario, sweep: Sweep::of(&scenario.cases), known }
    }

    fn cases(&self) -> Vec<usize> {
        self.known.iter().map(|&(case, _)| case).collect()
    }

    /// In pieces, since a large sweep has millions of rows.
    pub fn csv(&self) -> impl Iterator<Item = Vec<u8>> {
        #[derive(serde::Serialize)]
        struct Row {
            case: usize,
            time: f64,
            tail: f64,
        }
        self.known.iter().enumerate().map(|(index, &(case, ref law))| {
            files::to_csv(law.points().map(|(time, tail)| Row { case, time, tail }), index == 0)
        })
    }

    pub fn setting(&self) -> String {
        table::shared(self.scenario, &self.sweep).join(" · ")
    }

    pub fn table(&self) -> Table {
        let column = |title: &str, cell: &dyn Fn(usize, &Law) -> String| {
            Column::numbers(title, self.known.iter().map(|(case, law)| cell(*case, law)))
        };
        let time_for =
            |law: &Law, tail| law.time_for(tail).map_or("–".into(), |time| rounded(time, 4));
        let nodes = |case: usize| f64::from(self.scenario.cases[case].nodes);
        let mut columns = table::naming(&self.sweep, &self.cases());
        columns.extend([
            column("mean", &|_, law| rounded(law.mean(), if law.grid().is_some() { 5 } else { 7 })),
            column("std dev", &|_, law| rounded(law.std_dev(), 3)),
            column("1e-2", &|_, law| time_for(law, 1e-2)),
            column("1/n", &|case, law| time_for(law, nodes(case).recip())),
            column("1e-9", &|_, law| time_for(law, 1e-9)),
            column("1e-30", &|_, law| time_for(law, Depth::FULL.floor)),
        ]);
        let time =
            with_unit("completion time", &shorten(&unit_of(self.scenario, self.cases()), 40));
        let mut notes =
            vec![format!("The last four are the {time} that a run exceeds with that probability.")];
        let grids = || self.known.iter().filter_map(|(_, law)| Some((law.grid()?, law.mean())));
        if let Some(worst) = grids().map(|((_, error), mean)| error / mean).reduce(f64::max) {
            let step = grids().map(|((step, _), _)| step).fold(0.0, f64::max);
            notes.push(format!(
                "Random delays lie on a grid with steps of up to {}. Halving them moves a mean by \
                 at most {}%.",
                rounded(step, 3),
                rounded(100.0 * worst, 1)
            ));
        }
        Table { columns, notes }
    }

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
    fn panel(&self, laws: &[(usize, &(usize, Law))], sheet: &mut Sheet) -> Panel {
        let floor = Depth::FULL.floor;
        let mut marks = Vec::new();
        for &(index, &(case, ref law)) in laws {
            let style = Style::numbered(index);
            let points = curve(law).into_iter().map(|(time, tail)| (time, tail.max(floor)));
            marks.push(Mark::Line(points.collect(), style.pen()));
            // Each curve has its markers at heights of its own, so that equal ones both show.
            for decades in [3.0, 13.0, 23.0].map(|first| first + 0.5 * index as f64) {
                let tail = libm::exp10(-decades);
                let marker = |time| Mark::Marker((time, tail), style.marker, style.colour);
                marks.extend(law.time_for(tail).map(marker));
            }
            if self.scenario.cases.len() > 1 {
                let key = Key::marker(self.name(case), style.marker, style.colour);
                sheet.explain(Key { pen: Some(style.pen()), ..key });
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
