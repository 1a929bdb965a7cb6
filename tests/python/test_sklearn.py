import pickle
from unittest.mock import Mock
from uuid import UUID

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from imblearn.pipeline import make_pipeline
from scipy import sparse
from sklearn.base import clone
from sklearn.datasets import load_digits
from sklearn.linear_model import RidgeClassifier
from sklearn.model_selection import GridSearchCV
from sklearn.utils.estimator_checks import parametrize_with_checks

import dynsub
from dynsub.sklearn import Selector

X, y = load_digits(return_X_y=True)
UNIT = X / np.linalg.norm(X, axis=1, keepdims=True)


@parametrize_with_checks([Selector(3), Selector(2, dynsub.log_det())])
def test_the_estimator_checks(estimator, check):
    check(estimator)


def test_fit_is_select():
    fitted, picked = Selector(7).fit(X), dynsub.select(X, 7)
    assert fitted.ranking_.tolist() == picked.indices.tolist()
    assert fitted.gains_.tolist() == picked.gains.tolist()
    assert (fitted.labels_ == picked.labels).all() and (fitted.weights_ == picked.counts).all()


def test_after_updates_the_attributes_are_of_the_rows_that_are_left():
    selector = Selector(6).partial_fit(X[:200])
    gone = [*selector.ranking_, *range(200, 220)]
    selector.partial_fit(X[200:400]).forget(gone)
    left = np.setdiff1d(np.arange(400), gone)
    assert selector.rows_.tolist() == left.tolist() and np.isin(selector.ranking_, left).all()
    cosines = UNIT[left] @ UNIT[selector.ranking_].T
    values = np.maximum.accumulate(cosines, axis=1).sum(axis=0)
    assert np.cumsum(selector.gains_) == pytest.approx(values)
    assert selector.value_ == pytest.approx(values[-1])
    assert selector.labels_.tolist() == cosines.argmax(axis=1).tolist()
    assert selector.weights_.tolist() == np.bincount(selector.labels_).tolist()
    with pytest.raises(ValueError, match="row 200 .* forgotten already"):
        selector.forget([399, 200])
    assert len(selector.rows_) == len(left)


def test_gains_after_updates_under_a_fixed_function():
    selector = Selector(5, "features").fit(X[:50], given=[0]).partial_fit(X[50:100])
    totals = X[0] + np.cumsum(X[selector.ranking_], axis=0)
    values = np.sqrt(totals).sum(axis=1) - np.sqrt(X[0]).sum()
    assert np.cumsum(selector.gains_) == pytest.approx(values)


def test_a_pickled_selector_goes_on_as_its_original():
    selector = Selector(5).fit(X[:100])
    for start in range(100, 500, 50):
        twin = pickle.loads(pickle.dumps(selector))
        for one in selector, twin:
            one.partial_fit(X[start : start + 50]).forget(range(start - 100, start - 50))
        assert twin.ranking_.tolist() == selector.ranking_.tolist()
    assert len(pickle.dumps(selector)) < 400 * X[0].nbytes  # The history does not pile up.
    assert not hasattr(clone(selector), "ranking_")


def test_resampling_keeps_types_and_takes_classes_as_groups():
    frame, names = pd.DataFrame(X), pd.Series(y).map("digit {}".format)
    rows, labels = Selector(dynsub.per_group(2)).fit_resample(frame, names)
    assert rows.index.equals(labels.index) and labels.value_counts().tolist() == [2] * 10
    assert Selector(2).fit_resample(X.tolist())[1] is None


def test_in_a_pipeline_only_the_training_rows_are_thinned():
    pipeline = make_pipeline(Selector(), RidgeClassifier())
    grid = {"selector__k": [3, dynsub.per_group(20)]}
    search = GridSearchCV(pipeline, grid, cv=2).fit(X, y)
    assert len(search.best_estimator_[0].ranking_) == 200
    assert len(search.predict(X)) == len(X)


