//! Reading `placement`, and the names of sites and vertices.

use super::data;
use super::encoding::with_plain_spaces;
use super::syntax::{Kind, Value};
use super::term::Term;
use super::values::Spelled;
use crate::model::{Placement, SiteNames, site_key};
use crate::problem::Result;
use crate::prose::shorten;
use crate::random::Weights;
use crate::spelling::suggest;

const FORMS: [&str; 3] = ["InTurn", "Random", "Weighted([(\"europe\", 5), (\"asia\", 1)])"];

pub(super) fn read(value: &Value, names: &SiteNames) -> Result<Spelled<Placement>> {
    let form = value.form("a placement", &FORMS)?;
    match form.name {
        "InTurn" => return form.bare(Placement::InTurn),
        "Random" => return form.bare(Placement::Random),
        _ => {}
    }
    let parts = form.pairs("a site and its weight", |site, weight| {
        Ok(find_site(site, names, "site")?.beside(weight.amount("a weight")?))
    })?;
    let mut weights = vec![0.0; names.len()];
    parts.value.iter().for_each(|&(site, weight)| weights[site as usize] += weight);
    let weights =
        Weights::new(weights).ok_or_else(|| form.misshapen("needs a weight above zero"))?;
    Ok(parts.map(|_| Placement::Weighted(weights)))
}

/// A site that a file only numbers needs no quotes.
pub(super) fn site_name(value: &Value) -> Result<String> {
    match value.kind {
        Kind::Number(_) => Ok(value.spelling().into()),
        _ => Ok(with_plain_spaces(&value.string("a site")?)),
    }
}

/// The number of the one site that a value names. Messages call it a `noun`.
pub(super) fn find_site(value: &Value, names: &SiteNames, noun: &str) -> Result<Spelled<u32>> {
    let name = site_name(value)?;
    let (key, shown) = (site_key(&name), shorten(&name, 40));
    let answers = |&site: &usize| names.keys(site).any(|other| other == key);
    let mut found: Vec<_> = (0..names.len()).filter(answers).collect();
    // GML can tell names apart by their case.
    data::prefer(&mut found, |&site| names[site] == name);
    match found[..] {
        [site] => Ok(Spelled::new(site as u32, Term::text(&name))),
        [] => Err(value
            .problem(format!("the file has no {noun} \"{shown}\""))
            .remedy(suggest(&name, &Vec::from_iter(names.iter().map(String::as_str))))),
        _ => Err(value
            .problem(format!("more than one {noun} is called \"{shown}\""))
            .remedy("give it a label of its own in the file")),
    }
}
