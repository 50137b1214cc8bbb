"""The package's `sim`, and what ships with the package."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from conftest import EXAMPLES, SIM
from nbclient import NotebookClient

import rumorsim


@pytest.fixture
def homework():
    shutil.copytree(EXAMPLES / "homework", ".", dirs_exist_ok=True)


def test_trials_miss_the_homeworks_bug_and_check_finds_it(sim, homework):
    check = ["check", "homework.ron", "--nodes", "2..=6"]
    sim("--protocols", "two_at_once.py", "homework.ron")
    found = sim("--protocols", "two_at_once.py", *check, code=1).stdout
    assert "Shortest counterexample to AllInformed" in found
    assert "Every promise holds" in sim("--protocols", "solution.py", *check).stdout


def test_printed_commands_name_the_protocols_again(sim, homework):
    Path("a.ron").write_text(
        "(protocol: TwoAtOnce, nodes: 64, failures: Random(0.3), timing: Async(detector: After(9)))"
    )
    broken = sim("a.ron", "--protocols", "two_at_once.py", code=1).stderr
    sim(*re.search(r"--protocols two_at_once.py replay .*", broken)[0].split(), code=1)
    script = sim("slurm", "a.ron", "--shards=2", "--protocols", "solution.py").stdout
    assert str(SIM) in script and str(Path("solution.py").resolve()) in script


def test_the_command_explains_a_class_and_its_option(sim):
    assert "hands it half" in sim("protocols", "PythonGp", "--protocols", EXAMPLES / "gp.py").stdout
    assert "--protocols <FILE.py>" in sim("check", "--help").stdout
    assert sim("--version").stdout.split() == ["sim", rumorsim.__version__]


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (None, "cannot read mine.py"),
        ("", "has no protocol"),
        ("def broken(:", "SyntaxError"),
        ("class Mine(rumorsim.Protocol):\n def on_start(self, node): 1 / 0", 'mine.py", line 3'),
    ],
)
def test_a_bad_file_is_bad_input(sim, source, words):
    Path("a.ron").write_text("(protocol: Mine, nodes: 2)")
    if source is not None:
        Path("mine.py").write_text("import rumorsim\n" + source)
    assert words in sim("a.ron", "--protocols", "mine.py", code=2).stderr


def test_the_starter_runs_and_is_checked_as_it_says(sim):
    commands = sim("new", "mine", "--protocol", "python").stdout.splitlines()[1:]
    ran, checked = (sim(*command.split()[1:]).stdout for command in commands)
    assert "Mine" in ran and "Every promise holds" in checked


def test_the_command_does_not_wait_for_pandas():
    code = "import sys, rumorsim._command; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.filterwarnings("ignore")
def test_the_notebook_runs_and_shows_a_table_charts_and_a_player():
    notebook = nbformat.read(EXAMPLES / "slope.ipynb", as_version=4)
    NotebookClient(notebook, timeout=120).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = "".join(output.get("data", {}).get("text/html", "") for output in outputs)
    assert "<table>" in shown and "<svg" in shown and "<iframe" in shown


def test_the_manuals_examples_run():
    for page in (EXAMPLES.parent / "docs").glob("*.md"):
        blocks = re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
        assert blocks or page.name != "python.md"
        exec("\n".join(blocks), {"__name__": page.stem})
