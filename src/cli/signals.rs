//! Ctrl-C, and the signals that batch systems send.
//!
//! One that cannot be caught ends the process at once, which loses nothing that is on disk.

use super::console::{self, PROGRESS};
use std::time::Duration;

/// After a signal, work that cannot look at `PROGRESS`, such as shuffling a billion ids, gets this
/// long.
const GRACE: Duration = Duration::from_millis(1500);

fn stop() {
    PROGRESS.stop();
    std::thread::sleep(GRACE);
    std::process::exit(console::say_interrupted().into());
}

/// Lets them stop `PROGRESS`.
#[cfg(not(unix))]
pub(super) fn catch() {
    _ = ctrlc::try_set_handler(stop);
}

/// Lets them stop `PROGRESS`. Each that is ignored stays so, as SIGHUP is under `nohup`, and SIGINT
/// in the background of a script.
#[cfg(unix)]
pub(super) fn catch() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXCPU, SIGXFSZ};

    // Where the system does not tell, a hangup is left alone, so that `nohup` works there too.
    let ignored = ignored_signals().unwrap_or(bit_of(SIGHUP));
    let wanted = [SIGINT, SIGTERM, SIGHUP, SIGXCPU, SIGXFSZ]
        .into_iter()
        .filter(move |&signal| ignored & bit_of(signal) == 0);
    let (until_caught, caught) = std::sync::mpsc::channel::<()>();
    // The thread catches them itself, since without it they would be caught and never acted on.
    _ = std::thread::Builder::new().spawn(move || {
        let Ok(mut signals) = signal_hook::iterator::Signals::new(wanted) else { return };
        drop(until_caught);
        // A write beyond `ulimit -f` fails once its signal is caught, and is reported as such.
        if signals.forever().any(|signal| signal != SIGXFSZ) {
            stop();
        }
    });
    _ = caught.recv();
}

/// A `bit_of` each. Only Linux tells this without `unsafe`.
#[cfg(unix)]
fn ignored_signals() -> Option<u128> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
    u128::from_str_radix(mask.trim(), 16).ok()
}

#[cfg(unix)]
fn bit_of(signal: std::ffi::c_int) -> u128 {
    1 << (signal - 1)
}
