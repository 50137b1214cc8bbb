//! No name of a file can steer the terminal, and commands that name one still work.

use super::*;

const NAMES: [&str; 4] = ["\u{1b}[31mred", "x\u{9b}31m", "-\u{7}\r%s\\n'\t$(x)", "line\nend\n"];

#[track_caller]
fn assert_harmless(ran: &Ran) {
    let printed = format!("{}{}", ran.out, ran.err);
    assert!(!printed.is_empty());
    assert!(!printed.contains(|letter: char| letter.is_control() && letter != '\n'), "{printed:?}");
}

#[test]
fn control_characters_in_names_and_scenarios_never_reach_the_terminal() {
    for name in NAMES {
        let desk = Desk::with("(protocol: Gp, nodes: 4)");
        let folder = format!("./{name}");
        let file = |file: &str| format!("{folder}/{file}");
        desk.write(&file("bad.ron"), format!("(/* {name} */ protocol: Gp, nodes: 0)"));
        desk.write(&file("ms.txt"), format!("1\n{name}\n2\n"));
        let data = r#"(protocol: Gp, nodes: 4, timing: Async(jitter: Samples(file: "ms.txt")))"#;
        desk.write(&file("data.ron"), data);
        for (words, last) in [
            ("run", file("bad.ron")),
            ("run", file("data.ron")),
            ("run", file("none.ron")),
            ("new", file("new")),
            ("a.ron --out", folder.clone()),
            ("check a.ron --out", folder.clone()),
            ("replay a.ron --out", folder.clone()),
            ("slurm a.ron --shards 2 --out", folder.clone()),
            ("merge --out all", file("nowhere")),
            ("a.ron --trials", folder.clone()),
            ("a.ron", folder.clone()),
        ] {
            // Without this the parser of arguments would clean up after itself, since it is not
            // writing to a terminal.
            let mut command = desk.command(words);
            if words == "a.ron --trials" {
                command.env("CLICOLOR_FORCE", "1");
            }
            assert_harmless(&command.arg(last).output().unwrap().into());
        }
    }
}

#[test]
fn a_printed_command_finds_its_file_whatever_the_name() {
    for name in NAMES {
        let desk = Desk::with("");
        desk.write(name, "(protocol: Xor, nodes: 4, failures: Nodes([1]), require: [AllInformed])");
        let mut run = desk.command("run --quiet --out out");
        let ran = Ran::from(run.arg(format!("./{name}")).output().unwrap()).exits(1);
        assert_harmless(&ran);
        let (_, command) = ran.err.split_once("To see the first:\n").unwrap();
        desk.shell(command).exits(1).says("breaks the promise of AllInformed");
    }
}
