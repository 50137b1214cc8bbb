//! What went wrong, where, and what to do about it.

use crate::prose::{visible, wrap};
use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use std::fmt;
use std::ops::Range;
use std::path::Path;

/// Of a longer line, only this many bytes on each side of the place are shown.
const CONTEXT: usize = 200;

pub(crate) type Result<T> = std::result::Result<T, Problem>;

/// Where a problem is shown.
#[derive(Clone, Copy)]
pub(crate) struct Screen {
    pub has_colour: bool,
    pub width: usize,
}

impl Screen {
    /// A file or a pipe, in which a message stays on one line so that it can be searched for.
    pub const LOG: Self = Self { has_colour: false, width: usize::MAX };
}

/// An error or a warning for the user.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    message: String,
    remedy: Option<String>,
    /// What the remedy leads up to. It gets a line of its own, for pasting.
    command: Option<String>,
    place: Option<Box<Location>>,
    /// What happened before it, in order.
    steps: Box<[String]>,
    /// Nothing went wrong: whoever waited has stopped the work.
    pub is_stop: bool,
}

/// Why a scenario could not be read or run: bad input, too little memory, a file error, or
/// the wish to [stop](crate::Control::stop).
///
/// It displays as one line, with the place and the remedy where there are any.
#[derive(Clone)]
pub struct Error(Problem);

impl Error {
    /// What went wrong.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What to do about it.
    pub fn remedy(&self) -> Option<&str> {
        self.0.remedy.as_deref()
    }

    /// Whether the call was [stopped](crate::Control::stop), and nothing went wrong.
    pub fn is_stopped(&self) -> bool {
        self.0.is_stop
    }

    /// The file, the line and the column, both counted from 1.
    pub fn place(&self) -> Option<(&str, usize, usize)> {
        self.0.place.as_deref().map(|place| (place.file.as_str(), place.line, place.column))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let place = self.place().map(|(file, line, column)| format!("{file}:{line}:{column}: "));
        let remedy = self.remedy().map(|remedy| format!("; {remedy}"));
        let command = self.0.command.as_ref().map(|command| format!(" {command}"));
        let steps = self.0.steps.iter().map(|step| format!(" {step}.")).collect();
        let parts = [place, Some(self.message().into()), remedy, command, Some(steps)];
        formatter.write_str(&visible(&parts.into_iter().flatten().collect::<String>()))
    }
}

/// This is what `main` shows when it returns an error, so it is for reading too.
impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl std::error::Error for Error {}

impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        Self(problem)
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        error.0
    }
}

#[derive(Clone, Debug)]
struct Location {
    file: String,
    line: usize,
    column: usize,
    /// The line, or a part of it if `is_excerpt`.
    text: String,
    is_excerpt: bool,
    marked: Range<usize>,
}

