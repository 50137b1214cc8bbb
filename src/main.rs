//! The `sim` command.

fn main() -> std::process::ExitCode {
    rumorsim::Simulator::new().main()
}
