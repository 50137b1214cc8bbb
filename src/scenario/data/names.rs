//! What the name of a column says about it.

use super::cells::unit;

const FROM_WORDS: [&str; 8] =
    ["from", "source", "src", "origin", "sender", "sending", "client", "start"];
const TO_WORDS: [&str; 9] =
    ["to", "target", "dst", "dest", "destination", "receiver", "receiving", "server", "end"];
const VALUE_WORDS: [&str; 10] =
    ["latency", "delay", "rtt", "owd", "ping", "time", "weight", "value", "distance", "cost"];

/// One of the two sites of a link.
#[derive(Clone, Copy)]
pub(super) enum LinkEnd {
    From,
    To,
}

impl LinkEnd {
    pub const BOTH: [Self; 2] = [Self::From, Self::To];

    fn words(self) -> &'static [&'static str] {
        match self {
            Self::From => &FROM_WORDS,
            Self::To => &TO_WORDS,
        }
    }

    pub fn option(self) -> &'static str {
        self.words()[0]
    }

    pub fn is_named_by(self, name: &str) -> bool {
        words(name).iter().any(|word| self.words().contains(&word.as_str()))
    }

    /// `region` of `from_region`.
    pub fn rest_of(self, name: &str) -> Vec<String> {
        words(name).into_iter().filter(|word| !self.words().contains(&word.as_str())).collect()
    }
}

/// Whether some name is that of a `from` column, and some that of a `to` column.
pub(super) fn name_both_ends<'a>(names: impl Iterator<Item = &'a str> + Clone) -> bool {
    LinkEnd::BOTH.iter().all(|end| names.clone().any(|name| end.is_named_by(name)))
}

/// The words of a name such as `from_region`, `SourceCity` or `Dst (AWS)`.
pub(super) fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut previous = ' ';
    for letter in name.chars() {
        spaced.extend((letter.is_uppercase() && previous.is_lowercase()).then_some(' '));
        spaced.extend(if letter.is_alphabetic() { letter } else { ' ' }.to_lowercase());
        previous = letter;
    }
    spaced.split_whitespace().map(String::from).collect()
}

/// The unit that ends a name such as `rtt_ms` or `Latency (us)`. A bare `us` is likelier a country.
pub(super) fn unit_in(name: &str) -> Option<&'static str> {
    let words = words(name);
    let is_sure = |unit: &&str| *unit == "ms" || name.ends_with([')', ']']) || names_a_value(name);
    unit(words.last()?).filter(is_sure)
}

/// Whether it is the name of a measurement, and so of no site.
pub(super) fn names_a_value(name: &str) -> bool {
    words(name).iter().any(|word| word == "ms" || VALUE_WORDS.contains(&word.as_str()))
}

/// Whether a word stands for how far apart the ends of an edge are.
pub(super) fn is_length(word: &str) -> bool {
    ["weight", "cost", "metric", "length", "len", "dist", "distance", "miles"].contains(&word)
        || is_km(word)
}

pub(super) fn is_km(word: &str) -> bool {
    ["km", "kilometres", "kilometers"].contains(&word)
}

/// Whether it is a name such as `id`, `edge_no` or `#`, under which rows are told apart.
pub(super) fn names_an_id(name: &str) -> bool {
    const OF_IDS: [&str; 12] =
        ["id", "eid", "fid", "key", "index", "idx", "no", "nr", "num", "number", "row", "name"];
    let words = words(name);
    let mut rest =
        words.iter().map(|word| word.trim_start_matches("edge").trim_start_matches("link"));
    name == "#" || (!words.is_empty() && rest.all(|word| word.is_empty() || OF_IDS.contains(&word)))
}

/// How little a column of this name is likely to be the delay that a user wants.
pub(super) fn unlikeliness(name: &str) -> (bool, bool) {
    let is_typical = words(name)
        .iter()
        .any(|word| ["avg", "mean", "average", "median"].iter().any(|sign| word.contains(sign)));
    (!is_typical && !name.contains("50"), !names_a_value(name) || words(name) == ["time"])
}

/// Whether the corner of a table says that its rows receive, as `To \ From` does.
pub(super) fn puts_targets_first(corner: &str) -> bool {
    let words = words(corner);
    let first =
        words.iter().find_map(|word| LinkEnd::BOTH.into_iter().find(|end| end.is_named_by(word)));
    matches!(first, Some(LinkEnd::To))
}

/// `node` and `1` of `node_1`, or `site` and `a` of `siteA`.
fn stem_and_mark(name: &str) -> Option<(String, char)> {
    let mut letters: String = name
        .chars()
        .filter(|letter| letter.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect();
    let mark = letters.pop()?;
    Some((letters, mark))
}

/// Whether two names are the first and the second of a kind, as `node1` and `node2` are. With a
/// third of that kind among `all`, they name sites instead.
pub(super) fn are_twins(first: &str, second: &str, all: &[&str]) -> bool {
    let Some(((stem, one), (other_stem, two))) = stem_and_mark(first).zip(stem_and_mark(second))
    else {
        return false;
    };
    let is_there = |mark: u32| {
        all.iter().any(|name| {
            stem_and_mark(name) == char::from_u32(mark).map(|mark| (stem.clone(), mark))
        })
    };
    let marks = [('0', '1'), ('1', '2'), ('a', 'b'), ('i', 'j'), ('u', 'v'), ('x', 'y')];
    stem == other_stem
        && marks.contains(&(one, two))
        && (!stem.is_empty() || one.is_alphabetic())
        && !is_there(u32::from(one) - 1)
        && !is_there(u32::from(two) + 1)
}

/// Whether these are the names that R or pandas give to columns that have none.
pub(super) fn are_made_up<'a>(names: impl Iterator<Item = &'a str> + Clone) -> bool {
    let fits = |before: &str, first: usize, after: &str| {
        names.clone().zip(first..).all(|(name, number)| name == format!("{before}{number}{after}"))
    };
    fits("", 0, "") || fits("V", 1, "") || fits("X", 1, "")
}

/// What R makes of a name that heads a column: `us.east.1` of `us-east-1`, and `X7` of `7`.
pub(super) fn as_in_r(name: &str) -> String {
    let dotted = name.replace(|letter: char| !letter.is_alphanumeric() && letter != '_', ".");
    if name.starts_with(char::is_alphabetic) { dotted } else { format!("X{dotted}") }
}