impl Problem {
    pub fn new(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            remedy: None,
            command: None,
            place: None,
            steps: Box::default(),
            is_stop: false,
        }
    }

    pub fn message(&self) -> &str {
        &self.message
    }

    pub fn stopped() -> Self {
        Self { is_stop: true, ..Self::new("stopped before the end") }
    }

    /// A failure to `action` a file, such as "read" or "write".
    pub fn io(action: &str, path: &Path, error: &std::io::Error) -> Self {
        use std::io::ErrorKind::*;
        let problem = Self::new(format!("cannot {action} {}: {error}", path.display()));
        match error.kind() {
            StorageFull | QuotaExceeded | FileTooLarge => {
                problem.remedy("free some space and try again; a run goes on with --resume")
            }
            PermissionDenied | ReadOnlyFilesystem => {
                problem.remedy("check its permissions, or use another path")
            }
            NotADirectory | AlreadyExists => {
                problem.remedy("a file is in the way; move it, or use another path")
            }
            IsADirectory => problem.remedy("a folder is where a file should be"),
            _ => problem,
        }
    }

    pub fn remedy(self, remedy: impl Into<String>) -> Self {
        Self { remedy: Some(remedy.into()), ..self }
    }

    pub fn command(self, command: String) -> Self {
        Self { command: Some(command), ..self }
    }

    pub fn after(self, steps: impl Iterator<Item = String>) -> Self {
        let numbered = steps.zip(1..).map(|(step, number)| format!("{number}. {step}"));
        Self { steps: numbered.collect(), ..self }
    }

    pub fn with_last_steps(self, most: usize) -> Self {
        Self { steps: self.steps[self.steps.len().saturating_sub(most)..].into(), ..self }
    }

    pub fn steps(&self) -> &[String] {
        &self.steps
    }

    /// Adds to the remedy.
    pub fn or(self, alternative: &str) -> Self {
        Self { remedy: self.remedy.map(|remedy| format!("{remedy}; {alternative}")), ..self }
    }

    /// Marks these bytes of a file's text, unless the problem has a place already.
    pub fn at(mut self, file: &str, text: &str, span: Range<usize>) -> Self {
        let boundary = |index: usize| {
            (0..=index.min(text.len())).rfind(|&index| text.is_char_boundary(index)).unwrap_or(0)
        };
        let start = boundary(span.start);
        let line = text[..start].rfind('\n').map_or(0, |end| end + 1)
            ..text[start..].find('\n').map_or(text.len(), |length| start + length);
        let shown = boundary(line.start.max(start.saturating_sub(CONTEXT)))
            ..boundary(line.end.min(start + CONTEXT));
        self.place.get_or_insert_with(|| {
            Box::new(Location {
                file: file.into(),
                line: 1 + text[..start].matches('\n').count(),
                column: 1 + text[line.start..start].chars().count(),
                text: text[shown.clone()].into(),
                is_excerpt: shown.start > line.start,
                marked: start - shown.start
                    ..boundary(span.end.clamp(start, shown.end)) - shown.start,
            })
        });
        self
    }

    /// Marks these bytes of one line of a file that is not at hand whole.
    pub fn at_line(self, file: &str, number: usize, line: &str, span: Range<usize>) -> Self {
        let mut problem = Self { place: None, ..self }.at(file, line, span);
        problem.place.iter_mut().for_each(|place| place.line = number);
        problem
    }

    /// Marks a word of which only the place is known, not the line around it.
    pub fn at_word(self, file: &str, line: usize, column: usize, word: &str) -> Self {
        let mut problem = self.at_line(file, line, word, 0..word.len());
        problem
            .place
            .iter_mut()
            .for_each(|place| (place.column, place.is_excerpt) = (column, true));
        problem
    }

    pub fn as_error(&self, screen: Screen) -> String {
        self.render(Level::ERROR, screen)
    }

    pub fn as_warning(&self, screen: Screen) -> String {
        self.render(Level::WARNING, screen)
    }

    fn render(&self, level: Level, screen: Screen) -> String {
        let title = match self.place.as_deref() {
            // The snippet would count columns from the start of the excerpt.
            Some(place) if place.is_excerpt => {
                format!("{}:{}:{}: {}", place.file, place.line, place.column, self.message)
            }
            _ => self.message.clone(),
        };
        let snippet = self.place.as_deref().map(|place| {
            let snippet = Snippet::source(without_high_controls(&place.text))
                .line_start(place.line)
                .path((!place.is_excerpt).then(|| visible(&place.file)));
            snippet.annotation(AnnotationKind::Primary.span(place.marked.clone()))
        });
        // The widest margin is that of the remedy below a snippet.
        let fitted = |text: &str| wrap("", &visible(text), 0, screen.width - 12).join("\n");
        let remedy = self.remedy.as_deref().map(|remedy| Level::HELP.message(fitted(remedy)));
        let group = annotate_snippets::Group::with_title(level.primary_title(fitted(&title)))
            .elements(snippet)
            .elements(remedy);
        let renderer = if screen.has_colour { Renderer::styled() } else { Renderer::plain() };
        let text = renderer.render(&[group]);
        let mut lines: Vec<_> = text.lines().collect();
        if self.place.is_none() && self.remedy.is_some() && lines.len() > 2 {
            // The margin of a snippet that is not there.
            lines.remove(fitted(&title).lines().count().max(1));
        }
        let command = self.command.as_deref().map(|command| format!("  {command}"));
        lines.extend(command.as_deref());
        let steps = Vec::from_iter(self.steps.iter().map(|step| format!("  {}", visible(step))));
        lines.extend(steps.iter().map(String::as_str));
        lines.join("\n")
    }
}

/// A snippet shows the controls of ASCII by their pictures, but not those above it. Their stand-in
/// has as many bytes, so the mark stays in its place.
fn without_high_controls(text: &str) -> String {
    text.replace(|letter: char| letter.is_control() && !letter.is_ascii(), "·")
}
