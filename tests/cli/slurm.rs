//! `sim slurm` against a stand-in for `sbatch`. `.ci/slurm` uses the real thing.

use super::*;

/// Logs its arguments, and keeps the job as `job-N.sh`. It fails once for each line of `failures`,
/// and like the real one prints no id under `--quiet`. Under `--wait` it runs the script `meanwhile`.
const SBATCH: &str = r#"#!/bin/sh
if [ -s failures ]; then
    tail -n +2 failures > rest && mv rest failures
    exit 1
fi
printf '%s\n' "$* $SBATCH_WAIT" >> calls
id=$(($(wc -l < calls)))
for last; do :; done
case " $* " in *" --wrap "*) printf '%s\n' "$last" ;; *) cat ;; esac > job-$id.sh
case " $* " in *" --qui"* | *" -Q "*) ;; *) echo "$id${TAKEN_BY:+;$TAKEN_BY}" ;; esac
case " $* " in *" --wait "* | *" -W "*) sh meanwhile >&2 ;; esac
"#;

/// Runs the last array, which has two tasks, and its merge.
const RUN_JOBS: &str = r#"last=$(($(wc -l < calls)))
for task in 0 1; do SLURM_ARRAY_TASK_ID=$task sh job-$((last - 1)).sh; done
sh job-$last.sh
"#;

fn cluster() -> Desk {
    let desk = Desk::with(MIXED);
    desk.write("meanwhile", RUN_JOBS);
    desk.write("bin/sbatch", SBATCH);
    desk.write("bin/sleep", "#!/bin/sh\n");
    desk.shell("chmod +x bin/*").exits(0);
    desk
}

impl Desk {
    fn on_cluster(&self, script: &str) -> Ran {
        self.shell(&format!("PATH=$PWD/bin:$PATH; unset SLURM_SUBMIT_DIR; {script}"))
    }

    fn task(&self, script: &str, index: u32) -> Ran {
        self.on_cluster(&format!("SLURM_ARRAY_JOB_ID=7 SLURM_ARRAY_TASK_ID={index} sh {script}"))
    }
}

#[test]
fn the_script_runs_all_shards_and_queues_one_merge_whatever_the_paths() {
    let desk = cluster();
    desk.sim("a.ron --out whole").exits(0);
    let out = "it's $HOME `x` \u{1b}[31m";
    let mut print = desk.command("slurm a.ron --shards 3 --throttle 2 --out");
    let printed = Ran::from(print.args([out, "--", "--comment=a b", "-HW"]).output().unwrap());
    let printed = printed.exits(0).says("#SBATCH --array=0-2%2\n").says("\"--comment=a b\" -H -W");
    desk.write("job.sh", format!("export SBATCH_WAIT=1\n{}", printed.out));
    for index in [2, 0, 1, 0] {
        desk.task("job.sh", index).exits(0);
    }
    desk.shell("sh job-1.sh").exits(0);
    assert_eq!(desk.files(out), desk.files("whole"));
    let calls = desk.read("calls");
    assert!(
        calls.starts_with("--job-name=rumorsim-merge --open-mode=append --comment=a b --chdir")
    );
    assert!(calls.contains(" --dependency=afterany:7 ") && calls.ends_with(" \n"));
    assert_eq!(calls.lines().count(), 1);
}

#[test]
fn a_merge_that_cannot_be_queued_is_tried_again_and_never_forgotten_in_silence() {
    for (failures, first_exit_code) in [(1, 0), (3, 0), (6, 2)] {
        let desk = cluster();
        desk.write("job.sh", desk.sim("slurm a.ron --shards 2").exits(0).out);
        desk.write("failures", "\n".repeat(failures));
        let first = desk.task("job.sh", 0).exits(first_exit_code);
        assert_eq!(first.err.contains("could not be queued"), first_exit_code == 2);
        desk.task("job.sh", 1).exits(0);
        assert_eq!(desk.read("calls").lines().count(), 1);
        desk.shell("sh job-1.sh").exits(0);
    }
}

#[test]
fn shards_of_an_edited_scenario_are_refused_at_submission_and_by_the_merge() {
    let desk = cluster();
    let submit = "sim slurm a.ron --trials 7 --shards 2 --submit";
    desk.on_cluster(submit).exits(0);
    for index in [0, 1] {
        desk.task("job-1.sh", index).exits(0);
    }
    desk.sim("slurm a.ron --trials 3 --shards 2").exits(2).says("add --trials 7");
    desk.write("a.ron", MIXED.replace("[9, 200]", "[9, 100]"));
    desk.shell("sh job-2.sh").exits(2).says("is not of a.ron: it has in case 1 nodes 200, not 100");
    assert!(!desk.path("output/a/summary.csv").exists());
    desk.on_cluster(submit).exits(2).says("nodes 200, not 100").says("--discard");
    assert_eq!(desk.read("calls").lines().count(), 2);

    desk.on_cluster(&format!("{submit} --discard")).exits(0);
    for index in [0, 1] {
        desk.task("job-3.sh", index).exits(0);
    }
    desk.write("a.ron", desk.read("a.ron").replace("seed: 5", "seed: 5, title: \"Renamed\""));
    desk.shell("sh job-4.sh; sim a.ron --trials 7 --out whole").exits(0);
    assert_eq!(desk.files("output/a"), desk.files("whole"));
}