def test_it_takes_what_select_takes():
    frame = pd.DataFrame({"text": "t", "embedding": list(X[:90]), "digit": y[:90]})
    fitted = Selector(dynsub.per_group(1), random_state=np.random.RandomState(0))
    rows, _ = fitted.fit_resample(frame[:60], groups="digit")
    assert sorted(rows.digit) == list(range(10))
    assert sorted(y[fitted.partial_fit(frame[60:], groups="digit").ranking_]) == list(range(10))
    sets = Selector(1, "coverage").fit([{"a"}, {"b", "c"}]).partial_fit([{"d", "e", "f"}])
    assert (sets.ranking_.tolist(), sets.value_) == ([2], 3)


def test_sparse_and_dense_batches_have_the_same_features():
    for first, second in (np.array, sparse.csr_array), (sparse.csr_array, np.array):
        selector = Selector(2, "features").fit(first([[8.0, 0]])).partial_fit(second([[8.0, 0]]))
        assert selector.value_ == 4


def test_the_bound_outlasts_updates_and_forgetting_nothing_changes_nothing():
    selector = Selector(6).fit(X[:200])
    before = selector.ranking_.tolist()
    assert selector.forget([]).ranking_.tolist() == before
    best_known = dynsub.select(X[:300], 6).value
    assert best_known <= selector.partial_fit(X[200:300]).upper_bound_ < 1.1 * best_known


def test_classes_may_be_uuids():
    classes = pa.array([UUID(int=row // 9).bytes for row in range(10)], pa.uuid())
    constraint = dynsub.Constraint(1, at_least={str(UUID(int=1)): 1})
    assert Selector(constraint).fit(X[:10], classes).ranking_.tolist() == [9]


def test_a_minimum_for_a_class_that_is_not_there_gets_a_warning(caplog):
    Selector(dynsub.Constraint(3, at_least={"sevn": 1})).fit(X[:4], ["six", "seven"] * 2)
    assert caplog.text.count("no row is in the group 'sevn'") == 1


@pytest.mark.parametrize(("n_jobs", "threads"), [(None, 0), (3, 3), (-1, 8), (-2, 7), (-20, 1)])
def test_negative_jobs_count_back_from_the_cores(monkeypatch, n_jobs, threads):
    select, engine = Mock(wraps=dynsub.select), Mock(wraps=dynsub.Engine)
    monkeypatch.setattr("dynsub.sklearn.cpu_count", lambda: 8)
    monkeypatch.setattr("dynsub.sklearn.select", select)
    monkeypatch.setattr("dynsub._replayable.Engine", engine)
    Selector(2, n_jobs=n_jobs).fit(X[:9]).partial_fit(X[9:12])
    assert select.call_args.kwargs["threads"] == engine.call_args.kwargs["threads"] == threads


def test_the_columns_of_any_frame_are_recorded_until_the_next_fit():
    frame = pd.DataFrame({"a": [1.0, 2], "b": [2.0, 1], "kind": ["x", "y"]})
    by_name = Selector(1, columns=["a", "b"]).fit(frame).partial_fit(frame[["b", "a"]])
    by_role = Selector(1).fit(X[:5]).fit(frame, groups="kind").partial_fit([[3.0, 1]], groups=["x"])
    for selector, rows in (by_name, 4), (by_role, 3):
        assert (selector.n_features_in_, len(selector.rows_)) == (3, rows)
        assert selector.feature_names_in_.tolist() == ["a", "b", "kind"]
    sets = Selector(1, "coverage").fit(frame[["a", "b"]]).fit([{"a"}])
    assert not hasattr(sets, "n_features_in_") and not hasattr(sets, "feature_names_in_")


def test_predict_gives_the_nearest_exemplar_and_there_is_no_transform():
    selector = Selector(6).fit(X[:300], given=[0])
    for _ in range(2):
        nearest = (UNIT[1000:] @ UNIT[[0, *selector.ranking_]].T).argmax(axis=1) - 1
        assert selector.predict(X[1000:]).tolist() == nearest.tolist()
        selector.partial_fit(X[300:400])
    assert not hasattr(selector, "transform") and not hasattr(Selector(2, "features"), "predict")


def test_the_first_partial_fit_goes_on_from_the_fit():
    selector = Selector(10).fit(X)
    before = set(selector.ranking_)
    assert set(selector.partial_fit(np.zeros((1, 64))).ranking_) == before
    assert selector._history.engine().solution().queries < 10
