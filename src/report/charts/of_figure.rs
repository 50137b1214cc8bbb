//! One figure of the summary against the sweep: `completion.svg`, `share-informed.svg`, and the
//! scenario's own charts.

use super::layout::{Layout, PanelCases};
use super::{against_sweep, scales, theory};
use crate::metrics::{Figure, Metric, Statistic, TimeFigures};
use crate::report::draw::{Drawing, Mark, Panel, Point, Sheet};

pub(super) fn draw(layout: &Layout, figure: Figure) -> Drawing {
    FigureChart { layout, figure, has_bands: false }.draw()
}

/// With a band of percentiles around the mean.
pub(super) fn mean_time(layout: &Layout, time: Metric) -> Drawing {
    let has_bands = layout.report.scenario.trials > 1;
    FigureChart { layout, figure: Figure::Of(time, Statistic::Mean), has_bands }.draw()
}

/// A note, if the figure is a percentile with too few trials behind it.
pub(super) fn thinness(layout: &Layout, figure: Figure) -> Option<String> {
    let Figure::Of(_, statistic) = figure else { return None };
    let needed = statistic.trials_needed();
    let is_thin = layout.all_cases().any(|case| layout.summary(case).is_thin(statistic));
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
        against_sweep::explain_series(layout, !self.figure.is_share(), &mut sheet);
        if layout.all_cases().any(|case| self.interval(case).is_some()) {
            sheet.note(
                "Markers are means, with 95% confidence intervals where those are larger than the marker.",
            );
        }
        if self.has_bands {
            sheet.note("Shading runs from the 5th to the 95th percentile.");
        }
        sheet.notes.extend(thinness(layout, self.figure));
        let is_spread = self.figure.metric() == Some(Metric::Spread);
        if is_spread && layout.all_cases().any(|case| layout.summary(case).missed() > 0) {
            sheet.note("A trial that missed live nodes counts with the last one that it reached.");
        }
        let panels = layout.groups.iter().map(|group| self.panel(group, &mut sheet)).collect();
        layout.drawing(sheet, panels, layout.grid)
    }

    fn value(&self, case: usize) -> Option<f64> {
        self.layout.summary(case).figure(self.figure).map(f64::from)
    }

    /// The times whose mean is drawn.
    fn times(&self, case: usize) -> Option<&TimeFigures> {
        let Figure::Of(metric, Statistic::Mean) = self.figure else { return None };
        let figures = self.layout.summary(case).finished.as_ref()?;
        self.figure.is_time().then(|| figures.time(metric))
    }

    fn interval(&self, case: usize) -> Option<[f64; 2]> {
        let times = self.times(case)?;
        times.ci95.map(|half| [times.mean - half, times.mean + half])
    }

    fn band(&self, case: usize) -> Option<[f64; 2]> {
        self.times(case).filter(|_| self.has_bands).map(|times| [times.p05, times.p95])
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
        let mut marks = against_sweep::marks(layout, group, &value, !figure.is_share(), sheet);
        for series in 0..layout.series.len() {
            marks.extend(self.whiskers_and_bands(group, series));
            marks.extend(theory::marks(layout, group, series, figure, sheet));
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
        let extras: Vec<_> =
            alike.iter().flat_map(|group| group.all_cases()).flat_map(extras_of).collect();
        let values = against_sweep::values(alike, &value);
        let options = &layout.options.y;
        let y = match figure.is_share() {
            true => scales::share_axis(title, &values.concat(), options),
            false => scales::y_axis(title, &values, &extras, options, sheet),
        };
        if group.all_cases().filter_map(value).any(|value| !y.covers(value)) {
            sheet.note("Some points lie beyond the limits of the y axis.");
        }
        let excuse = against_sweep::excuse(layout, group, &value);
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
