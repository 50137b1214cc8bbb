//! Random matrices, written in every shape and style, are read back as they were.

use super::matrix;
use crate::tests::seeded;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

#[derive(Clone, Copy, Debug, PartialEq)]
enum GivenCells {
    Square,
    Lower,
    Upper,
    /// Without the diagonal.
    StrictLower,
    StrictUpper,
    List,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Names {
    None,
    Rows,
    Columns,
    Both,
    /// The header is behind `#`.
    Comment,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum FileStyle {
    Commas,
    /// With decimal commas.
    Semicolons,
    /// With a unit in every cell.
    Tabs,
    /// A triangle's rows are ragged.
    Spaces,
    Markdown,
    JsonRows,
    /// Records for a list, and else nested objects.
    JsonObjects,
}

const SITES: [&str; 7] = ["oslo", "us-east-1", "Köln", "r7", "lima", "AP_south", "pune"];

/// Delays between different sites are at least 1, and those within one are 0.
fn delays(sites: usize, eighths: &[u32], is_symmetric: bool) -> Vec<f64> {
    let delay = |from: usize, to: usize| match (from == to, is_symmetric) {
        (true, _) => 0.0,
        (_, true) => f64::from(eighths[from.min(to) * sites + from.max(to)]) / 8.0,
        _ => f64::from(eighths[from * sites + to]) / 8.0,
    };
    (0..sites * sites).map(|cell| delay(cell / sites, cell % sites)).collect()
}

fn is_given(shape: GivenCells, from: usize, to: usize) -> bool {
    match shape {
        GivenCells::Square | GivenCells::List => true,
        GivenCells::Lower => to <= from,
        GivenCells::Upper => to >= from,
        GivenCells::StrictLower => to < from,
        GivenCells::StrictUpper => to > from,
    }
}

fn number(delay: f64, style: FileStyle) -> String {
    match style {
        FileStyle::Semicolons => format!("{delay:.4}").replace('.', ","),
        FileStyle::Tabs => format!("{delay} ms"),
        _ => delay.to_string(),
    }
}

/// The header, if there is one, and the rows.
fn cells(
    delays: &[f64],
    shape: GivenCells,
    names: Names,
    style: FileStyle,
) -> (Option<Vec<String>>, Vec<Vec<String>>) {
    let sites = delays.len().isqrt();
    let name = |site: usize| match style {
        FileStyle::Markdown => format!("**{}**", SITES[site]),
        FileStyle::JsonRows => format!("{:?}", SITES[site]),
        _ => SITES[site].to_owned(),
    };
    let cell = |from: usize, to: usize| {
        if is_given(shape, from, to) {
            number(delays[from * sites + to], style)
        } else {
            String::new()
        }
    };
    let has_header = [Names::Columns, Names::Both, Names::Comment].contains(&names);
    if shape == GivenCells::List {
        // Only a header can turn the direction round.
        let link = |from, to| {
            if has_header {
                vec![cell(from, to), name(to), name(from)]
            } else {
                vec![name(from), name(to), cell(from, to)]
            }
        };
        let rows = (0..sites * sites).map(|pair| link(pair / sites, pair % sites));
        let quote = if style == FileStyle::JsonRows { "\"" } else { "" };
        let header = ["rtt", "dst", "src"].map(|name| format!("{quote}{name}{quote}"));
        return (has_header.then(|| header.into()), rows.collect());
    }
    let has_labels = [Names::Rows, Names::Both, Names::Comment].contains(&names);
    let corner = has_labels
        .then(|| if style == FileStyle::JsonRows { "\"\"".into() } else { String::new() });
    let row = |from| {
        has_labels
            .then(|| name(from))
            .into_iter()
            .chain((0..sites).map(|to| cell(from, to)))
            .collect()
    };
    (
        has_header.then(|| corner.into_iter().chain((0..sites).map(name)).collect()),
        (0..sites).map(row).collect(),
    )
}

fn write(delays: &[f64], shape: GivenCells, names: Names, style: FileStyle) -> String {
    let sites = delays.len().isqrt();
    if style == FileStyle::JsonObjects {
        let each =
            |item: &dyn Fn(usize) -> String| (0..sites).map(item).collect::<Vec<_>>().join(",\n");
        let value =
            |from, to| if is_given(shape, from, to) { delays[from * sites + to] } else { f64::NAN };
        let record = |from: usize, to: usize| {
            format!(
                "{{\"to\": {:?}, \"from\": {:?}, \"ms\": {}}}",
                SITES[to],
                SITES[from],
                value(from, to)
            )
        };
        let member = |from, to: usize| format!("{:?}: {}", SITES[to], value(from, to));
        return match shape {
            GivenCells::List => format!("[{}]", each(&|from| each(&|to| record(from, to)))),
            _ => format!(
                "{{{}}}",
                each(&|from| format!("{:?}: {{{}}}", SITES[from], each(&|to| member(from, to))))
            ),
        };
    }
    let (header, rows) = cells(delays, shape, names, style);
    let line = |cells: &Vec<String>| match style {
        FileStyle::Commas => cells.join(","),
        FileStyle::Semicolons => cells.join(";"),
        FileStyle::Tabs => cells.join("\t"),
        FileStyle::Markdown => format!("| {} |", cells.join(" | ")),
        FileStyle::JsonRows => {
            let cells: Vec<_> =
                cells.iter().map(|cell| if cell.is_empty() { "null" } else { cell }).collect();
            format!("[{}]", cells.join(", "))
        }
        _ => cells.join(" "),
    };
    let mut lines: Vec<_> = header.iter().chain(&rows).map(line).collect();
    match style {
        FileStyle::JsonRows => return format!("[{}]", lines.join(",\n")),
        FileStyle::Markdown if header.is_some() => {
            lines.insert(1, "|---".repeat(rows[0].len()) + "|")
        }
        _ if names == Names::Comment => lines[0].insert_str(0, "# "),
        _ => {}
    }
    lines.join("\n")
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn a_matrix_is_read_back_from_every_shape(
        sites in 3..=SITES.len(),
        eighths in vec(8..4000u32, SITES.len() * SITES.len()),
        shape in select(&[GivenCells::Square, GivenCells::Lower, GivenCells::Upper, GivenCells::StrictLower, GivenCells::StrictUpper, GivenCells::List]),
        names in select(&[Names::None, Names::Rows, Names::Columns, Names::Both, Names::Comment]),
        style in select(&[
            FileStyle::Commas, FileStyle::Semicolons, FileStyle::Tabs, FileStyle::Spaces, FileStyle::Markdown, FileStyle::JsonRows,
            FileStyle::JsonObjects,
        ]),
    ) {
        let delays = delays(sites, &eighths, ![GivenCells::Square, GivenCells::List].contains(&shape));
        let text = write(&delays, shape, names, style);
        let (read, warnings) = matrix(&text, "").map_err(|error| TestCaseError::fail(format!("{text}\n{error}")))?;
        // With spaces, nothing is left of the empty row of a triangle without names.
        let is_in_doubt = [GivenCells::StrictLower, GivenCells::StrictUpper].contains(&shape)
            && (style, names) == (FileStyle::Spaces, Names::None);
        prop_assert!(read == delays || (is_in_doubt && !warnings.is_empty()), "{}\n{:?}\n{}", text, read, warnings);
    }
}
