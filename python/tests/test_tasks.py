"""The five tasks give what the command gives."""

import math
import os
import pickle
from pathlib import Path

import networkx
import numpy
import pandas
import pytest

import rumorsim

SCENARIO = """// A comment.
Scenario(
    protocol: [Gp, GpUniform],
    nodes: 8,
    failures: [None, Random([0.25, 0.5])], // Another.
    timing: Async(jitter: Exponential(mean: 1)),
    trials: 30
)"""


@pytest.fixture
def scenario():
    Path("a.ron").write_text(SCENARIO)
    return "a.ron"


def files_in(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.mark.filterwarnings("ignore:no node is crashed")
@pytest.mark.parametrize(
    ("task", "options", "tables"),
    [
        (
            "run",
            {"seed": 3},
            {"summary": "summary", "comparison": "comparison", "spread": "spread"},
        ),
        ("check", {"nodes": 4}, {"verdicts": "check"}),
        ("worst", {"budget": 50, "trials": 100}, {"summary": "worst"}),
        ("replay", {"case": 2, "trial": 7}, {"calls": "calls", "nodes": "nodes"}),
    ],
)
def test_a_task_has_the_files_and_the_numbers_of_the_command(sim, scenario, task, options, tables):
    results = getattr(rumorsim, task)(scenario, **options)
    assert os.listdir() == [scenario]

    printed = sim(
        task, scenario, "--out=theirs", *(f"--{k}={v}" for k, v in options.items())
    ).stdout
    assert printed.startswith(str(results))
    for attribute, file in tables.items():
        theirs = pandas.read_csv(f"theirs/{file}.csv", dtype=str)
        ours = getattr(results, attribute)
        assert list(ours) == list(theirs)
        for name in ours.select_dtypes("number"):
            numpy.testing.assert_array_equal(ours[name].astype(float), theirs[name].map(float))

    getattr(rumorsim, task)(scenario, out="ours", **options)
    assert files_in("ours") == files_in("theirs")


def test_worst_crashes_take_the_rounds_of_the_papers_bound():
    results = rumorsim.run(protocol="Gp", nodes=1024, failures="First(0.25)", timing="Rounds")
    assert set(results.trials.completion_time) == {256 + math.ceil(math.log2(768))}
    assert results.standing == "held"
    found = rumorsim.worst(
        protocol="Gp", nodes=17, failures="Exactly(0.25)", timing="Rounds", budget=300, trials=50
    )
    assert (len(found.crashed[0]), found.summary.found[0]) == (4, 4 + math.ceil(math.log2(13)))


def test_the_law_of_three_nodes_is_that_of_two_calls():
    results = rumorsim.law(protocol="Gp", nodes=3, failures="Random(0.5)", timing="Rounds")
    assert (results.laws[0].mean, results.laws[0].tail_at(1)) == (2, 1)
    assert list(results.tails) == ["case", "time", "tail"]
    assert results.tails["tail"].iloc[-1] == 0


def test_frames_keep_the_word_none_and_have_proper_types():
    results = rumorsim.run(
        protocol="Mongering(k: [1, 2])",
        nodes=8,
        failures=[None, "Random(0.5)"],
        timing="Rounds",
        measure=["TimeTo(0.5)"],
        trials=5,
    )
    trials = results.trials
    assert trials.groupby("failures").size().to_dict() == {"None": 10, "Random(0.5)": 10}
    assert list(trials.groupby("case")["protocol.k"].first()) == [1, 1, 2, 2]
    kinds = {name: str(trials[name].dtype) for name in trials}
    assert [kinds[it] for it in ("nodes", "requests", "sent_bits")] == ["int64", "int64", "Int64"]
    assert kinds["completion_time"] == kinds["time_to_0.5"] == "float64"
    assert not trials.failed.isna().any()
    assert pickle.loads(pickle.dumps(results)).summary.equals(results.summary)


def test_a_trial_without_calls_has_an_empty_table():
    calls = rumorsim.replay(protocol="Gp", nodes=1).calls
    assert (len(calls), calls.caller.dtype, calls.sent.dtype) == (0, "int64", "float64")


@pytest.mark.parametrize(
    ("nodes", "wanted"),
    [
        (1e2, [100]),
        (range(2, 5), [2, 3, 4]),
        (range(2, 9, 3), [2, 5, 8]),
        (range(4, 2, -1), [4, 3]),
        ([range(2, 4), numpy.int32(9)], [2, 3, 9]),
        (2 ** numpy.arange(1, 3), [2, 4]),
        ("Doubling(from: 2, to: 8) // three", [2, 4, 8]),
    ],
)
def test_keywords_sweep_and_replace_the_fields_of_a_file(scenario, nodes, wanted):
    results = rumorsim.run(scenario, protocol="Gp", nodes=nodes, failures=None, max_requests=999)
    assert list(results.summary.nodes) == wanted
    assert set(results.summary.timing) == {"Async(jitter: Exponential(mean: 1.0))"}
    assert set(results.summary.trials) == {30}


def test_text_stays_text():
    title = '<script>"a" \\ é'
    results = rumorsim.run(protocol="Gp", nodes=4, title=title, time_unit="ms", rumor_bits=0)
    assert str(results).startswith(title)
    page = results._repr_html_()
    assert "<table>" in page and "<svg" in page and "<script>" not in page
    assert "<script>" not in rumorsim.replay(protocol="Gp", nodes=4, title=title)._repr_html_()


def test_a_dict_is_a_record_and_a_missed_target_is_a_result():
    target = {"time": 2, "probability": 0.5}
    results = rumorsim.run(protocol="Gp", nodes=[4, 64], timing="Rounds", target=target)
    assert (results.standing, list(results.summary.target)) == ("broken", ["met", "missed"])


@pytest.mark.parametrize(
    ("keywords", "message", "remedy"),
    [
        ({"failures": "Randm(0.2)"}, "Randm", "Random"),
        ({"failure": "Random(0.2)"}, "no field `failure`", "failures"),
        ({"nodes": "4, seed: 1"}, "", ""),
        ({"nodes": float("nan")}, "nodes", ""),
        ({"nodes": {4, 8}}, "cannot be a set", "list"),
        ({"nodes": range(1, 10**15)}, "", ""),
        ({"timing": numpy.eye(3)}, "cannot be a ndarray", "files="),
        ({"trials": -1}, "`trials`", "whole number"),
        ({"trials": 0}, "`trials`", "from 1"),
        ({"engine": "fast"}, "`engine`", "walk"),
        ({"resume": True}, "no folder", "`out`"),
        ({"protocols": ["Gp"]}, "no subclass", "protocol="),
        ({"files": {"a.csv": object()}}, "a.csv", "DataFrame"),
        ({"scenario": "missing.ron"}, "no file missing.ron", "path"),
    ],
)
def test_bad_input_is_an_error_with_a_remedy(keywords, message, remedy):
    with pytest.raises(rumorsim.Error) as raised:
        rumorsim.run(**{"protocol": "Gp", "nodes": 4} | keywords)
    assert message in raised.value.message and remedy in raised.value.remedy
    assert pickle.loads(pickle.dumps(raised.value)).remedy == raised.value.remedy


def test_an_error_in_a_file_has_its_place():
    Path("a.ron").write_text("(protocol: Gp,\n nodes: 0)")
    with pytest.raises(rumorsim.Error, match="nodes: 0") as raised:
        rumorsim.run("a.ron")
    assert raised.value.place == ("a.ron", 2, 9)


def test_a_warning_is_pythons_and_names_the_callers_line():
    with pytest.warns(UserWarning, match="no law is known") as warned:
        rumorsim.law(protocol=["Gp", "Push"], nodes=8, timing="Rounds")
    assert warned[0].filename == __file__


def test_a_graph_stands_for_its_file():
    graph = networkx.relabel_nodes(networkx.path_graph(5), lambda it: f'é "{it}" & more')
    networkx.set_edge_attributes(graph, 2.5, "latency")
    networkx.write_gml(graph, "saved.gml")

    def trials(file, **files):
        protocol = f'Flood(overlay: Graph(file: "{file}", source: Random))'
        timing = f'Async(link_delay: Graph(file: "{file}"))'
        return rumorsim.run(protocol=protocol, timing=timing, files=files).trials.spread_time

    assert set(trials("held", held=graph)) == {5, 7.5, 10}
    assert trials("held", held=graph).equals(trials("saved.gml"))


@pytest.mark.parametrize("size", [2, 3, 4])
@pytest.mark.parametrize("kind", [numpy.array, pandas.DataFrame])
def test_a_matrix_keeps_its_directions(size, kind):
    delays = numpy.arange(size * size).reshape(size, size) * (1 - numpy.eye(size, dtype=int))
    timing = 'Async(link_delay: Matrix(file: "m"))'
    calls = rumorsim.replay(
        protocol="Gp", nodes=size, timing=timing, files={"m": kind(delays)}
    ).calls
    assert list(calls.arrived - calls.sent) == list(delays[calls.caller, calls.callee])


def test_a_list_stands_for_samples():
    timing = 'Async(link_delay: Samples(file: "pings"))'
    results = rumorsim.run(protocol="Gp", nodes=2, timing=timing, files={"pings": [0.1, 7]})
    assert set(results.trials.spread_time) == {0.1, 7}
