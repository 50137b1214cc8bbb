//! A task on a thread of its own, so that Python's main thread is free to see Ctrl-C; and the
//! command.

use crate::family::Class;
use crate::host::{Host, lock};
use crate::tools::Law;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use rumorsim::embedding::{self, Answer, Request, Rest};
use rumorsim::{
    CheckOptions, Control, Engine, Error, Format, Options, ReplayOptions, Simulator, WantedDice,
    WorstOptions,
};
use std::ffi::OsString;
use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

/// Handlers may recurse as deeply as on Python's main thread.
const STACK_BYTES: usize = 16 << 20;

/// `Err` holds the message of a panic.
type Ending = Result<(Result<Answer, Error>, Vec<String>), String>;

#[pyclass(frozen)]
pub struct Task {
    control: Control,
    host: Arc<Host>,
    ending: Mutex<mpsc::Receiver<Ending>>,
}

#[pymethods]
impl Task {
    /// `options` has those that are given, under the names of their keywords.
    #[new]
    fn start(
        name: &str,
        path: Option<PathBuf>,
        fields: Vec<(String, String)>,
        files: Vec<(PathBuf, String)>,
        classes: Vec<Class>,
        options: &Bound<PyDict>,
    ) -> PyResult<Self> {
        let (control, host) = (Control::new(), Arc::default());
        let simulator = simulator(classes, &host);
        let (request, options) = (request(name, options)?, common(options)?.control(&control));
        let (sender, receiver) = mpsc::channel();
        std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
            let work = || match embedding::scenario(path.as_deref(), &fields, files) {
                Ok(scenario) => embedding::perform(&simulator, &scenario, &options, &request),
                Err(error) => (Err(error), Vec::new()),
            };
            _ = sender.send(without_panic(work));
        })?;
        Ok(Self { control, host, ending: Mutex::new(receiver) })
    }

    /// `None` if it has not ended within this time.
    fn wait<'py>(&self, py: Python<'py>, seconds: f64) -> PyResult<Option<Bound<'py, PyDict>>> {
        let wait = || lock(&self.ending).recv_timeout(Duration::from_secs_f64(seconds));
        let Ok(ending) = py.detach(wait) else { return Ok(None) };
        let found = PyDict::new(py);
        match ending {
            Err(message) => found.set_item("panic", message)?,
            Ok((answer, warnings)) => {
                found.set_item("warnings", warnings)?;
                match answer {
                    Ok(answer) => put_answer(answer, &found)?,
                    Err(error) => {
                        let (text, steps) = embedding::shown(&error);
                        let parts = (error.message(), error.remedy(), error.place(), steps, text);
                        found.set_item("error", parts)?;
                        found.set_item("cause", self.host.cause(py, Some(error.message())))?;
                    }
                }
            }
        }
        Ok(Some(found))
    }

    fn stop(&self) {
        self.control.stop();
    }

    /// The share that is done, and the seconds that are left if there is any telling.
    fn outlook(&self) -> (f64, Option<f64>) {
        (self.control.share_done(), self.control.time_left().map(|time| time.as_secs_f64()))
    }

    /// Those that are running the code of a protocol.
    fn threads(&self) -> Vec<u64> {
        self.host.threads()
    }
}

fn without_panic<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let borrowed = payload.downcast_ref::<&str>().map(|&message| message.into());
        payload.downcast_ref::<String>().cloned().or(borrowed).unwrap_or_default()
    })
}

fn simulator(classes: Vec<Class>, host: &Arc<Host>) -> Simulator {
    let definitions = classes.into_iter().map(|class| class.into_definition(host));
    definitions.fold(Simulator::new(), Simulator::with_definition)
}

/// Applies an option if it is given.
fn with<'py, O, T: FromPyObjectOwned<'py>>(
    options: O,
    given: &Bound<'py, PyDict>,
    name: &str,
    set: impl FnOnce(O, T) -> O,
) -> PyResult<O> {
    match given.get_item(name)? {
        Some(value) => Ok(set(options, value.extract().map_err(Into::into)?)),
        None => Ok(options),
    }
}

/// Python has made sure that the name is one of theirs.
fn named<T: Copy + std::fmt::Debug>(choices: &[T], name: &str) -> T {
    let is_it = |choice: &&T| format!("{choice:?}").eq_ignore_ascii_case(name);
    *choices.iter().find(is_it).unwrap_or(&choices[0])
}

