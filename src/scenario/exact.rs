//! Which exact law a case has, or why it has none.

use super::description::Coordinates;
use super::distributions::Distributions;
use super::links::LinkReader;
use super::text::Text;
use super::{syntax, timing};
use crate::analysis::timed::{self, Delays, Obstacle};
use crate::analysis::{Depth, Law, fixed, independent};
use crate::engine::AnyFamily;
use crate::model::{Detector, Fate, LinkDelay, Model, Timing, Victims};
use crate::protocol::{Analysed, Faults};
use crate::random::Distribution;

/// Why a case has no law. It completes "no law is known, because …".
pub(crate) type Reason = &'static str;

const TOO_MUCH_WORK: Reason = "its runs are too long for the law to be worked out";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Exact {
    /// In `Rounds`, by the probability that a call fails.
    Gp(f64),
    Wakeup(f64),
    /// In `Rounds`, by the number of crashes.
    Fixed(u32),
    /// In `Async`, by the probability that a call fails.
    Timed(f64),
}

impl Exact {
    pub(super) fn of(family: &AnyFamily, model: &Model) -> Result<Self, Reason> {
        let in_rounds = model.timing.in_rounds;
        let known = family.profile.analysed_as;
        let protocol = known.ok_or("only `Gp`, its random orders and `Wakeup` have one")?;
        if model.pieces.are_several() {
            return Err("its pieces delay each other");
        }
        if in_rounds && model.timing.is_lossy() {
            return Err("calls can be lost");
        }
        let part = model.failures.only().ok_or("its failures have several parts")?;
        if protocol == Analysed::Wakeup {
            return match part.fate {
                Fate::Asleep(failure) if in_rounds => Ok(Self::Wakeup(failure)),
                _ => Err("`Wakeup` has one only under `Asleep` in `Rounds`"),
            };
        }
        if !in_rounds {
            delays(&model.timing)?;
        }
        if protocol != Analysed::Gp && !family.is_symmetric(model) {
            return Err("its list is padded, as n − 1 is no power of two");
        }
        let independent =
            |failure| if in_rounds { Self::Gp(failure) } else { Self::Timed(failure) };
        match (&part.victims, part.crashes(model.nodes)) {
            (&Victims::Random(failure), _) => Ok(independent(failure)),
            _ if part.faults() != Faults::Initial => {
                Err("its failures are not crashes at the start")
            }
            (_, Some(0)) => Ok(independent(0.0)),
            _ if !in_rounds => Err("in `Async` the failures must be `Random` or `None`"),
            (_, None) => Err("its nodes crash in groups"),
            (Victims::Exactly(_), Some(crashed)) => Ok(Self::Fixed(crashed)),
            (_, Some(crashed)) if protocol == Analysed::UniformOrder => Ok(Self::Fixed(crashed)),
            _ if protocol == Analysed::Gp => {
                Err("nothing in it is random; one trial gives its time")
            }
            _ => Err("against a chosen crash set only a uniform order has one; try `Exactly`"),
        }
    }

    pub(super) fn law(self, nodes: u32, timing: &Timing, depth: Depth) -> Result<Law, Reason> {
        match self {
            Self::Gp(failure) => independent::of_gp(nodes, failure, depth).ok_or(TOO_MUCH_WORK),
            Self::Wakeup(1.0) if nodes > 1 => Err("no run ends"),
            Self::Wakeup(sleep) => independent::of_wakeup(nodes, sleep, depth).ok_or(TOO_MUCH_WORK),
            Self::Fixed(crashed) => fixed::law(nodes, crashed, depth).ok_or(TOO_MUCH_WORK),
            Self::Timed(failure) => {
                timed::law(nodes, failure, &delays(timing)?, depth).map_err(|obstacle| {
                    match obstacle {
                        Obstacle::HeavyTail => "a delay has too heavy a tail for a grid",
                        Obstacle::TooMuchWork => TOO_MUCH_WORK,
                        Obstacle::TooManyScales => {
                            "no grid within reach is both fine and long enough for its delays"
                        }
                    }
                })
            }
        }
    }
}

/// The delays, if each call draws its own.
fn delays(timing: &Timing) -> Result<Delays<'_>, Reason> {
    // Every field is named, so that a new one does not compile until it is judged here.
    let Timing {
        in_rounds: _,
        link_delay,
        jitter,
        speed,
        processing,
        detector,
        retries: _,
        bandwidth,
        loss,
        contention,
        partition,
    } = timing;
    let obstacles = [
        (*loss > 0.0 || partition.is_some(), "messages can be lost"),
        (timing.sharing().is_some(), "flows slow each other under `Shared`"),
        (bandwidth.is_some(), "`bandwidth` makes delays depend on the lists"),
        (contention.is_some(), "messages wait for each other under `contention`"),
    ];
    if let Some((_, reason)) = obstacles.into_iter().find(|&(is_there, _)| is_there) {
        return Err(reason);
    }
    let LinkDelay::Drawn(link) = link_delay else {
        return Err("its link delays depend on where the nodes are");
    };
    let speed = match (speed, processing) {
        (&Distribution::Constant(speed), _) => speed,
        (_, Distribution::Constant(0.0)) => 1.0,
        _ => return Err("a node's random `speed` ties its calls together"),
    };
    let detector = match detector {
        Detector::RoundTrip => None,
        Detector::After(delay) => Some(delay),
        Detector::Timeout(_) => return Err("a `Timeout` can give up on live nodes"),
    };
    Ok(Delays { link, jitter, processing, speed, detector })
}

impl Coordinates {
    /// Its exact law, if that is cheap enough to stand beside its trials.
    ///
    /// A merge has no data files, and must draw what the run would have. So the timing is read from
    /// its own spelling, and one that names a file has no law here.
    pub fn cheap_law(&self) -> Option<Law> {
        let exact = self.theory.exact.filter(|_| !self.timing.names_a_file())?;
        let file = Text { name: String::new(), content: self.timing.to_string() };
        let value = syntax::parse(&file).ok()?.for_nodes(self.nodes);
        let timings =
            timing::read_all(&value, &mut Distributions::default(), &mut LinkReader::default());
        exact.law(self.nodes, &timings.ok()?.first()?.timing, Depth::BESIDE_TRIALS).ok()
    }
}
