//! Finding the two columns of a long list that hold its sites.

use super::account::Account;
use super::cells::CellKind;
use super::names::{LinkEnd, are_twins, names_a_value, words};
use super::options::ColumnChoice;
use super::pairs::MAX_SITES;
use super::prefer;
use super::table::DataTable;
use crate::model::site_key;
use crate::problem::{Problem, Result};
use std::collections::{HashMap, HashSet};

/// The columns from which and to which.
type Ends = [usize; 2];

/// Sites are looked for in no more columns than this, nor in more pairs of them.
const MOST_CANDIDATES: usize = 16;

/// The ends that the user names, or else that the header does with words such as `from` and `to`.
pub(super) fn by_name(table: &DataTable, account: &mut Account) -> Result<Option<Ends>> {
    let options = table.options;
    let all: Vec<_> = (0..table.width()).collect();
    let find = |end: LinkEnd, asked: &Option<ColumnChoice>| {
        asked.as_ref().map(|asked| table.find(end.option(), asked, &all)).transpose()
    };
    let (end, other, given) =
        match [find(LinkEnd::From, &options.from)?, find(LinkEnd::To, &options.to)?] {
            [None, None] => return by_words(table, account),
            [Some(from), Some(to)] if from == to => {
                let message = format!(
                    "{} and {} are the same column",
                    options.name("from"),
                    options.name("to")
                );
                return Err(table.problem(message).remedy("name two different ones"));
            }
            [Some(from), Some(to)] => return Ok(Some([from, to])),
            [Some(from), None] => (LinkEnd::From, LinkEnd::To, from),
            [None, Some(to)] => (LinkEnd::To, LinkEnd::From, to),
        };
    let rest = end.rest_of(table.name(given));
    let mut partners: Vec<_> = named(table, other).filter(|&column| column != given).collect();
    if partners.len() > 1 {
        partners.retain(|&column| other.rest_of(table.name(column)) == rest);
    }
    match (&partners[..], end) {
        (&[to], LinkEnd::From) => Ok(Some([given, to])),
        (&[from], LinkEnd::To) => Ok(Some([from, given])),
        _ => Err(table
            .problem(format!(
                "it is not clear which column of {} holds the `{}` site",
                table.source.name,
                other.option()
            ))
            .remedy(format!("give {} too", options.name(other.option())))),
    }
}

fn is_dated(table: &DataTable, column: usize) -> bool {
    table.survey.holds_only(column, &[CellKind::Date])
}

/// The columns whose names say that they hold this end.
fn named(table: &DataTable, end: LinkEnd) -> impl Iterator<Item = usize> {
    let is_time = move |column| {
        let name = table.name(column);
        let is_remark = table.sure_header().is_none()
            && table.survey.column(column).count(&[CellKind::Fraction]) > 0;
        is_dated(table, column) || (may_be_time(name) && names_a_value(name)) || is_remark
    };
    (0..table.width())
        .filter(move |&column| end.is_named_by(table.name(column)) && !is_time(column))
}

fn may_be_time(name: &str) -> bool {
    words(name).iter().any(|word| ["start", "end"].contains(&word.as_str()))
}

fn by_words(table: &DataTable, account: &mut Account) -> Result<Option<Ends>> {
    // A bare `src` goes before `src_region`, and that before `src_latitude` or `start`.
    let doubt = |column: usize| {
        let name = table.name(column);
        (may_be_time(name), words(name).len() > 1, table.survey.column(column).is_numeric())
    };
    let [origins, targets] = LinkEnd::BOTH.map(|end| {
        let least = named(table, end).map(doubt).min();
        named(table, end)
            .filter(|&column| Some(doubt(column)) == least)
            .take(MOST_CANDIDATES)
            .collect::<Vec<_>>()
    });
    let mut candidates: Vec<_> =
        origins.iter().flat_map(|&from| targets.iter().map(move |&to| [from, to])).collect();
    candidates.retain(|[from, to]| from != to);
    let are_alike = |&[from, to]: &Ends| {
        LinkEnd::From.rest_of(table.name(from)) == LinkEnd::To.rest_of(table.name(to))
    };
    prefer(&mut candidates, are_alike);
    finest(table, &candidates, account)
}

