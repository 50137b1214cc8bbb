//! `index.html`: everything about a run on one page that shows without any other file.

use super::charts::DrawnChart;
use super::formats::Formats;
use super::html::{document, escape, links};
use super::incidents::Incident;
use super::table::{self, Column, Need, Table};
use super::verdict::{self, Reach};
use super::{Report, Words, answer, cases, comparison, target};
use crate::metrics::Standing;

fn list(items: impl IntoIterator<Item = String>) -> String {
    format!(
        "<ul>{}</ul>\n",
        items.into_iter().map(|item| format!("<li>{item}</li>")).collect::<String>()
    )
}

/// It is there twice, since a narrow screen needs its panels one below the other.
fn chart_html(chart: &DrawnChart, formats: &Formats) -> String {
    format!(
        "<h2>{}</h2>\n<figure id=\"{}\">\n<div class=\"wide\">{}</div>\n<div class=\"narrow\">{}</div>\n\
         <figcaption>{} {}\n{}</figcaption>\n</figure>\n",
        escape(&chart.heading),
        escape(&chart.name),
        chart.wide_svg,
        chart.narrow_svg,
        escape(&chart.notes.join(" ")),
        links(&formats.files(&chart.name)),
        folded("About the bounds", &chart.fine_print)
    )
}

fn words_html(Words { heading, brief, details }: &Words) -> String {
    format!(
        "<p><b>{}</b></p>\n{}{}",
        escape(heading),
        lines(brief),
        folded("Case by case", details)
    )
}

fn lines(lines: &[String]) -> String {
    if lines.is_empty() { String::new() } else { list(lines.iter().map(|line| escape(line))) }
}

fn folded(summary: &str, details: &[String]) -> String {
    match details {
        [] => String::new(),
        _ => format!("<details><summary>{summary}</summary>\n{}</details>\n", lines(details)),
    }
}

/// On a narrow screen, one cell that stays in view takes the place of the columns that name a case.
fn table_html(table: &Table, has_joint_names: bool) -> String {
    let labels = table.columns[1..].iter().take_while(|column| column.need == Need::Label).count();
    let row = |tag: &str, cell: &dyn Fn(&Column) -> String| {
        let cells = table.columns.iter().enumerate().map(|(place, column)| {
            let classes = [(column.is_numeric, "number"), (place <= labels, "name")];
            let classes = Vec::from_iter(classes.iter().filter(|it| it.0).map(|it| it.1)).join(" ");
            format!("<{tag} class=\"{classes}\">{}</{tag}>", escape(&cell(column)))
        });
        let joint = has_joint_names.then(|| {
            let names = Vec::from_iter(table.columns[..=labels].iter().map(cell)).join(" · ");
            format!("<{tag} class=\"joint\">{}</{tag}>", escape(&names))
        });
        format!("<tr>{}</tr>\n", String::from_iter(joint.into_iter().chain(cells)))
    };
    let body: String =
        (0..table.rows()).map(|index| row("td", &|column| column.short_cell(index))).collect();
    format!(
        "<div class=\"scrolls\" tabindex=\"0\"><table>\n<thead>{}</thead>\n<tbody>\n{body}</tbody></table></div>\n\
         <p class=\"setting\">{}</p>\n",
        row("th", &|column| column.title.clone()),
        escape(&Vec::from_iter(table.all_notes().cloned()).join(" "))
    )
}

/// The title, the setting and the verdict.
fn opening(report: &Report) -> String {
    let scenario = report.scenario;
    let reach = Reach::of(report);
    let class = match report.standing() {
        Standing::Held if reach.is_complete => "held",
        Standing::Held | Standing::Inconclusive => "doubtful",
        Standing::Broken => "broken",
    };
    let mut body = format!(
        "<h1>{}</h1>\n<p class=\"setting\">{}</p>\n",
        escape(&scenario.title),
        escape(&table::setting(report))
    );
    for reading in &scenario.readings {
        body += &format!("<p class=\"setting\">{}</p>\n", escape(reading));
    }
    let answers = [target::words(report), answer::fastest(report)];
    body += &format!(
        "<div class=\"verdict {class}\">{}<p><b>{}</b></p>\n{}<p>{}</p></div>\n",
        String::from_iter(answers.iter().flatten().map(words_html)),
        escape(&reach.sentence),
        lines(&reach.details),
        escape(&verdict::of_promises(report).replace('`', ""))
    );
    body
}

/// The part of the page that a notebook shows above the charts.
pub(crate) fn overview(report: &Report) -> String {
    let opening = opening(report).replace("h1>", "h3>");
    opening + &table_html(&cases::table(report).without_displaced(), false)
}

/// `files` are the results besides the charts, and `command` repeats the run.
pub(crate) fn render(
    report: &Report,
    charts: &[DrawnChart],
    formats: &Formats,
    files: &[String],
    incidents: &[Incident],
    command: &str,
) -> String {
    let scenario = report.scenario;
    let mut body = opening(report);
    if !incidents.is_empty() {
        body += &list(incidents.iter().map(|Incident { sentence, command }| {
            format!("{}<pre>{}</pre>", escape(&sentence.replace('`', "")), escape(command))
        }));
    }
    body.extend(comparison::words(report).as_ref().map(words_html));
    body += &format!("<p>Files: {}</p>\n", links(files));
    body.extend(charts.iter().map(|chart| chart_html(chart, formats)));
    body += "<h2>Cases</h2>\n";
    body += &table_html(&cases::table(report).without_displaced(), true);
    body += &folded(verdict::UNPROMISED_HEADING, &verdict::unpromised(report));
    body += &format!("<h2>Scenario</h2>\n<pre>{}</pre>\n", escape(scenario.source.trim_end()));
    body += &format!(
        "<h2>To repeat this run</h2>\n<p>In the scenario's folder, with rumorsim {}:</p>\n\
         <pre>{}</pre>\n",
        env!("CARGO_PKG_VERSION"),
        escape(command)
    );
    document(&scenario.title, "", &body)
}
