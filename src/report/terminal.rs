//! Paragraphs and tables that fit the width of a terminal.
//!
//! A table that is too wide gives way in four steps. Its details are left out, its long labels move
//! into notes below it, further columns are left out, and at last it goes on in a second block.

use super::table::{Column, Need, Table};
use crate::numbers::counted;
use crate::prose::{columns_of, printable, shorten, wrap};
use indexmap::IndexSet;

const GAP: &str = "  ";
/// A label of this length would gain too little from a note.
const SHORT_LABEL: usize = 18;

#[derive(Clone, Copy)]
pub(crate) struct Terminal {
    pub width: usize,
    /// Whether to show everything, even if that takes more lines.
    pub is_verbose: bool,
}

#[derive(Clone, Copy)]
struct Fit {
    /// The length of the longest label that stays in its row.
    longest_label: usize,
    /// All columns up to this one are shown.
    least_need: Need,
}

impl Terminal {
    pub fn paragraph(self, text: &str) -> String {
        self.hanging("", text, 0)
    }

    /// A paragraph below another, which it belongs to.
    pub fn item(self, text: &str) -> String {
        self.hanging("  ", text, 4)
    }

    /// A paragraph beside a number or a name.
    pub fn beside(self, lead: &str, text: &str) -> String {
        self.hanging(lead, text, columns_of(lead))
    }

    fn hanging(self, lead: &str, text: &str, indent: usize) -> String {
        wrap(&printable(lead), &printable(text), indent, self.width).join("\n") + "\n"
    }

    /// A scenario's title, and what all its cases share.
    pub fn heading(self, title: &str, setting: &str) -> String {
        self.paragraph(&shorten(title, 300)) + &self.paragraph(setting)
    }

    /// Sentences, numbered from 1.
    pub fn steps(self, indent: usize, sentences: &[String]) -> String {
        let digits = sentences.len().to_string().len().max(2) + indent;
        let step = |(sentence, number): (&String, usize)| {
            self.beside(&format!("{number:>digits$}. "), sentence)
        };
        sentences.iter().zip(1..).map(step).collect()
    }

    pub fn table(self, table: &Table) -> String {
        let layout = self.layout(&table.columns);
        let (columns, labels) = abbreviated(&table.columns, layout.longest_label);
        let shown = self.chosen(&columns, layout);
        let blocks: Vec<_> = self.blocks(&shown).iter().map(|block| rows(block)).collect();
        let mut text = blocks.join("\n");
        for (label, number) in labels.iter().zip(1..) {
            text += &self.beside(&format!("[{number}] "), label);
        }
        let notes = shown.iter().flat_map(|column| &column.notes).chain(&table.notes);
        text.extend(notes.map(|note| self.paragraph(note)));
        if shown.len() < columns.len() {
            let count = counted((columns.len() - shown.len()) as u64, "more column");
            text += &self.paragraph(&format!("--verbose shows {count}."));
        }
        text
    }

    /// The fullest that fits in one block.
    fn layout(self, columns: &[Column]) -> Fit {
        // If a table needs a second block anyway, its labels can have the first.
        let longest_label = self.width.saturating_sub(8);
        if self.is_verbose {
            return Fit { longest_label, least_need: Need::Displaced };
        }
        let is_had = |need: &Need| columns.iter().any(|column| column.need == *need);
        let needs = (0..=u8::MAX).map(Need::Wanted).filter(is_had);
        let mut layouts = needs.rev().chain([Need::Label]).flat_map(|least_need| {
            let lengths = (SHORT_LABEL..=longest_label).rev();
            lengths.map(move |longest_label| Fit { longest_label, least_need })
        });
        let labels = columns
            .iter()
            .filter(|column| column.need == Need::Label)
            .flat_map(|column| &column.cells);
        let most_notes =
            IndexSet::<_>::from_iter(labels.filter(|cell| columns_of(cell) > SHORT_LABEL)).len();
        // The widths of a column's cells, whole and as stand-ins. There are few, even in a long sweep.
        let widths = |column: &Column| -> IndexSet<_> {
            let both = |cell: &String| match column.need {
                Need::Label => (columns_of(cell), columns_of(&stand_in(cell, most_notes))),
                _ => (columns_of(cell), columns_of(cell)),
            };
            let title = columns_of(&column.title);
            column.cells.iter().map(both).chain([(title, title)]).collect()
        };
        let widths: Vec<_> = columns.iter().map(|column| (column.need, widths(column))).collect();
        let fits = |layout: &Fit| {
            let used = |&(whole, short)| if whole > layout.longest_label { short } else { whole };
            let shown = widths.iter().filter(|(need, _)| *need <= layout.least_need);
            self.has_room(shown.filter_map(|(_, widths)| widths.iter().map(used).max()))
        };
        layouts.find(fits).unwrap_or(Fit { longest_label, least_need: Need::Wanted(u8::MAX) })
    }