fn common(given: &Bound<PyDict>) -> PyResult<Options> {
    const ENGINES: [Engine; 4] = [Engine::Auto, Engine::Queue, Engine::Walk, Engine::Reference];
    const FORMATS: [Format; 3] = [Format::Svg, Format::Pdf, Format::Png];
    let mut it = with(Options::default(), given, "seed", Options::seed)?;
    it = with(it, given, "trials", Options::trials)?;
    it = with(it, given, "threads", Options::threads)?;
    it = with(it, given, "out", |it, folder: PathBuf| it.folder(folder))?;
    it = with(it, given, "resume", Options::resume)?;
    it = with(it, given, "discard", Options::discard)?;
    it = with(it, given, "engine", |it, name: String| it.engine(named(&ENGINES, &name)))?;
    with(it, given, "formats", |it, names: Vec<String>| {
        it.formats(&Vec::from_iter(names.iter().map(|name| named(&FORMATS, name))))
    })
}

fn request(task: &str, given: &Bound<PyDict>) -> PyResult<Request> {
    const DICE: [WantedDice; 3] = [WantedDice::Auto, WantedDice::All, WantedDice::Seeds];
    Ok(match task {
        "run" => Request::Run { keep_trials: with(true, given, "keep_trials", |_, keep| keep)? },
        "check" => {
            let mut it = with(CheckOptions::default(), given, "nodes", CheckOptions::nodes)?;
            it = with(it, given, "sizes", |it, (first, last)| it.sizes(first..=last))?;
            it = with(it, given, "max_states", CheckOptions::max_states)?;
            it = with(it, given, "reduction", CheckOptions::reduction)?;
            Request::Check(with(it, given, "dice", |it, name: String| {
                it.dice(named(&DICE, &name))
            })?)
        }
        "law" => Request::Law,
        "worst" => {
            let it = with(WorstOptions::default(), given, "above", WorstOptions::above)?;
            Request::Worst(with(it, given, "budget", WorstOptions::budget)?)
        }
        "replay" => {
            let mut it = with(ReplayOptions::default(), given, "case", ReplayOptions::case)?;
            it = with(it, given, "trial", ReplayOptions::trial)?;
            it = with(it, given, "piece", ReplayOptions::piece)?;
            Request::Replay(with(it, given, "whole", ReplayOptions::whole)?)
        }
        _ => return Err(PyValueError::new_err(format!("there is no task {task}"))),
    })
}

fn put_answer(answer: Answer, found: &Bound<PyDict>) -> PyResult<()> {
    let Answer { standing, text, cases, files, rest } = answer;
    found.set_item("standing", format!("{standing:?}").to_lowercase())?;
    found.set_item("text", text)?;
    found.set_item("cases", cases)?;
    found.set_item("files", files)?;
    match rest {
        Rest::Run { overview } => found.set_item("rest", overview),
        Rest::Replay { story } => found.set_item("rest", story),
        Rest::Check { results, first_page } => {
            let of_cases = results.cases.into_iter().flat_map(|checked| {
                let violated =
                    checked.properties.into_iter().filter(|it| !it.counterexample.is_empty());
                violated.map(move |it| {
                    ((checked.case.number, it.property.to_string()), it.counterexample)
                })
            });
            found.set_item("rest", (Vec::from_iter(of_cases), first_page))
        }
        Rest::Law(results) => {
            let laws = results.cases.into_iter().map(|it| (it.case.number, Law(it.law)));
            found.set_item("rest", Vec::from_iter(laws))
        }
        Rest::Worst(results) => {
            let sets = results.cases.iter().map(|worst| {
                (worst.case.number, Vec::from_iter(worst.crashed.iter().map(|node| node.0)))
            });
            found.set_item("rest", Vec::from_iter(sets))
        }
    }
}

#[pyfunction]
pub fn is_built_in(name: &str) -> bool {
    embedding::is_built_in(name)
}

#[pyfunction]
pub fn protocol_files(words: Vec<OsString>) -> Vec<PathBuf> {
    embedding::protocol_files(&words)
}

/// Returns the exit code, and the exception of a protocol if there was one.
#[pyfunction]
pub fn main(
    py: Python,
    program: PathBuf,
    script: PathBuf,
    words: Vec<OsString>,
    classes: Vec<Class>,
) -> (u8, Option<Py<PyAny>>) {
    /// That of a Rust program that panics.
    const PANICKED: u8 = 101;
    let host = Arc::default();
    let simulator = simulator(classes, &host);
    let code = py.detach(|| without_panic(|| embedding::main(&simulator, program, script, &words)));
    (code.unwrap_or(PANICKED), host.cause(py, None))
}
