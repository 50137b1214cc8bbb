//! `sim slurm`: a job array of shards, and a merge that waits for it. Scheduling stays Slurm's job.

use super::arguments::Slurm;
use super::{Ending, Invocation, SUCCESS, console};
use crate::problem::{Problem, Result};
use crate::run::{Engine, Plan, Shard};
use crate::shell::quote;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// Slurm's default `MaxArraySize`.
const USUAL_MAX_ARRAY: u64 = 1001;
/// A shard that exits with 1 or 3 has results too, and the merge names any that has none.
const DEPENDENCY: &str = "--dependency=afterany:";

pub(super) fn slurm(invocation: &Invocation, arguments: &Slurm) -> Result<Ending> {
    let Slurm { input, shards, submit, output, engine, sbatch } = arguments;
    // Mistakes should show now, not after hours in the queue. Only the memory is the compute nodes'
    // business.
    Plan::check_engine(&invocation.load(input)?, *engine)?;
    if let Some(option) = sbatch.iter().find(|option| {
        option.contains(char::is_control)
            || ["--array", "-a", "--wrap"].iter().any(|ours| option.starts_with(ours))
    }) {
        return Err(Problem::new(format!("the option {option:?} cannot be passed to sbatch"))
            .remedy(
                "the array and the command are set by `sim slurm`, and an option must be one line",
            ));
    }
    if *shards > USUAL_MAX_ARRAY {
        let problem = Problem::new(format!(
            "{shards} shards are more than Slurm's default MaxArraySize of {USUAL_MAX_ARRAY}"
        ));
        console::warn(&problem.remedy(
            "if sbatch refuses the array, use fewer shards with more CPUs each \
             (-- --cpus-per-task=N)",
        ));
    }

    let program =
        quote(absolute(&std::env::current_exe().unwrap_or_else(|_| invocation.program.clone()))?);
    let file = quote(absolute(input.path())?);
    let folder = quote(absolute(&output.folder(input))?);
    let threads = output
        .threads
        .map_or("\"${SLURM_CPUS_PER_TASK:-1}\"".into(), |threads| threads.to_string());
    let options = format!(
        " --threads {threads}{}{}",
        if output.no_charts { " --no-charts" } else { "" },
        if output.quiet { " --quiet" } else { "" }
    );
    let engine = match engine {
        Engine::Auto => String::new(),
        chosen => format!(" --engine {}", chosen.name()),
    };
    let shard_folder = |index| format!("{folder}/{}", Shard::folder_name(index, *shards as u32));
    let task = "\"$SLURM_ARRAY_TASK_ID\"";
    let run = format!(
        "exec {program} run {file}{}{engine}{options} --resume --shard {task}/{shards} --out {}\n",
        input.overrides(),
        shard_folder(task)
    );
    let merge = format!("exec {program} merge {}{options} --out {folder}", shard_folder("*"));
    let merge_options = |dependency: String| {
        ["--job-name=rumorsim-merge".into()]
            .into_iter()
            .chain(sbatch.iter().cloned())
            .chain([dependency])
    };

    let mut script = format!(
        "#!/bin/sh\n#SBATCH --job-name=rumorsim\n#SBATCH --array=0-{}\n#SBATCH --requeue\n\
         #SBATCH --open-mode=append\n",
        shards - 1
    );
    if *submit {
        let array = submit_script(sbatch.iter().cloned(), &format!("{script}{run}"))?;
        let merger = submit_script(
            merge_options(format!("{DEPENDENCY}{array}")),
            &format!("#!/bin/sh\n{merge}\n"),
        );
        let merger = merger.map_err(|problem| {
            problem.remedy(format!(
                "the array is submitted as job {array}; when it has ended, run: {}",
                merge.trim_start_matches("exec ")
            ))
        })?;
        output.say(&format!(
            "Submitted the array as job {array}, and the merge as job {merger}.\n\
             Results will be in {folder}\n"
        ))?;
        return Ok(SUCCESS);
    }
    if !sbatch.is_empty() {
        script += &format!(
            "#SBATCH {}\n",
            sbatch.iter().map(|option| quote_for_sbatch(option)).collect::<Vec<_>>().join(" ")
        );
    }
    let merge_words: Vec<_> = merge_options(DEPENDENCY.into()).map(quote).collect();
    script += &format!(
        "\n# Submit this with sbatch. The first task to start queues the merge, \
         which waits for all tasks.\n\
         mkdir -p {folder} || exit 2\n\
         if mkdir {folder}/.merge-after-\"$SLURM_ARRAY_JOB_ID\" 2>/dev/null; then\n    \
             sbatch {}\"$SLURM_ARRAY_JOB_ID\" --wrap {}\n\
         fi\n\n\
         # A requeued task goes on where it was stopped.\n{run}",
        merge_words.join(" "),
        quote(merge),
    );
    console::print(&script).map(|()| SUCCESS)
}

fn absolute(path: &Path) -> Result<PathBuf> {
    let absolute =
        std::path::absolute(path).map_err(|error| Problem::io("locate", path, &error))?;
    match absolute.to_str() {
        Some(_) => Ok(absolute),
        None => Err(Problem::new(format!(
            "the path {} is not UTF-8, so a script cannot name it",
            absolute.display()
        ))
        .remedy("rename it")),
    }
}

/// `#SBATCH` lines are not read by a shell; they know double quotes and backslashes.
fn quote_for_sbatch(word: &str) -> String {
    if quote(word) == word {
        word.into()
    } else {
        format!("\"{}\"", word.replace('\\', "\\\\").replace('"', "\\\""))
    }
}

/// Returns the id of the job.
fn submit_script(options: impl Iterator<Item = String>, script: &str) -> Result<String> {
    let mut command = Command::new("sbatch");
    command.arg("--parsable").args(options).stdin(Stdio::piped()).stdout(Stdio::piped());
    let finished = command.spawn().and_then(|mut child| {
        // If sbatch rejects an option it leaves without reading, and its own message says more than
        // ours would.
        _ = child.stdin.take().map(|mut input| input.write_all(script.as_bytes()));
        child.wait_with_output()
    });
    let finished = finished.map_err(|error| {
        Problem::new(format!("cannot run sbatch: {error}"))
            .remedy("run this on a cluster's login node, or leave out --submit to print the script")
    })?;
    let answer = String::from_utf8_lossy(&finished.stdout);
    let id = answer
        .lines()
        .last()
        .and_then(|line| line.split(';').next())
        .map(str::trim)
        .filter(|id| finished.status.success() && id.parse::<u64>().is_ok());
    id.map(String::from).ok_or_else(|| {
        Problem::new("sbatch did not accept the job").remedy("its own message is above")
    })
}
