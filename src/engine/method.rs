//! The ways in which a trial can be run.

/// A shortcut hands a trial that is not of its kind on to a more general one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Reference,
    Queue,
    TypedQueue,
    Rounds,
    /// With the number of threads that share each trial.
    Epochs(usize),
    /// With the number of threads that share each trial.
    Walk(usize),
}