    fn has_room(self, widths: impl Iterator<Item = usize>) -> bool {
        widths.map(|width| width + GAP.len()).sum::<usize>() <= self.width + GAP.len()
    }

    /// All that must be shown, and the details for which there is room.
    fn chosen(self, columns: &[Column], layout: Fit) -> Vec<&Column> {
        let widths: Vec<_> = columns.iter().map(width_of).collect();
        let (mut chosen, mut details): (Vec<_>, Vec<_>) =
            (0..columns.len()).partition(|&index| columns[index].need <= layout.least_need);
        details.retain(|&index| columns[index].need != Need::Displaced);
        details.sort_by_key(|&index| columns[index].need);
        for detail in details {
            if self.has_room(chosen.iter().chain([&detail]).map(|&index| widths[index])) {
                chosen.push(detail);
            }
        }
        chosen.sort_unstable();
        chosen.into_iter().map(|index| &columns[index]).collect()
    }

    /// Every block starts with the first column, which tells the rows apart.
    fn blocks<'a>(self, columns: &[&'a Column]) -> Vec<Vec<&'a Column>> {
        let mut blocks = Vec::new();
        let mut block = vec![columns[0]];
        for group in columns[1..].chunk_by(|_, right| right.is_attached) {
            let widths = block.iter().chain(group).map(|column| width_of(column));
            if block.len() > 1 && !self.has_room(widths) {
                blocks.push(std::mem::replace(&mut block, vec![columns[0]]));
            }
            block.extend(group);
        }
        blocks.push(block);
        blocks
    }
}

/// `GpKwise [2]` for `GpKwise(max_crashed: 0.25)`.
fn stand_in(label: &str, note: usize) -> String {
    let name = label.split_once('(').map_or(label, |(name, _)| name);
    format!("{} [{note}]", shorten(name, SHORT_LABEL - 5))
}

/// The columns with stand-ins for their long labels, and those labels in the order of their notes.
fn abbreviated(columns: &[Column], longest: usize) -> (Vec<Column>, IndexSet<String>) {
    let mut labels = IndexSet::new();
    let mut abbreviate = |column: &Column| {
        let cell = |cell: &String| match column.need == Need::Label && columns_of(cell) > longest {
            true => stand_in(cell, labels.insert_full(cell.clone()).0 + 1),
            false => printable(cell),
        };
        let cells = column.cells.iter().map(cell).collect();
        Column { title: printable(&column.title), cells, ..column.clone() }
    };
    (columns.iter().map(&mut abbreviate).collect(), labels)
}

fn width_of(column: &Column) -> usize {
    column.cells.iter().chain([&column.title]).map(|cell| columns_of(cell)).max().unwrap_or(0)
}

fn rows(columns: &[&Column]) -> String {
    let mut lines = vec![String::new(); 1 + columns[0].cells.len()];
    for column in columns {
        let width = width_of(column);
        for (line, cell) in lines.iter_mut().zip([&column.title].into_iter().chain(&column.cells)) {
            let padding = " ".repeat(width - columns_of(cell));
            let [left, right] = if column.is_numeric { [&padding, cell] } else { [cell, &padding] };
            *line += &format!("{left}{right}{GAP}");
        }
    }
    lines.iter().map(|line| line.trim_end().to_owned() + "\n").collect()
}
