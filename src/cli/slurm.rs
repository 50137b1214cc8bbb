//! `sim slurm`: a job array of shards, and a merge that waits for it. Scheduling stays Slurm's job.

use super::arguments::SlurmArguments;
use super::console;
use super::invocation::Invocation;
use super::sbatch::{
    self, CLUSTER_VARIABLES, OVERRIDING_VARIABLES, SbatchOptions, Special, Submitted,
};
use crate::metrics::Standing;
use crate::problem::{Problem, Result};
use crate::scenario::Experiment;
use crate::shell::{absolute, quote};
use crate::store::require_room_for_journals;
use crate::store::{self, Intent, Journal, Manifest, Shard};
use crate::tasks::Engine;
use crate::tasks::run::{RunPlan, claim};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// Slurm's default `MaxArraySize`.
const USUAL_MAX_ARRAY: u64 = 1001;
/// A shard that exits with 1 or 3 has results too, and the merge names any that has none.
const DEPENDENCY: &str = "--dependency=afterany:";
/// A requeued job, or one that shares the user's `--output`, would otherwise erase the log.
const APPEND_TO_LOG: &str = "--open-mode=append";
/// The first is set only by `--cpus-per-task`, and so not under `--exclusive`.
const CPUS: &str = r#""${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}""#;

pub(super) fn slurm(invocation: &Invocation, arguments: &SlurmArguments) -> Result<Standing> {
    // Mistakes should show now, not after hours in the queue. Only the memory is the compute nodes'
    // business.
    let experiment =
        invocation.perform(&arguments.input, &arguments.output, |task, it| task.unfold(it))?;
    RunPlan::check_engine(&experiment, arguments.engine)?;
    let options = SbatchOptions::new(&arguments.sbatch)?;
    check_folders(&experiment, arguments)?;
    if arguments.shards > USUAL_MAX_ARRAY {
        let problem = Problem::new(format!(
            "{} shards are more than Slurm's default MaxArraySize of {USUAL_MAX_ARRAY}",
            arguments.shards
        ));
        console::warn(&problem.remedy(
            "if sbatch refuses the array, use fewer shards with more CPUs each \
             (-- --cpus-per-task=N)",
        ));
    }

    let jobs = Jobs::new(invocation, arguments, options)?;
    if arguments.submit {
        jobs.submit(arguments, &experiment)
    } else {
        console::print(&jobs.script()).map(|()| Standing::Held)
    }
}

/// Fails if a task or the merge would refuse what is in its folder.
fn check_folders(experiment: &Experiment, arguments: &SlurmArguments) -> Result<()> {
    let folder = arguments.output.folder(arguments.input.path());
    let formats = arguments.output.formats();
    let mut manifest = Manifest::whole(&experiment.description);
    claim(&manifest, &experiment.presentation, &formats, &experiment.inputs)
        .refuse_clashes(&folder)?;
    let count = arguments.shards as u32;
    for index in 0..count {
        let folder = folder.join(Shard::folder_name(index, count));
        manifest.shard = Shard { index, count };
        claim(&manifest, &experiment.presentation, &formats, &experiment.inputs)
            .refuse_clashes(&folder)?;
        require_room_for_journals(&folder, 1)?;
        let intent = Intent { resume: true, discard: arguments.discard };
        store::refuse_misfits(&folder, &manifest, intent, "add --discard to replace its shards")?;
    }
    Ok(())
}

/// The journal that a merge writes last.
struct MergedJournal {
    path: PathBuf,
    /// When an earlier one was written.
    earlier: Option<SystemTime>,
}

impl MergedJournal {
    fn before_merge(arguments: &SlurmArguments) -> Self {
        let path = arguments.output.folder(arguments.input.path()).join(store::FINISHED);
        Self { earlier: written_at(&path), path }
    }

    /// Whether it has been written since, and for this experiment.
    fn is_new(&self, experiment: &Experiment) -> bool {
        // Listing the folder makes a client of NFS look again for what another machine wrote.
        _ = self.path.parent().map(std::fs::read_dir);
        let run = Manifest::whole(&experiment.description);
        let is_of_run = |stored: Manifest| stored.result_differences(&run).is_empty();
        written_at(&self.path) != self.earlier
            && Journal::manifest_in(&self.path).is_ok_and(is_of_run)
    }
}

fn written_at(path: &Path) -> Option<SystemTime> {
    path.metadata().and_then(|metadata| metadata.modified()).ok()
}

/// The two jobs, in the shell's words.
struct Jobs {
    folder: String,
    /// The top of the array's script.
    directives: String,
    run: String,
    merge: String,
    options: SbatchOptions,
}

