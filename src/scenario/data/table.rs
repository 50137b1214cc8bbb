//! A header and rows of cells, from text or from JSON. The rows stay in the file.

use super::account::Account;
use super::cells::{is_margin, is_summary};
use super::dialect::Dialect;
use super::options::ReadOptions;
use super::row::Row;
use super::source::Source;
use super::survey::TableSurvey;
use crate::problem::{Problem, Result};

pub(super) type Visit<'v> = &'v mut dyn FnMut(&Row) -> Result<()>;

/// Rows that can be gone through again and again.
pub(super) trait Body {
    fn each(&self, visit: Visit) -> Result<()>;

    fn format(&self) -> TextFormat;

    /// Says what else the file holds, besides the rows and these lines.
    fn report_skipped(&self, used_lines: &[usize], account: &mut Account) -> Result<()>;
}

pub(super) enum TextFormat {
    Text(Dialect),
    /// With the words for its form.
    Json(&'static str),
    /// `{from: {to: value}}`, whose columns the file does not name.
    NestedJson,
}

pub(super) struct HeaderRow {
    pub row: Row<'static>,
    /// Then it may be a mere remark that happens to have a word for each column.
    pub is_comment: bool,
}

pub(super) struct DataTable<'a> {
    pub source: &'a Source,
    pub options: &'a ReadOptions,
    pub header: Option<HeaderRow>,
    /// The row just above the table.
    pub title: Option<Row<'static>>,
    /// Whether a line has separators and nothing between them.
    pub has_blank_row: bool,
    /// Whether `column` chose this among several tables, and so names none of its columns.
    pub was_chosen_by_column: bool,
    /// It has at least one row.
    pub survey: TableSurvey,
    body: Box<dyn Body + 'a>,
    /// Of the body's rows, those that turned out to be the header.
    promoted: usize,
}

impl<'a> DataTable<'a> {
    pub fn new(
        source: &'a Source,
        options: &'a ReadOptions,
        body: Box<dyn Body + 'a>,
        header: Option<HeaderRow>,
    ) -> Result<Self> {
        let survey = TableSurvey::default();
        Self {
            source,
            options,
            header,
            title: None,
            has_blank_row: false,
            was_chosen_by_column: false,
            survey,
            body,
            promoted: 0,
        }
        .surveyed()
    }

    fn surveyed(mut self) -> Result<Self> {
        let mut survey = TableSurvey::default();
        self.each(|row| {
            survey.add(row);
            Ok(())
        })?;
        if survey.rows == 0 {
            return Err(Problem::new(format!("{} holds no numbers", self.source.name))
                .remedy("write the values under the header"));
        }
        self.survey = survey;
        Ok(self)
    }

    pub fn with_first_row_as_header(self) -> Result<Self> {
        let header = Some(HeaderRow { row: self.survey.first, is_comment: false });
        Self { header, promoted: self.promoted + 1, survey: TableSurvey::default(), ..self }
            .surveyed()
    }

    pub fn each(&self, mut visit: impl FnMut(&Row) -> Result<()>) -> Result<()> {
        let mut seen = 0;
        self.body.each(&mut |row| {
            seen += 1;
            if seen > self.promoted { visit(row) } else { Ok(()) }
        })
    }

    pub fn all(&self, mut holds: impl FnMut(&Row) -> bool) -> Result<bool> {
        let mut has_held = true;
        self.each(|row| {
            has_held = has_held && holds(row);
            Ok(())
        })?;
        Ok(has_held)
    }

    /// Stops at the first row that has a problem.
    pub fn refuse(&self, find: impl Fn(&Row) -> Option<Problem>) -> Result<()> {
        self.each(|row| find(row).map_or(Ok(()), Err))
    }

    /// `None` for JSON.
    pub fn dialect(&self) -> Option<Dialect> {
        if let TextFormat::Text(dialect) = self.body.format() { Some(dialect) } else { None }
    }

