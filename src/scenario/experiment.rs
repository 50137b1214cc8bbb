//! A scenario whose protocols have been found, unfolded into its cases.

use super::catalog::Catalog;
use super::conditions::Conditions;
use super::description::{Coordinates, Description, Revision};
use super::doubts;
use super::exact::{Exact, Reason};
use super::file::{Scenario, with_fields};
use super::footprint::ResultsFootprint;
use super::presentation::Presentation;
use super::rumors::Rumor;
use super::syntax::Value;
use super::theory::Theory;
use super::timing::Timed;
use super::values::Spelled;
use crate::analysis::{Depth, Law};
use crate::engine::{AnyFamily, Installed};
use crate::model::{Failures, Feature, Model, Pieces, Victims};
use crate::problem::{Problem, Result, Screen};
use crate::protocol::{Faults, NodeId, Properties, Property, Setting};
use std::collections::HashSet;
use std::path::PathBuf;

const DEFAULT_REQUESTS_PER_NODE: u64 = 1000;

pub(crate) struct Experiment {
    pub description: Description,
    /// As many as the description has.
    pub cases: Vec<Case>,
    pub presentation: Presentation,
    pub warnings: Vec<Problem>,
    /// The scenario's file, unless it came from a string.
    pub path: Option<PathBuf>,
    /// That file and the data files.
    pub inputs: Vec<PathBuf>,
}

#[derive(Clone)]
pub(crate) struct Case {
    pub family: AnyFamily,
    pub model: Model,
    pub(super) required: Properties,
    exact: std::result::Result<Exact, Reason>,
}

impl Case {
    /// The most that a law on a grid takes while it is worked out.
    pub const BYTES_FOR_LAW: u64 = 256 << 20;

    /// What must hold when so many nodes crash.
    pub fn promised(&self, crashed: u32) -> Properties {
        self.family.promises_in(&self.model, crashed) | self.required
    }

    /// What its protocol is meant to do: to inform everyone, and all that it promises if nothing
    /// goes wrong.
    pub fn aims(&self) -> Properties {
        let ideal = |in_rounds| Setting {
            nodes: self.model.nodes,
            crashed: 0,
            faults: Faults::Initial,
            in_rounds,
            reliable: true,
            reachable: true,
            lossless: true,
        };
        let promised = self.family.promises(&ideal(true)) | self.family.promises(&ideal(false));
        promised | self.required | Properties::of(&[Property::AllInformed])
    }

    /// The exact law of its completion time. It can take seconds.
    pub fn law(&self, depth: Depth) -> std::result::Result<Law, Reason> {
        if self.model.features().contains(Feature::FewRequests) {
            return Err("`max_requests` cuts every run short");
        }
        self.exact?.law(self.model.nodes, &self.model.timing, depth)
    }

    /// The same case with these nodes crashed, and no others.
    pub fn with_crashed(&self, crashed: &[NodeId]) -> Self {
        let failures = Failures::initial(Victims::Nodes(crashed.into()));
        let model = Model { failures, measures: Default::default(), ..self.model.clone() };
        Self { model, exact: Err("its crashes were chosen by a search"), ..self.clone() }
    }

    pub fn install(&self) -> Installed<'_> {
        Installed::new(&self.family, &self.model, self.required)
    }
}

impl Experiment {
    pub fn new(scenario: &Scenario, catalog: &Catalog) -> Result<Self> {
        let mut experiment = Self::without_presentation(scenario, catalog)?;
        experiment.presentation =
            Presentation::read(&scenario.file, &experiment.description.cases)?;
        let charts = experiment.presentation.charts.len();
        ResultsFootprint::of(&experiment.description, charts).require_all()?;
        Ok(experiment)
    }