#[test]
fn options_of_sbatch_are_understood_however_they_are_spelled() {
    for options in ["--quiet --wait", "--qui --wait", "-QW"] {
        let desk = cluster();
        let submit = format!("sim slurm a.ron --shards 2 --submit -- {options} --wait-all-nodes=1");
        desk.on_cluster(&submit).exits(0).says("the merge as job 2");
        let calls = desk.read("calls");
        let waits = |call: &str| call.split(' ').any(|word| word == "--wait" || word == "-W");
        assert_eq!(Vec::from_iter(calls.lines().map(waits)), [false, true]);
        assert_eq!(calls.matches("--wait-all-nodes=1").count(), 2);
    }
    let desk = cluster();
    for option in ["--array=1-3", "--arr=1-3", "--ar 1-3", "-a1-3", "-Ha 1-3", "--wr=true"] {
        desk.sim(&format!("slurm a.ron --shards 2 -- {option}")).exits(2).says("cannot be passed");
    }
    desk.sim("slurm a.ron --shards 2 -- --account=a -Aa --acctg-freq=5").exits(0);
    desk.sim("slurm a.ron --shards 2 -- -J -alpha --comment -Wx").says("-J-alpha --comment=-Wx\n");
}

#[test]
fn waiting_succeeds_only_if_this_merge_has_written_its_results() {
    let desk = cluster();
    let submit = || desk.on_cluster("sim slurm a.ron --shards 2 --submit -- --wait");
    let ends_without_results = || {
        for code in [0, 1, 3] {
            desk.write("meanwhile", format!("exit {code}"));
            let ran = submit().exits(2).says("has failed or was cancelled");
            assert!(!ran.out.contains("Results"));
        }
    };
    ends_without_results();
    desk.write("meanwhile", RUN_JOBS);
    submit().exits(0).says("Results are in");
    // Those of the last submission are still there.
    ends_without_results();
    desk.write("meanwhile", RUN_JOBS);
    submit().exits(0);
}

#[test]
fn the_merge_goes_to_the_cluster_that_took_the_array() {
    for clusters in ["-M a,b", "-Ma,b", "--clusters=a,b", "--cluster a,b"] {
        let desk = cluster();
        let slurm = "sim slurm a.ron --shards 2";
        desk.on_cluster(&format!("TAKEN_BY=b {slurm} --submit -- {clusters}")).exits(0);
        desk.on_cluster(&format!("{slurm} -- {clusters} > job.sh")).exits(0);
        let task = "SLURM_CLUSTER_NAME=b SLURM_ARRAY_JOB_ID=7 SLURM_ARRAY_TASK_ID=0 sh job.sh";
        desk.on_cluster(task).exits(0);
        let calls = desk.read("calls");
        let are_on_b = calls.lines().map(|call| call.contains("a,b --clusters=b "));
        assert_eq!(Vec::from_iter(are_on_b), [false, true, true], "{calls}");
    }
}

#[test]
fn relative_paths_mean_for_the_merge_what_they_meant_for_the_array() {
    let desk = cluster();
    desk.on_cluster("mkdir logs; sim slurm a.ron --shards 2 -- --chdir=logs > job.sh").exits(0);
    let task = "SLURM_ARRAY_JOB_ID=7 SLURM_ARRAY_TASK_ID=0 sh ../job.sh";
    desk.on_cluster(&format!("export SLURM_SUBMIT_DIR=$PWD; cd logs; {task}")).exits(0);
    let logs = fs::canonicalize(desk.path("logs")).unwrap();
    // The stand-in logs its calls in the folder from which it is called.
    assert!(desk.read("calls").contains(&format!("--chdir=logs --chdir={} ", logs.display())));
}

#[test]
fn a_task_uses_the_cpus_of_a_whole_node() {
    let desk = cluster();
    let script = desk.sim("slurm a.ron --shards 2").exits(0).out;
    let program = fs::canonicalize(SIM).unwrap();
    desk.write("job.sh", script.replace(program.to_str().unwrap(), "echo"));
    let task = "SLURM_ARRAY_JOB_ID=7 SLURM_ARRAY_TASK_ID=0 SLURM_CPUS_ON_NODE=48 sh job.sh";
    desk.on_cluster(&format!("unset SLURM_CPUS_PER_TASK; {task}")).says("--threads 48 ");
    desk.on_cluster(&format!("SLURM_CPUS_PER_TASK=6 {task}")).says("--threads 6 ");
}
