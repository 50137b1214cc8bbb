//! What the searches found: a table and `worst.csv`.

use super::score::Goal;
use super::stages::Found;
use crate::numbers::{grouped, percent, rounded};
use crate::prose::shorten;
use crate::report::csv::to_csv;
use crate::report::table::{self, Column, Table};
use crate::report::terminal::Terminal;
use crate::report::{unit_of, with_unit};
use crate::scenario::{Description, Sweep};

/// Takes each search with the number of its case.
pub(super) fn csv(searches: &[(usize, Found)]) -> Vec<u8> {
    let rows = searches.iter().map(|&(case, Found { goal, ref given, ref found, .. })| {
        (case, goal.name(), given.mean(goal), found.mean(goal), found.estimate(goal).ci95())
    });
    to_csv("case,goal,given,found,ci95\n", rows)
}

pub(crate) fn text(
    scenario: &Description,
    searches: &[(usize, Found)],
    above: Option<f64>,
    terminal: Terminal,
) -> String {
    let sweep = Sweep::of(&scenario.cases);
    let cases: Vec<_> = searches.iter().map(|&(case, _)| case).collect();
    let cells = |cell: &dyn Fn(&Found) -> String| {
        Vec::from_iter(searches.iter().map(|(_, found)| cell(found)))
    };
    let spell = |goal, value, digits| match goal {
        Goal::Above | Goal::Unfinished if digits > 2 => percent(value),
        Goal::Above | Goal::Unfinished => rounded(100.0 * value, digits) + "%",
        Goal::Missed | Goal::Completion => rounded(value, digits),
    };
    let interval = |search: &Found| {
        let half = search.found.estimate(search.goal).ci95();
        half.map_or("–".into(), |half| spell(search.goal, half, 2))
    };
    let mut columns = table::naming(&sweep, &cases);
    columns.extend([
        Column::numbers("crashed", cells(&|search| grouped(search.crashed.len() as u64))),
        Column::text("goal", cells(&|search| search.goal.name().into())),
        Column::numbers(
            "given",
            cells(&|search| spell(search.goal, search.given.mean(search.goal), 4)),
        ),
        Column::numbers(
            "found",
            cells(&|search| spell(search.goal, search.found.mean(search.goal), 4)),
        ),
        Column::numbers("±95%", cells(&interval)).attached(),
    ]);

    let unit = shorten(&unit_of(scenario, cases), 40);
    let meanings = [
        (Goal::Completion, with_unit("the mean completion time", &unit)),
        (
            Goal::Missed,
            "the mean number of live nodes that a finished trial leaves uninformed".into(),
        ),
        (Goal::Unfinished, "the share of trials that hit a limit".into()),
        (
            Goal::Above,
            format!("the share of trials not complete by {} {unit}", above.unwrap_or(0.0)),
        ),
    ];
    let is_used = |goal| searches.iter().any(|(_, search)| search.goal == goal);
    let meanings = meanings.into_iter().filter(|&(goal, _)| is_used(goal));
    let mut notes: Vec<_> = meanings
        .map(|(goal, meaning)| format!("`{}` is {}.", goal.name(), meaning.trim_end()))
        .collect();
    notes.push(
        "`given` is under the scenario's failures, and `found` under the worst found.".into(),
    );
    notes.push("A worse set may exist: finding none proves nothing.".into());
    let setting = table::shared(scenario, &sweep).join(" · ");
    let table = terminal.table(&Table { columns, notes });
    format!("{}\n{table}", terminal.heading(&scenario.title, &setting))
}