    /// For a job that draws none of the scenario's charts, which need not fit its cases.
    pub fn without_presentation(scenario: &Scenario, catalog: &Catalog) -> Result<Self> {
        let mut experiment = Self {
            description: scenario.description.clone(),
            cases: Vec::new(),
            presentation: Presentation::default(),
            warnings: scenario.warnings.clone(),
            path: scenario.path.clone(),
            inputs: scenario.path.iter().chain(&scenario.data_paths).cloned().collect(),
        };
        with_fields(&scenario.file, |form| {
            for given in catalog.unfold(form.required("protocol")?)? {
                experiment.add_protocol(&given, scenario, catalog)?;
            }
            let doubts = doubts::of_cases(form, &experiment);
            experiment.warnings.extend(doubts);
            Ok(())
        })?;
        // A sweep may meet one doubt many times.
        let mut said = HashSet::new();
        experiment.warnings.retain(|warning| said.insert(warning.as_warning(Screen::LOG)));
        Ok(experiment)
    }

    fn add_protocol(
        &mut self,
        given: &Value,
        scenario: &Scenario,
        catalog: &Catalog,
    ) -> Result<()> {
        for nodes in scenario.sizes_of(given) {
            let protocol = catalog.read(&given.for_nodes(nodes), &scenario.overlays)?;
            let Conditions { failures, timings, rumors } = scenario.conditions_for(nodes);
            let mut timings = timings.clone();
            for timed in &mut timings {
                if let Some(problem) = &timed.bar_to_calls
                    && protocol.value.profile.makes_calls
                {
                    return Err(Problem::clone(problem));
                }
                self.warnings.extend(scenario.overlays.align(given, &mut timed.timing.link_delay)?);
            }
            for failures in failures {
                for timed in &timings {
                    for rumor in rumors {
                        self.add_case(&protocol, nodes, failures, timed, rumor);
                    }
                }
            }
        }
        Ok(())
    }

    fn add_case(
        &mut self,
        protocol: &Spelled<AnyFamily>,
        nodes: u32,
        failures: &Spelled<Failures>,
        timed: &Timed,
        rumor: &Rumor,
    ) {
        let Rumor { bits: rumor_bits, pieces, needed, formulas } = rumor.clone();
        let description = &mut self.description;
        let default_requests = DEFAULT_REQUESTS_PER_NODE * u64::from(nodes * pieces);
        let model = Model {
            nodes,
            failures: failures.value.clone(),
            timing: timed.timing.clone(),
            rumor_bits,
            pieces: Pieces { count: pieces, needed: needed.unwrap_or(pieces) },
            max_requests: description.max_requests.unwrap_or(default_requests),
            seed: description.seed,
            measures: description.measures.as_slice().into(),
        };
        let family = protocol.value.clone();
        let exact = Exact::of(&family, &model);
        description.cases.push(Coordinates {
            protocol: protocol.term.clone(),
            revision: Revision {
                protocol: family.revision(),
                rules: family.rules_revision(&model),
            },
            look: family.profile.look,
            nodes,
            failures: failures.term.clone(),
            timing: timed.term(),
            rumor_bits,
            pieces,
            needed,
            formulas,
            theory: Theory::of(family.profile.analysed_as, &model, exact.ok()),
        });
        let required = description.require.within(Properties::judged(model.has_clock()));
        self.cases.push(Case { family, model, required, exact });
    }

    /// As a check searches it. Pieces affect each other only through their times, so what holds for
    /// one piece in any order holds for all.
    pub fn with_one_piece(mut self) -> Self {
        for Case { model, .. } in &mut self.cases {
            model.timing.in_rounds = model.has_clock();
            model.pieces = Pieces::WHOLE;
        }
        self
    }

    /// Takes a seed and a number of trials in place of the scenario's own, where they are given.
    pub fn overriding(mut self, seed: Option<u64>, trials: Option<u64>) -> Self {
        let seed = seed.unwrap_or(self.description.seed);
        self.description.seed = seed;
        self.cases.iter_mut().for_each(|case| case.model.seed = seed);
        self.description.trials = trials.unwrap_or(self.description.trials);
        self
    }
}
