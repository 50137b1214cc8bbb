//! Reading `rumor_bits`, `pieces` and `needed`.

use super::description::Coordinates;
use super::form::Form;
use super::limits::{MAX_CASES, too_many_cases};
use super::syntax::Value;
use super::term::Term;
use super::values::Spelled;
use crate::model::{MAX_NODES, Pieces};
use crate::numbers::{counted, grouped};
use crate::problem::Result;
use std::collections::BTreeMap;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum RumorField {
    Bits,
    Pieces,
    Needed,
}

impl RumorField {
    /// In the order of sweeping.
    pub const ALL: [Self; 3] = [Self::Bits, Self::Pieces, Self::Needed];

    pub fn name(self) -> &'static str {
        ["rumor_bits", "pieces", "needed"][self as usize]
    }

    /// Its number in a case, unless that has the default.
    pub fn given(self, case: &Coordinates) -> Option<u64> {
        match self {
            Self::Bits => Some(case.rumor_bits).filter(|&bits| bits > 0),
            Self::Pieces => Some(case.pieces.into()).filter(|&pieces| pieces > 1),
            Self::Needed => case.needed.map(u64::from),
        }
    }

    pub fn value(self, case: &Coordinates) -> u64 {
        self.given(case).unwrap_or([0, 1, case.pieces.into()][self as usize])
    }

    /// Its value in a sweep. `None` for `needed` if all pieces are.
    pub(super) fn term(self, case: &Coordinates) -> Option<Term> {
        let number = (self != Self::Needed || case.needed.is_some()).then(|| self.value(case));
        case.formulas.get(self.name()).map(|text| Term::text(text)).or(number.map(Term::count))
    }

    pub(super) fn phrase(self, value: &Term) -> String {
        let of = |noun| match value.as_count() {
            Some(count) => counted(count, noun),
            None => format!("{} {noun}s", value.as_text().unwrap_or_default()),
        };
        match self {
            Self::Bits => format!("rumor of {}", of("bit")),
            Self::Pieces => of("piece"),
            Self::Needed => of("piece") + " needed",
        }
    }
}

#[derive(Clone)]
pub(super) struct Rumor {
    pub bits: u64,
    pub pieces: u32,
    pub needed: Option<u32>,
    /// By the names of the fields that had one.
    pub formulas: BTreeMap<String, String>,
}

/// Each combination of the three fields, for so many nodes.
pub(super) fn read(scenario: &Form, nodes: u32) -> Result<Vec<Rumor>> {
    let mut rumors = vec![Rumor { bits: 0, pieces: 1, needed: None, formulas: BTreeMap::new() }];
    for field in RumorField::ALL {
        let Some(given) = scenario.field(field.name()) else { continue };
        let what = format!("`{}`", field.name());
        let read = |value: &Value| match field {
            RumorField::Bits => Ok(Some(value.size(&what)?)),
            RumorField::Needed if value.is_none() => Ok(None),
            _ => Ok(Some(value.spelled_count(&what, 1..=Pieces::MAX.into())?)),
        };
        let choices = given.for_nodes(nodes).each(read)?;
        if rumors.len() * choices.len() > MAX_CASES {
            return Err(too_many_cases(given));
        }
        let with_each = |rumor: Rumor| choices.iter().map(move |it| rumor.with(field, it.as_ref()));
        rumors = rumors.into_iter().flat_map(with_each).collect();
    }
    if let Some(Rumor { pieces, needed: Some(needed), .. }) =
        rumors.iter().find(|rumor| rumor.needed > Some(rumor.pieces))
    {
        let message = format!("{needed} pieces cannot be needed of {pieces}");
        let remedy =
            "`pieces` counts all that are sent, so let it be at least `needed` in every case";
        return Err(scenario.required("needed")?.problem(message).remedy(remedy));
    }
    Ok(rumors)
}

/// Makes sure that the nodes of all pieces can be numbered.
pub(super) fn require_ids(scenario: &Form, rumors: &[Rumor], nodes: u32) -> Result<()> {
    let pieces = rumors.iter().map(|rumor| rumor.pieces).max().unwrap_or(1);
    if u64::from(nodes) * u64::from(pieces) <= MAX_NODES.into() {
        return Ok(());
    }
    let [pieces, nodes] = [pieces, nodes].map(|count| grouped(count.into()));
    let problem = scenario
        .required("pieces")?
        .problem(format!("{pieces} pieces on {nodes} nodes are too many"));
    Err(problem.remedy("keep their product to 2^31 at most"))
}

impl Rumor {
    fn with(&self, field: RumorField, given: Option<&Spelled<u64>>) -> Self {
        let mut rumor = self.clone();
        let Some(Spelled { value, term }) = given else { return rumor };
        match field {
            RumorField::Bits => rumor.bits = *value,
            RumorField::Pieces => rumor.pieces = *value as u32,
            RumorField::Needed => rumor.needed = Some(*value as u32),
        }
        rumor.formulas.extend(term.as_text().map(|text| (field.name().into(), text.into())));
        rumor
    }
}
