"""What `select` says beside its answer."""

import json
import os
import subprocess

import numpy as np
import pytest
from scipy.spatial.distance import pdist
from sklearn.datasets import load_digits, load_wine

import dynsub

RANDOM = np.random.default_rng(0)
PLACES = RANDOM.uniform(0, 10, (8, 2))[RANDOM.integers(0, 8, 500)] + RANDOM.normal(0, 0.3, (500, 2))
DIGITS = load_digits().data
NARROW = dynsub.facility_location(similarity=dynsub.rbf())


def notes_of(caplog, *arguments, **options):
    caplog.clear()
    dynsub.select(*arguments, **options)
    return " ".join(caplog.messages)


def test_the_cosine_on_measurements_names_medoids(caplog):
    for rows in PLACES, load_wine().data:
        assert '"medoids"' in notes_of(caplog, rows, 8)
        assert '"medoids"' in notes_of(caplog, rows, dynsub.within(0.99))
    assert notes_of(caplog, DIGITS, dynsub.within(0.97)) == ""
    for rows in DIGITS, PLACES / np.linalg.norm(PLACES, axis=1, keepdims=True):
        assert notes_of(caplog, rows, 8) == ""


def test_a_gamma_that_serves_nobody_names_one_that_does(caplog):
    gamma = dynsub.median_gamma(DIGITS)
    assert gamma == pytest.approx(1 / np.median(pdist(DIGITS, "sqeuclidean")), rel=0.05)
    for objective in NARROW, dynsub.log_det(dynsub.rbf()):
        assert f"gamma={gamma}" in notes_of(caplog, DIGITS, 8, objective)
    assert notes_of(caplog, DIGITS, 8, dynsub.facility_location(similarity=dynsub.rbf(gamma))) == ""


def test_a_query_that_changes_nothing_names_a_relevance_that_does(caplog):
    relevance = float(notes_of(caplog, DIGITS, 8, query=DIGITS[0]).split("relevance=")[1])
    assert notes_of(caplog, DIGITS, 8, query=DIGITS[0], relevance=relevance) == ""
    asked = dynsub.select(DIGITS, 8, query=DIGITS[0], relevance=relevance)
    assert set(asked.indices) != set(dynsub.select(DIGITS, 8).indices)


def test_quadratic_work_is_announced_before_it_begins(caplog):
    def stop(stage, done, total):
        if stage != "checking":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        dynsub.select(np.ones((150_000, 2), np.float32), 2, "graph-cut", progress=stop)
    assert "all pairs of 150,000 rows" in caplog.text and "`reference`" in caplog.text


def test_the_value_of_a_random_choice():
    unit = DIGITS / np.linalg.norm(DIGITS, axis=1, keepdims=True)
    draws = [RANDOM.choice(len(unit), 10, replace=False) for _ in range(100)]
    luck = np.mean([(unit @ unit[rows].T).max(axis=1).sum() for rows in draws])
    assert dynsub.select(DIGITS, 10).random_value == pytest.approx(luck, rel=0.015)
    # One from each group is all that the quotas allow.
    sets = [{1}, {2}, {3, 4}, {5, 6}]
    picked = dynsub.select(sets, dynsub.per_group(1), "coverage", groups=list("aabb"))
    assert picked.random_value == 3


def test_the_tool_takes_the_median_gamma_and_a_store_remembers_the_number(tmp_path):
    np.save(tmp_path / "rows.npy", DIGITS[:200])
    tool = os.environ.get("DYNSUB_TOOL", "dynsub")

    def run(*arguments):
        return subprocess.run([tool, *arguments], cwd=tmp_path, capture_output=True, text=True)

    flags = "select rows.npy --objective facility-location --similarity rbf -k 3 --json".split()
    assert "try --gamma median" in run(*flags).stderr
    report = json.loads(run(*flags, "--gamma", "median", "--store", "store").stdout)
    assert report["value"] > report["random_value"] > 50
    gamma = dynsub.Store.stored_problem(tmp_path / "store").objective.similarity.gamma
    assert gamma == dynsub.median_gamma(DIGITS[:200])
    ranked = json.loads(run("solution", "store", "--ranked", "--json").stdout)
    assert (ranked["solution"], ranked["gains"]) == (report["solution"], report["gains"])