/// The columns that could hold a site in every row.
fn site_columns(table: &DataTable) -> Vec<usize> {
    let kinds = [CellKind::Text, CellKind::Whole, CellKind::Unit, CellKind::Date];
    let all: Vec<_> = (0..table.width()).collect();
    let values =
        table.options.column.as_ref().and_then(|asked| table.find("column", asked, &all).ok());
    let may_hold_sites = |&column: &usize| {
        let is_value =
            names_a_value(table.name(column)) && table.survey.column(column).is_numeric();
        table.survey.holds_only(column, &kinds)
            && !(is_value
                || is_dated(table, column)
                || table.is_index(column)
                || values == Some(column))
    };
    all.iter().copied().filter(may_hold_sites).take(MOST_CANDIDATES).collect()
}

fn pairs_of(columns: &[usize]) -> impl Iterator<Item = Ends> {
    columns
        .iter()
        .enumerate()
        .flat_map(|(index, &from)| columns[index + 1..].iter().map(move |&to| [from, to]))
}

/// Columns with names such as `node1` and `node2`. Names of sites go before numbers.
pub(super) fn twins(table: &DataTable) -> Vec<Ends> {
    let names = table.names();
    let mut twins: Vec<_> = pairs_of(&site_columns(table))
        .filter(|&[from, to]| are_twins(names[from], names[to], &names))
        .collect();
    let holds_values = |column: &usize| table.survey.column(*column).may_hold_values();
    twins
        .retain(|ends| (0..names.len()).filter(holds_values).any(|column| !ends.contains(&column)));
    let has_text = |&[from, _]: &Ends| !table.survey.column(from).is_numeric();
    prefer(&mut twins, has_text);
    twins
}

/// The ends of a list whose header, if it has one, does not say `from` and `to`.
pub(super) fn by_contents(table: &DataTable, account: &mut Account) -> Result<Option<Ends>> {
    let survey = &table.survey;
    if table.width() < 3 || survey.fewest_cells < 2 {
        return Ok(None);
    }
    let twins = twins(table);
    if !twins.is_empty() {
        return finest(table, &twins, account);
    }
    let (ids, texts): (Vec<_>, Vec<_>) = site_columns(table)
        .into_iter()
        .partition(|&column| survey.holds_only(column, &[CellKind::Whole]));
    let sharing = sharing_sites(table, &texts)?;
    let is_text = |column: &usize| survey.column(*column).count(&[CellKind::Whole]) == 0;
    let names: Vec<_> = texts.into_iter().filter(is_text).collect();
    // With spaces, two words may be the name of one row.
    let is_long =
        !table.is_separated_by(' ') || survey.most_cells == 3 + usize::from(is_dated(table, 0));
    match (&sharing[..], &names[..]) {
        (&[first @ [0, 1], second, ..], _) => Ok(Some(in_doubt(table, first, second, account))),
        ([_, ..], _) => finest(table, &sharing, account),
        ([], &[from, to]) if is_long => Ok(Some([from, to])),
        ([], &[0, 1, third, ..]) if is_long => {
            Ok(Some(in_doubt(table, [0, 1], [1, third], account)))
        }
        ([], &[first, second, third, ..]) if is_long => {
            Err(undecided(table, [first, second], [second, third]))
        }
        _ => numbered(table, &ids),
    }
}

