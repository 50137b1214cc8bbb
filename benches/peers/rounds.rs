//! Gossip in `Rounds`, beside numpy if `python3` has that.

use super::{GP, Work, race, rumorsim};
use std::process::Command;

pub fn table() {
    println!("\nMillion requests per second in `Rounds` (mean rounds in brackets)\n");
    println!("| Work | rumorsim | numpy | Ratio |\n|---|---|---|---|");
    for protocol in ["Push", "PushPull"] {
        for (bits, trials) in [(10, 6000), (16, 64), (20, 4)] {
            let work = Work {
                protocol,
                nodes: 1 << bits,
                trials,
                failures: "None",
                timing: "Rounds",
                ..GP
            };
            let numpy_runs = std::cell::RefCell::new(Vec::new());
            let numpy = || {
                numpy_runs.borrow_mut().extend(numpy(work));
                (0.0, 0.0)
            };
            let [(ours, rounds), _] = race([&|| rumorsim(work), &numpy]);
            let mut runs = numpy_runs.take();
            runs.sort_by(|left, right| left.0.total_cmp(&right.0));
            let theirs =
                runs.get(runs.len() / 2).map_or("not installed | –".into(), |(speed, rounds)| {
                    format!("{speed:.0} ({rounds:.1}) | {:.2}×", ours / speed)
                });
            println!("| `{protocol}`, 2^{bits} | {ours:.0} ({rounds:.1}) | {theirs} |");
        }
    }
}

/// Its speed by its own clock, which leaves out the start of Python, and its mean number of rounds.
fn numpy(Work { protocol, nodes, trials, .. }: Work) -> Option<(f64, f64)> {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peers/rounds.py");
    let arguments = [script, protocol, &nodes.to_string(), &trials.to_string()];
    let printed =
        String::from_utf8(Command::new("python3").args(arguments).output().ok()?.stdout).ok()?;
    let numbers: Vec<f64> = printed.split_whitespace().flat_map(str::parse).collect();
    let [requests, rounds, seconds] = numbers[..] else { return None };
    Some((requests / seconds / 1e6, rounds))
}
