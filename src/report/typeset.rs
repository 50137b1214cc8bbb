//! The table of cases for a paper: `table.tex` and `table.md`.

use super::table::{Column, Table};
use crate::prose::printable;
use crate::store::{SIGNATURE, SIGNED};

/// A column of text wraps if a cell is longer.
const MAX_LETTERS: usize = 22;
const FIT: &str = "\\ifdim\\wd0>\\linewidth\\ifdefined\\resizebox\
                   \\sbox0{\\resizebox{\\linewidth}{!}{\\usebox0}}\\fi\\fi\\usebox0";

/// The rows from the header down, with each cell escaped.
fn rows(table: &Table, escape: impl Fn(&Column, &str) -> String) -> Vec<Vec<String>> {
    let row = |cell: &dyn Fn(&Column) -> String| {
        table.columns.iter().map(|column| escape(column, &printable(&cell(column)))).collect()
    };
    let body = (0..table.rows()).map(|index| row(&|column| column.short_cell(index)));
    [row(&|column| column.title.clone())].into_iter().chain(body).collect()
}

fn notes(table: &Table) -> impl Iterator<Item = String> {
    table.all_notes().map(|note| printable(note))
}

/// A `tabular` to `\input`, which needs only the package booktabs. With graphicx, it shrinks if it
/// is wider than the line.
pub(crate) fn tex(table: &Table) -> String {
    let wraps =
        |column: &Column| column.cells.iter().any(|cell| cell.chars().count() > MAX_LETTERS);
    let wrapping = table.columns.iter().filter(|column| wraps(column)).count();
    let alignment = |column: &Column| match column.is_numeric {
        _ if wraps(column) => format!("p{{{}em}}", (12 / wrapping).max(9)),
        true => "r".into(),
        false => "l".into(),
    };
    let rows = rows(table, |column, cell| {
        format!("{}{}", if wraps(column) { "\\raggedright " } else { "" }, escape_tex(cell))
    });
    let line = |row: &Vec<String>| row.join(" & ") + " \\\\\n";
    let count = table.columns.len();
    let note = |note: String| {
        format!("\\multicolumn{{{count}}}{{@{{}}l}}{{{}}} \\\\\n", escape_tex(&note))
    };
    format!(
        "% {SIGNED}; it needs \\usepackage{{booktabs}}\n\
         {{\\footnotesize\\setlength{{\\tabcolsep}}{{3pt}}\\sbox0{{%\n\
         \\begin{{tabular}}{{@{{}}{}@{{}}}}\n\\toprule\n{}\\midrule\n{}\\bottomrule\n\\addlinespace\n{}\
         \\end{{tabular}}}}%\n{FIT}}}\n",
        table.columns.iter().map(alignment).collect::<String>(),
        line(&rows[0]),
        rows[1..].iter().map(line).collect::<String>(),
        notes(table).map(note).collect::<String>(),
    )
}

/// It prints as it is under pdflatex, whatever the font encoding.
fn escape_tex(text: &str) -> String {
    let escape = |letter: char| match letter {
        '\\' => "\\textbackslash{}".into(),
        '{' | '}' | '$' | '&' | '#' | '_' | '%' => format!("\\{letter}"),
        '^' => "\\textasciicircum{}".into(),
        '~' => "$\\sim$".into(),
        '<' | '>' | '|' => format!("${letter}$"),
        '"' | '`' => format!("\\texttt{{\\char{}}}", letter as u32),
        // These join with what follows, or are active in some languages.
        '-' | '\'' => format!("{letter}{{}}"),
        '±' => "$\\pm$".into(),
        '–' => "--".into(),
        '…' => "\\dots{}".into(),
        'µ' | 'μ' => "$\\mu$".into(),
        ' '..='~' => letter.into(),
        'À'..='ÿ' if !"ÐÞðþ×÷".contains(letter) => letter.into(),
        // pdflatex stops at a letter that it does not know, so only other engines get it.
        _ => format!("\\ifdefined\\Umathcode {letter}\\else[U+{:04X}]\\fi{{}}", letter as u32),
    };
    text.chars().map(escape).collect::<Vec<String>>().concat()
}

pub(crate) fn markdown(table: &Table) -> String {
    let mut rows = rows(table, |_, cell| escape_markdown(cell));
    let rule = |column: &Column| if column.is_numeric { "---:" } else { "---" }.into();
    rows.insert(1, table.columns.iter().map(rule).collect());
    let rows: String = rows.iter().map(|row| format!("| {} |\n", row.join(" | "))).collect();
    let notes: String =
        notes(table).map(|note| format!("\n{}\n", escape_markdown(&note))).collect();
    format!("{SIGNATURE}\n\n{rows}{notes}")
}

fn escape_markdown(text: &str) -> String {
    let letters: Vec<_> = text.chars().collect();
    let is_in_word = |place: usize| {
        let around = [place.wrapping_sub(1), place + 1];
        around.iter().all(|&near| letters.get(near).is_some_and(|letter| letter.is_alphanumeric()))
    };
    let escape = |(place, &letter): (usize, &char)| match letter {
        '<' => "&lt;".into(),
        '>' => "&gt;".into(),
        '&' => "&amp;".into(),
        '_' if is_in_word(place) => letter.into(),
        '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' => format!("\\{letter}"),
        _ => letter.into(),
    };
    letters.iter().enumerate().map(escape).collect::<Vec<String>>().concat()
}
