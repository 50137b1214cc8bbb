//! `index.html`: everything about a run on one page that needs no other file.

use super::Report;
use super::charts::Chart;
use super::incidents::Incident;
use super::table::{self, Table};
use crate::problem::printable;
use crate::run::{SIGNATURE, Standing};

const STYLE: &str = include_str!("page.css");

fn escape(text: &str) -> String {
    let lines: Vec<_> = text.replace('\t', "    ").split('\n').map(printable).collect();
    lines
        .join("\n")
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    format!(
        "<ul>{}</ul>\n",
        items.into_iter().map(|item| format!("<li>{item}</li>")).collect::<String>()
    )
}

fn table_html(table: &Table) -> String {
    let row = |tag: &str, cell: &dyn Fn(&table::Column) -> &String| {
        let cells = table.columns.iter().map(|column| {
            format!(
                "<{tag}{}>{}</{tag}>",
                if column.is_numeric { " class=\"number\"" } else { "" },
                escape(cell(column))
            )
        });
        format!("<tr>{}</tr>\n", cells.collect::<String>())
    };
    let body: String =
        (0..table.rows()).map(|index| row("td", &|column| &column.cells[index])).collect();
    format!(
        "<div class=\"wide\"><table>\n<thead>{}</thead>\n<tbody>\n{body}</tbody></table></div>\n",
        row("th", &|column| &column.title)
    )
}

/// `command` repeats the run.
pub(crate) fn render(
    report: &Report,
    charts: &[Chart],
    incidents: &[Incident],
    command: &str,
) -> String {
    let scenario = report.scenario;
    let class = match report.standing() {
        Standing::Held => "held",
        Standing::Inconclusive => "inconclusive",
        Standing::Broken => "broken",
    };
    let mut body = format!(
        "<h1>{}</h1>\n<p class=\"setting\">{}</p>\n",
        escape(&scenario.title),
        escape(&table::setting(report))
    );
    body += &format!("<p class=\"verdict {class}\">{}</p>\n", escape(&table::verdict(report)));
    if !incidents.is_empty() {
        body += &list(incidents.iter().map(|Incident { sentence, command }| {
            format!("{}<pre>{}</pre>", escape(&sentence.replace('`', "")), escape(command))
        }));
    }
    for chart in charts {
        body +=
            &format!("<h2>{}</h2>\n<figure class=\"wide\">{}</figure>\n", chart.heading, chart.svg);
    }
    body += &format!("<h2>Cases</h2>\n{}", table_html(&Table::of(report)));
    let findings = table::findings(report);
    if !findings.is_empty() {
        body += &format!(
            "<p>{}</p>\n{}",
            table::FINDINGS_HEADING,
            list(findings.iter().map(|finding| escape(finding)))
        );
    }
    body += &format!("<h2>Scenario</h2>\n<pre>{}</pre>\n", escape(scenario.source.trim_end()));
    body += &format!(
        "<h2>To repeat this run</h2>\n<p>In the scenario's folder, with rumorsim {}:</p>\n\
         <pre>{}</pre>\n",
        env!("CARGO_PKG_VERSION"),
        escape(command)
    );
    format!(
        "<!doctype html>\n{SIGNATURE}\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n{body}</body>\n</html>\n",
        escape(&scenario.title)
    )
}
