import runpy
import subprocess
import sysconfig
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
SIM = Path(sysconfig.get_path("scripts")) / "sim"


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def sim():
    """Runs the command, and makes sure of its exit code."""

    def run(*words, code=0):
        ran = subprocess.run([SIM, *words], capture_output=True, encoding="utf-8", timeout=120)
        assert ran.returncode == code, ran.stdout + ran.stderr
        return ran

    return run


@pytest.fixture
def gp():
    return runpy.run_path(str(EXAMPLES / "gp.py"))["PythonGp"]
