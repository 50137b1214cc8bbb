//! Finding the two columns of a long list that hold its sites.

use super::account::Account;
use super::cells::CellKind;
use super::names::{LinkEnd, are_twins, is_length, names_a_value, names_an_id, words};
use super::options::ColumnChoice;
use super::pairs::MAX_SITES;
use super::table::DataTable;
use super::{Wanted, prefer};
use crate::model::site_key;
use crate::problem::{Problem, Result};
use std::collections::{HashMap, HashSet};

/// The columns from which and to which.
pub(super) type Ends = [usize; 2];

/// Sites are looked for in no more columns than this, nor in more pairs of them.
const MOST_CANDIDATES: usize = 16;

/// The ends that the user names, or else that the header does with words such as `from` and `to`.
pub(super) fn by_name(
    table: &DataTable,
    wanted: Wanted,
    account: &mut Account,
) -> Result<Option<Ends>> {
    let options = table.options;
    let all: Vec<_> = (0..table.width()).collect();
    let find = |end: LinkEnd, asked: &Option<ColumnChoice>| {
        asked.as_ref().map(|asked| table.find(end.option(), asked, &all)).transpose()
    };
    let (end, other, given) =
        match [find(LinkEnd::From, &options.from)?, find(LinkEnd::To, &options.to)?] {
            [None, None] => return by_words(table, wanted, account),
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

fn by_words(table: &DataTable, wanted: Wanted, account: &mut Account) -> Result<Option<Ends>> {
    // A bare `src` goes before `src_region`, and that before `src_latitude` or `start`.
    let doubt = |column: usize| {
        let name = table.name(column);
        let cells = table.survey.column(column);
        // The ids of vertices are as good as their names, which need not be distinct.
        let is_value = cells.is_numeric()
            && (wanted != Wanted::Graph || cells.count(&[CellKind::Whole]) < cells.filled());
        (may_be_time(name), words(name).len() > 1, is_value)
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
    match (finest(table, &candidates, account), &candidates[..]) {
        // A graph may have more vertices than `finest` can tell apart.
        (Err(_), &[first, second, ..]) if wanted == Wanted::Graph => {
            Ok(Some(in_doubt(table, first, second, account)))
        }
        (found, _) => found,
    }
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

/// Columns with names such as `node1` and `node2`.
fn named_alike(table: &DataTable) -> Vec<Ends> {
    let names = table.names();
    let are_alike = |&[from, to]: &Ends| are_twins(names[from], names[to], &names);
    pairs_of(&site_columns(table)).filter(are_alike).collect()
}

/// Those that are named alike, beside a column of values. Names of sites go before numbers.
pub(super) fn twins(table: &DataTable) -> Vec<Ends> {
    let mut twins = named_alike(table);
    let holds_values = |column: &usize| table.survey.column(*column).may_hold_values();
    twins.retain(|ends| {
        (0..table.width()).filter(holds_values).any(|column| !ends.contains(&column))
    });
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

/// The ends of edges whose header, if they have one, does not say `from` and `to`. They are the
/// first two columns after those that only label the rows, unless there is a sign of others.
pub(super) fn of_edges(table: &DataTable, account: &mut Account) -> Result<Ends> {
    let survey = &table.survey;
    let is_text =
        |column| survey.column(column).filled() > 0 && !survey.column(column).is_numeric();
    let is_whole = |column| survey.holds_only(column, &[CellKind::Whole]);
    let is_label = |column: usize| {
        let is_before_names = is_text(column + 1) && is_text(column + 2);
        let is_id = table.sure_header().is_some() && names_an_id(table.name(column));
        table.is_index(column)
            || is_dated(table, column)
            || (is_before_names && is_whole(column) && (is_id || survey.is_counter(column)))
    };
    let last_start = table.width().saturating_sub(2);
    let first = (0..last_start).find(|&column| !is_label(column)).unwrap_or(last_start);
    let (plain, shifted) = ([first, first + 1], [first + 1, first + 2]);
    let alike = if table.sure_header().is_some() { named_alike(table) } else { Vec::new() };
    if let Some(&ends) = alike.iter().find(|ends| ends[0] <= plain[1]) {
        return Ok(ends);
    }
    if first == last_start {
        return Ok(plain);
    }
    // Ids that are read as ends soon make an edge from a vertex to itself.
    let has_loop = |[from, to]: Ends| table.all(|row| row.cell(from) != row.cell(to)).map(|it| !it);
    let may_be_ids = survey.is_counter(first) && shifted.into_iter().all(is_whole);
    if table.sure_header().is_none() {
        let is_odd = may_be_ids && has_loop(plain)? && !has_loop(shifted)?;
        let is_odd = is_odd && share_sites(table, shifted)?;
        return Ok(if is_odd { in_doubt(table, plain, shifted, account) } else { plain });
    }
    let columns = site_columns(table);
    let third = table.name(shifted[1]);
    let is_measure = names_a_value(third) || words(third).iter().any(|word| is_length(word));
    let are_ids = names_an_id(table.name(first)) && !is_measure;
    if are_ids && may_be_ids {
        return Ok(in_doubt(table, shifted, plain, account));
    }
    let sharing = sharing_sites(table, &columns)?;
    let is_rival = |ends: &&Ends| match **ends {
        ends if ends == shifted && are_ids => true,
        _ if sharing.contains(&plain) => false,
        ends => alike.contains(&ends) || ends.into_iter().all(is_text),
    };
    Ok(sharing.iter().find(is_rival).map_or(plain, |&ends| in_doubt(table, ends, plain, account)))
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
