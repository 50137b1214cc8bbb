//! Comparing names as people type them, and guessing which one was meant.

use crate::prose::shorten;

/// A name as it is compared: without case or underscores.
pub(crate) fn fold(name: &str) -> String {
    name.chars().filter(|&letter| letter != '_').flat_map(char::to_lowercase).collect()
}

/// The candidate that was probably meant.
pub(crate) fn nearest<'a>(
    typed: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let typed = fold(&shorten(typed, 100));
    let likeness = |candidate: &str| {
        let candidate = fold(&shorten(candidate, 100));
        // "t.ron" is a part of many names.
        let stem = |name: &str| name.find('.').unwrap_or(name.len());
        let is_part = stem(&typed).min(stem(&candidate)) >= 3
            && (candidate.contains(&typed) || typed.contains(&candidate));
        strsim::normalized_damerau_levenshtein(&typed, &candidate)
            + if is_part { 0.35 } else { 0.0 }
    };
    let scored = candidates.into_iter().map(|candidate| (likeness(candidate), candidate));
    scored
        .filter(|(likeness, _)| *likeness >= 0.6)
        .max_by(|left, right| left.0.total_cmp(&right.0))
        .map(|(_, candidate)| candidate)
}

/// "did you mean …?" if a candidate is near, else the list.
pub(crate) fn suggest(typed: &str, candidates: &[&str]) -> String {
    let listed = shorten(
        &candidates.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", "),
        400,
    );
    did_you_mean(typed, candidates.iter().copied()).unwrap_or(format!("choose from {listed}"))
}

pub(crate) fn did_you_mean<'a>(
    typed: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<String> {
    nearest(typed, candidates).map(|meant| format!("did you mean `{meant}`?"))
}
