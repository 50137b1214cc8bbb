//! Data files as people save them: what is read from each, and what is said about it.

mod graphs;
mod kinds;
mod shapes;
mod styles;

use super::{ColumnChoice, Loaded, ReadOptions, Source, read_matrix, read_samples};
use crate::problem::Result;
use crate::problem::Screen;

/// The numbers and the warnings, or the error.
type ReadOutcome = std::result::Result<(Vec<f64>, String), String>;

fn read<T>(
    name: &str,
    bytes: &[u8],
    options: &ReadOptions,
    reader: fn(&Source, &ReadOptions) -> Result<Loaded<T>>,
) -> std::result::Result<(T, String), String> {
    let loaded = Source::of_bytes(name, bytes).and_then(|source| reader(&source, options));
    let Loaded { contents, account } = loaded.map_err(|problem| problem.as_error(Screen::LOG))?;
    Ok((contents, account.warnings.iter().map(|warning| warning.as_warning(Screen::LOG)).collect()))
}

/// From words such as `from=2 column=avg header=true`.
fn options(words: &str) -> ReadOptions {
    let mut options = ReadOptions::default();
    for (name, value) in words.split(' ').filter_map(|word| word.split_once('=')) {
        let column =
            Some(value.parse().map_or_else(
                |_| ColumnChoice::Name(value.replace('+', " ")),
                ColumnChoice::Position,
            ));
        match name {
            "from" => options.from = column,
            "to" => options.to = column,
            "column" => options.column = column,
            "header" => options.header = value.parse().ok(),
            "weight" => options.weight = column,
            "largest_component" => options.largest_component = true,
            _ => panic!("there is no option {name}"),
        }
    }
    options
}

fn matrix(bytes: impl AsRef<[u8]>, words: &str) -> ReadOutcome {
    let (sites, warnings) = read("data.csv", bytes.as_ref(), &options(words), read_matrix)?;
    Ok((sites.delays, warnings))
}

fn samples(bytes: impl AsRef<[u8]>, words: &str) -> ReadOutcome {
    read("data.csv", bytes.as_ref(), &options(words), read_samples)
}