impl Jobs {
    fn new(
        invocation: &Invocation,
        arguments: &SlurmArguments,
        options: SbatchOptions,
    ) -> Result<Self> {
        let SlurmArguments { input, shards, throttle, discard, output, engine, .. } = arguments;
        let program = invocation.program.absolute()?;
        let scenario = quote_absolute(input.path())? + &input.overrides();
        let folder = quote_absolute(&output.folder(input.path()))?;
        let shard_folder =
            |index| format!("{folder}/{}", Shard::folder_name(index, *shards as u32));

        let flag = |is_given: bool, flag: &'static str| if is_given { flag } else { "" };
        let threads = output.threads.map_or(CPUS.into(), |threads| threads.to_string());
        let common = format!(
            "--threads {threads}{}{}{}",
            output.formats().option(),
            flag(output.quiet, " --quiet"),
            flag(output.verbose, " --verbose")
        );
        let engine = match engine {
            Engine::Auto => String::new(),
            chosen => format!(" --engine {}", chosen.name()),
        };
        let task = "\"$SLURM_ARRAY_TASK_ID\"";
        let run = format!(
            "{program} run {scenario}{engine} {common} --resume{} --shard {task}/{shards} --out {}",
            flag(*discard, " --discard"),
            shard_folder(task)
        );
        // If every task fails, the shards of an earlier scenario may still be there.
        let merge = format!(
            "{program} merge {} --scenario {scenario} {common} --out {folder}",
            shard_folder("*")
        );

        let throttle = throttle.map_or(String::new(), |most| format!("%{most}"));
        let directives = format!(
            "#!/bin/sh\n#SBATCH --job-name=rumorsim\n#SBATCH --array=0-{}{throttle}\n\
             #SBATCH --requeue\n#SBATCH {APPEND_TO_LOG}\n",
            shards - 1
        );
        Ok(Self { folder, directives, run, merge, options })
    }

    /// All but its dependency. Holding the array holds the merge too.
    fn merge_options(&self, dropped: Special) -> Vec<String> {
        let ours = ["--job-name=rumorsim-merge".into(), APPEND_TO_LOG.into()];
        [ours.into(), self.options.without(&[Special::Hold, dropped])].concat()
    }

    /// `--quiet` would keep back the ids. `--wait` goes to the merge alone, which ends last.
    fn submit(&self, arguments: &SlurmArguments, experiment: &Experiment) -> Result<Standing> {
        let Self { folder, directives, run, merge, options } = self;
        let array_options = options.without(&[Special::Quiet, Special::Wait]);
        let journal = MergedJournal::before_merge(arguments);
        let Submitted { id: array, cluster, .. } =
            sbatch::submit(&array_options, &format!("{directives}exec {run}\n"))?;

        let mut merge_options = self.merge_options(Special::Quiet);
        // Of an option that is given twice, the last counts.
        merge_options.extend(cluster.map(|cluster| format!("--clusters={cluster}")));
        merge_options.push(format!("{DEPENDENCY}{array}"));
        let merger = sbatch::submit(&merge_options, &format!("#!/bin/sh\nexec {merge}\n"));
        let merger = merger.map_err(|problem| {
            let remedy = format!("the array is submitted as job {array}; when it has ended, run");
            problem.remedy(remedy).command(merge.clone())
        })?;
        let id = merger.id;
        let standing = match merger.exit_code {
            _ if !options.has(Special::Wait) => Standing::Held,
            // sbatch also gives 0 for a job that was cancelled before it began, and 1 for one that
            // was killed.
            Some(0) if journal.is_new(experiment) => Standing::Held,
            Some(1) if journal.is_new(experiment) => Standing::Broken,
            Some(3) if journal.is_new(experiment) => Standing::Inconclusive,
            _ => {
                let message = format!("the merge, job {id}, has failed or was cancelled");
                return Err(Problem::new(message).remedy(format!(
                    "see its log, and those of the array, job {array}; \
                     if you submit again, finished trials are kept"
                )));
            }
        };
        let are = if options.has(Special::Wait) { "are" } else { "will be" };
        arguments.output.say(&format!(
            "Submitted the array as job {array}, and the merge as job {id}.\n\
             Results {are} in {folder}\n"
        ))?;
        Ok(standing)
    }

    /// A task that waited for the merge would wait for itself, so `--wait` is for the array alone.
    fn script(&self) -> String {
        let Self { folder, directives, run, merge, options } = self;
        let user_directive = options.directive();
        let mut merge_options: Vec<_> =
            self.merge_options(Special::Wait).iter().map(quote).collect();
        if options.has(Special::Clusters) {
            merge_options.push(r#"--clusters="$SLURM_CLUSTER_NAME""#.into());
        }
        let merge_options = merge_options.join(" ");
        let variables = [OVERRIDING_VARIABLES, CLUSTER_VARIABLES].concat().join(" ");
        format!(
            r#"{directives}{user_directive}
# Submit this with sbatch. The first task to start queues the merge, which waits for all tasks.
merge={merge}
taken={folder}/.merge-after-"$SLURM_ARRAY_JOB_ID"
mkdir -p {folder} || exit 2
unset {variables}

queue_merge() (
    if ! mkdir "$taken" 2>/dev/null; then
        test -d "$taken"
        return
    fi
    # The merge works where this task does. Relative paths in options start where the array's did.
    here=$PWD
    cd "${{SLURM_SUBMIT_DIR:-.}}" 2>/dev/null
    for pause in 0 1 4; do
        sleep $pause
        sbatch {merge_options} --chdir="$here" \
            {DEPENDENCY}"$SLURM_ARRAY_JOB_ID" --wrap "exec $merge" && return
    done
    # Let a later task try.
    rmdir "$taken"
    return 1
)

# A requeued task goes on where it was stopped.
set -- {run}
queue_merge && exec "$@"
"$@"
status=$?
queue_merge && exit $status
printf '%s\n  %s\n' "The merge could not be queued. When all tasks have ended, run" "$merge" >&2
exit 2
"#,
            merge = quote(merge)
        )
    }
}

fn quote_absolute(path: &Path) -> Result<String> {
    absolute(path).map(quote)
}