    /// Adds to the shape how it is written.
    pub fn name_format(&self, account: &mut Account) {
        let header = match &self.header {
            None => "no header",
            Some(HeaderRow { is_comment: true, .. }) => "a header behind `#`",
            Some(_) => "a header",
        };
        account.shape += &match self.body.format() {
            TextFormat::Json(form) => format!(", in JSON as {form}"),
            TextFormat::NestedJson => {
                account.columns = vec!["from the outer key's site to the inner key's".into()];
                ", in JSON as nested objects".into()
            }
            TextFormat::Text(_) => format!(", with {header}"),
        };
    }

    pub fn is_separated_by(&self, separator: char) -> bool {
        self.dialect().is_some_and(|dialect| dialect.separator == separator)
    }

    /// The header, unless it is a comment.
    pub fn sure_header(&self) -> Option<&Row<'static>> {
        self.header.as_ref().filter(|header| !header.is_comment).map(|header| &header.row)
    }

    pub fn name(&self, column: usize) -> &str {
        self.header.as_ref().map_or("", |header| header.row.cell(column))
    }

    pub fn names(&self) -> Vec<&str> {
        (0..self.width()).map(|column| self.name(column)).collect()
    }

    pub fn width(&self) -> usize {
        self.sure_header().map_or(self.survey.widest, Row::width)
    }

    /// A problem with the table as a whole, shown at its first line.
    pub fn problem(&self, message: impl Into<String>) -> Problem {
        // The keys of JSON stand in no one place.
        let header = self.header.as_ref().filter(|_| self.dialect().is_some());
        let top = header.map_or(&self.survey.first, |header| &header.row);
        top.problem(self.source, message)
    }

    /// `used_line` is one outside the table that was read after all.
    pub fn report_skipped(&self, used_line: Option<usize>, account: &mut Account) -> Result<()> {
        let header = self.header.as_ref().map(|header| header.row.number());
        self.body.report_skipped(&Vec::from_iter(header.into_iter().chain(used_line)), account)
    }

    /// A total under a table would pass for a measurement.
    pub fn refuse_summaries(&self) -> Result<()> {
        let TableSurvey { first, last_label, has_summary, .. } = &self.survey;
        let sums_up = |row: &Row, column| {
            row.problem_in(self.source, column, "this row sums up others, and is no measurement")
                .remedy("remove it, or start its line with `#`; in pandas, leave out `margins`")
        };
        // A word that the first row has too is a label, such as the name of a statistic.
        if *has_summary && self.dialect().is_some() && !first.texts().any(is_summary) {
            self.refuse(|row| Some(sums_up(row, row.texts().position(is_summary)?)))?;
        }
        if is_margin(last_label) && first.cell(0) != last_label {
            self.refuse(|row| (row.cell(0) == last_label).then(|| sums_up(row, 0)))?;
        }
        Ok(())
    }

    /// Makes sure that no row has lost or gained a cell, which would shift the others.
    pub fn require_width(&self, width: usize) -> Result<()> {
        if self.survey.fewest_cells >= width && self.survey.widest <= width {
            return Ok(());
        }
        let remedy = match self.dialect().map(|dialect| dialect.separator) {
            Some(',') => {
                "write `-` for a missing value; decimal commas need semicolons or tabs between the \
                 cells"
            }
            Some(' ') => {
                "write `-` for a missing value, and put names that contain spaces in double quotes"
            }
            Some(_) => "write `-` for a missing value, and remove lines that are not data",
            None => "write `null` for a missing value",
        };
        self.refuse(|row| {
            let found =
                if row.cells.len() < width { row.cells.len() } else { row.width().max(width) };
            let message = || format!("this row has {found} cells where {width} are expected");
            (found != width).then(|| row.problem(self.source, message()).remedy(remedy))
        })
    }

    pub fn site_name<'r>(&self, row: &'r Row, column: usize) -> Result<&'r str> {
        let nameless = || {
            row.problem_in(self.source, column, "a site has no name here")
                .remedy("write the name in every row and column")
        };
        Some(row.cell(column)).filter(|name| !name.is_empty()).ok_or_else(nameless)
    }
}