/// Two columns of whole numbers beside one of values, where that is no square.
fn numbered(table: &DataTable, ids: &[usize]) -> Result<Option<Ends>> {
    let survey = &table.survey;
    let numeric = (0..table.width())
        .filter(|&column| survey.column(column).is_numeric() && !table.is_index(column))
        .count();
    let has_named_values =
        table.options.column.is_some() || table.names().into_iter().any(names_a_value);
    let ends = match *ids {
        _ if survey.rows <= numeric && !has_named_values => return Ok(None),
        [from, to] if numeric > 2 => [from, to],
        [from, to, _] if numeric == 3 => [from, to],
        _ => return Ok(None),
    };
    let is_ragged = survey.fewest_cells < table.width();
    Ok((!is_ragged && (has_named_values || share_sites(table, ends)?)).then_some(ends))
}

pub(super) fn share_sites(table: &DataTable, ends: Ends) -> Result<bool> {
    Ok(!sharing_sites(table, &ends)?.is_empty())
}

/// The pairs among some columns that have a value in common, and few enough values to be sites.
fn sharing_sites(table: &DataTable, columns: &[usize]) -> Result<Vec<Ends>> {
    if columns.len() < 2 {
        return Ok(Vec::new());
    }
    let mut seen: HashMap<_, _> = columns.iter().map(|&column| (column, HashSet::new())).collect();
    table.each(|row| {
        for (&column, sites) in seen.iter_mut().filter(|(_, sites)| sites.len() <= MAX_SITES) {
            sites.insert(site_key(row.cell(column)));
        }
        Ok(())
    })?;
    let share = |[from, to]: &Ends| {
        seen[from].len().max(seen[to].len()) <= MAX_SITES && !seen[from].is_disjoint(&seen[to])
    };
    Ok(pairs_of(columns).filter(share).collect())
}

/// Of several candidates, the one whose sites tell those of all others, as a region tells its cloud.
fn finest(table: &DataTable, candidates: &[Ends], account: &mut Account) -> Result<Option<Ends>> {
    let &[first, second, ..] = candidates else { return Ok(candidates.first().copied()) };
    for &ends in candidates.iter().filter(|_| candidates.len() <= MOST_CANDIDATES) {
        let mut told = [HashMap::new(), HashMap::new()];
        let tells_all = table.all(|row| {
            told.iter_mut().enumerate().all(|(end, told)| {
                let others: Vec<_> =
                    candidates.iter().map(|other| site_key(row.cell(other[end]))).collect();
                let known =
                    told.entry(site_key(row.cell(ends[end]))).or_insert_with(|| others.clone());
                *known == others && told.len() <= MAX_SITES
            })
        })?;
        if tells_all {
            let sites = |ends: Ends| sites_of(table, ends);
            // In a few rows, each of several columns may tell the others by chance.
            let mut best = (sites(ends)?, ends);
            for &other in candidates.iter().filter(|&&other| other != ends) {
                let count = sites(other)?;
                if count > best.0 && count <= MAX_SITES {
                    best = (count, other);
                }
            }
            let other = if best.1 == first { second } else { first };
            return Ok(Some(in_doubt(table, best.1, other, account)));
        }
    }
    Err(undecided(table, first, second))
}

/// How many there are, or a little more than the limit.
fn sites_of(table: &DataTable, ends: Ends) -> Result<usize> {
    let mut sites = HashSet::new();
    table.all(|row| {
        sites.extend(ends.map(|end| site_key(row.cell(end))));
        sites.len() <= MAX_SITES
    })?;
    Ok(sites.len())
}

fn either(table: &DataTable, one: Ends, other: Ends, verdict: &str) -> Problem {
    let name = |[from, to]: Ends| format!("{} and {}", table.title(from), table.title(to));
    let spell = |[from, to]: Ends| {
        table.options.spell(&[("from", table.choice(from)), ("to", table.choice(to))])
    };
    table
        .problem(format!("the sites may be in {}, or in {}{verdict}", name(one), name(other)))
        .remedy(format!("say {} or {}", spell(one), spell(other)))
}

fn undecided(table: &DataTable, one: Ends, other: Ends) -> Problem {
    either(table, one, other, "")
}

fn in_doubt(table: &DataTable, taken: Ends, other: Ends, account: &mut Account) -> Ends {
    account.warn(either(table, taken, other, "; the former are read"));
    taken
}
