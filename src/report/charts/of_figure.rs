//! One figure of the summary against the sweep: `completion.svg`, `share-informed.svg`, and the
//! scenario's own charts.

use super::deadline::{self, DeadlineMark};
use super::layout::{Layout, PanelCases};
use super::{against_sweep, curves, scales, theory};
use crate::metrics::{Figure, Metric, SampleFigures, Statistic};
use crate::model::Measure;
use crate::report::draw::{Drawing, Mark, Panel, Point, Sheet};

pub(super) const BEYOND_THE_AXIS: &str = "Some points lie beyond the limits of the y axis.";

/// More bands could not be told apart where they overlap. The distributions have their own chart.
const MAX_BANDS: usize = 3;

pub(super) fn draw(layout: &Layout, figure: Figure) -> Drawing {
    FigureChart { layout, figure, has_bands: false }.draw()
}

/// With a band of percentiles around the mean.
pub(super) fn mean_time(layout: &Layout, time: Metric) -> Drawing {
    // Under names, bands stand side by side.
    let has_room = layout.x.quantity.is_none() || layout.series.len() <= MAX_BANDS;
    let has_bands = has_room && layout.report.scenario.trials > 1;
    FigureChart { layout, figure: Figure::Of(time, Statistic::Mean), has_bands }.draw()
}

/// A note, if the figure is a percentile with too few trials behind it.
pub(super) fn thinness(layout: &Layout, figure: Figure) -> Option<String> {
    let needed = figure.statistic()?.trials_needed();
    let is_thin = layout.all_cases().any(|case| layout.summary(case).is_thin(figure));
    is_thin.then(|| format!("There are too few trials for this percentile, which needs {needed}."))
}

struct FigureChart<'a> {
    layout: &'a Layout<'a>,
    figure: Figure,
    has_bands: bool,
}

impl FigureChart<'_> {
    fn draw(&self) -> Drawing {
        let layout = self.layout;
        let mut sheet = layout.sheet();
        against_sweep::explain_series(
            layout,
            !self.figure.is_share(),
            layout.series_are_x,
            &mut sheet,
        );
        if layout.all_cases().any(|case| self.interval(case).is_some()) {
            sheet.note(
                "Markers are means, with 95% confidence intervals where those are larger than the marker.",
            );
        }
        if layout.all_cases().any(|case| self.band(case).is_some()) {
            sheet.note("Shading runs from the 5th to the 95th percentile.");
        }
        sheet.notes.extend(thinness(layout, self.figure));
        let panels = layout.groups.iter().map(|group| self.panel(group, &mut sheet)).collect();
        layout.drawing(sheet, panels, layout.grid)
    }

    fn has_place(&self, case: usize) -> bool {
        against_sweep::reason_to_set_apart(self.layout.summary(case), self.figure).is_none()
    }

    fn value(&self, case: usize) -> Option<f64> {
        self.layout
            .summary(case)
            .figure(self.figure)
            .map(f64::from)
            .filter(|_| self.has_place(case))
    }

    /// The values whose mean is drawn.
    fn sample(&self, case: usize) -> Option<&SampleFigures> {
        let is_drawn = self.figure.statistic() == Some(Statistic::Mean) && self.has_place(case);
        self.layout.summary(case).sample(self.figure).filter(|_| is_drawn)
    }

    /// Whether the target's deadline bears on the figure.
    fn has_deadline(&self) -> bool {
        let target = self.layout.report.measuring.target;
        match self.figure {
            _ if self.figure.statistic() == Some(Statistic::Ci95) => false,
            Figure::Measured(Measure::TimeTo(share), _) => {
                target.is_some_and(|it| it.share == share)
            }
            figure => figure.metric() == Some(Metric::Spread),
        }
    }

    fn interval(&self, case: usize) -> Option<[f64; 2]> {
        let sample = self.sample(case)?;
        sample.ci95.map(|half| [sample.mean - half, sample.mean + half])
    }

    fn band(&self, case: usize) -> Option<[f64; 2]> {
        self.sample(case)
            .filter(|_| self.has_bands)
            .map(|it| [5.0, 95.0].map(|end| it.percentile(end)))
    }

    fn title(&self, group: &PanelCases) -> String {
        match &self.layout.options.y.label {
            Some(label) => label.clone(),
            None if self.figure.is_time() => {
                self.layout.time_title(&self.figure.label(), group.all_cases())
            }
            None => self.figure.label(),
        }
    }

    fn panel(&self, group: &PanelCases, sheet: &mut Sheet) -> Panel {
        let Self { layout, figure, .. } = *self;
        let value = |case| self.value(case);
        let mut marks = against_sweep::marks(layout, group, figure, &value, sheet);
        for series in 0..layout.series.len() {
            marks.extend(self.whiskers_and_bands(group, series));
        }

        // Panels with the same unit share their scale, so that they can be compared by eye.
        let title = self.title(group);
        let alike: Vec<_> =
            layout.groups.iter().filter(|other| self.title(other) == title).collect();
        let extras_of = |case| {
            let tops =
                [self.interval(case).map(|[_, high]| high), theory::bound(layout, case, figure)];
            let ends = tops.into_iter().chain([theory::exact_mean(layout, case, figure)]).flatten();
            ends.chain(self.band(case).into_iter().flatten())
        };
        let mut extras: Vec<_> =
            alike.iter().flat_map(|group| group.all_cases()).flat_map(extras_of).collect();
        extras.extend(alike.iter().flat_map(|group| curves::heights(layout, group)));
        let mut values = against_sweep::values(alike, &value);
        let is_of_target =
            matches!(figure, Figure::TargetShare | Figure::TargetLow | Figure::TargetHigh);
        if let Some(target) = layout.report.measuring.target.filter(|_| is_of_target) {
            values.push(vec![target.probability]);
            marks.push(deadline::probability(target, sheet));
        }
        let deadline =
            self.has_deadline().then(|| DeadlineMark::near(layout.report, &values.concat(), sheet));
        if let Some(deadline) = deadline.flatten() {
            extras.push(deadline.0);
            marks.push(deadline.level());
        }
        let options = &layout.options.y;
        let y = match figure.is_share() {
            true => scales::share_axis(title, &values.concat(), options),
            false => scales::y_axis(title, &values, &extras, options, sheet),
        };
        if group.all_cases().filter_map(value).any(|value| !y.covers(value)) {
            sheet.note(BEYOND_THE_AXIS);
        }
        for series in 0..layout.series.len() {
            marks.extend(theory::marks(layout, group, series, figure, &y, sheet));
        }
        marks.extend(curves::marks(layout, group, &y, sheet));
        let excuse = against_sweep::excuse(layout, group, figure, &value);
        Panel { title: group.title.clone(), x: layout.x_axis(), y, marks, excuse }
    }

    fn whiskers_and_bands(&self, group: &PanelCases, series: usize) -> Vec<Mark> {
        let colour = self.layout.series[series].style.colour;
        let places = against_sweep::places(self.layout, group, series);
        let whisker = |&(case, x): &(usize, f64)| {
            self.interval(case).map(|[low, high]| Mark::Whisker { x, low, high, colour })
        };
        let mut marks: Vec<_> = places.iter().filter_map(whisker).collect();
        let [lower, upper] = [0, 1].map(|end| {
            against_sweep::stretches(self.layout, group, series, &|case| {
                Some(self.band(case)?[end])
            })
        });
        for (lower, upper) in lower.into_iter().zip(upper) {
            let outline: Vec<Point> = upper.into_iter().chain(lower.into_iter().rev()).collect();
            marks.push(Mark::Band(outline, colour));
        }
        marks
    }
}
