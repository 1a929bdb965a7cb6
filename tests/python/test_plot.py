import json

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.spatial.distance import pdist

import dynsub
from dynsub import plot


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_value_and_bound_are_drawn_over_the_updates(tmp_path, encoding):
    reports = [{"sequence": 10 * i, "value": i, "upper_bound": 2 * i or None} for i in range(3)]
    (tmp_path / "r").write_text("".join(json.dumps(r) + "\r\n\n" for r in reports), encoding)
    value, bound = plot.replay(tmp_path / "r").lines
    assert value.get_xydata().tolist() == [[0, 0], [10, 1], [20, 2]]
    assert bound.get_xydata().tolist() == [[10, 2], [20, 4]]


def test_a_line_that_is_no_report_is_named():
    with pytest.raises(ValueError, match="line 2"):
        plot.replay(['{"sequence":1}', "After 10 updates"])


def test_bench_draws_a_line_for_each_algorithm(tmp_path):
    rows = [
        {"algorithm": name, "k": k, "mean_value": k, "queries": 10 * k, "updates": 5}
        for k in (2, 1)
        for name in ("auto", "greedy")
    ]
    figure = plot.bench(rows)
    assert [line.get_xydata().tolist() for line in figure.axes[1].lines] == [[[1, 2], [2, 4]]] * 2
    figure.savefig(tmp_path / "picture.png")


def test_a_selection_is_drawn_on_the_plane_that_its_rows_lie_in():
    flat = np.random.default_rng(0).normal(size=(300, 2)) * [3, 1]
    X = flat @ np.linalg.qr(np.random.default_rng(1).normal(size=(20, 2)))[0].T
    picked = dynsub.select(X, 4)
    axes = plot.selection(X, picked, Figure().subplots())
    rows, exemplars = axes.collections
    assert len(rows.get_offsets()) == 300
    assert pdist(exemplars.get_offsets()) == pytest.approx(pdist(flat[picked.indices]), rel=1e-4)
    sizes = exemplars.get_sizes()
    assert sizes / sizes.sum() == pytest.approx(picked.counts / picked.counts.sum())
    as_given = plot.selection(flat, picked, Figure().subplots()).collections[1].get_offsets()
    assert np.allclose(as_given, flat[picked.indices])
    with pytest.raises(ValueError, match="not chosen from these 200 rows"):
        plot.selection(X[:200], picked)


def test_the_gains_are_marked_where_they_fall_off():
    picked = dynsub.select(np.diag([50, 20, 20, 4, 3, 2, 1]), 7, "coverage")
    curve, mark = plot.gains(picked, Figure().subplots()).lines
    assert curve.get_ydata().tolist() == [50, 70, 90, 94, 97, 99, 100]
    assert mark.get_label() == "3 picks have 90% of the value of all 7"


def test_a_frame_is_drawn_by_the_columns_that_were_chosen_by():
    frame = {"x": [1.0, 2, 3], "price": [900.0, 5, 70], "y": [3.0, 1, 2]}
    picked = dynsub.select(frame, 1, scores="price")
    assert plot.selection(frame, picked).collections[1].get_offsets().tolist() == [[1, 3]]
    with pytest.raises(TypeError, match="what `select` returned"):
        plot.selection(frame, picked.indices)


def test_embeddings_are_discs_that_do_not_overlap_with_captions_as_text():
    X = np.random.default_rng(0).normal(size=(600, 64))
    engine = dynsub.Engine(dynsub.Problem("facility-location", dynsub.at_most(12)))
    engine.insert_many(range(600), X, data=[f"${i}_$" for i in range(600)])
    axes = plot.selection(engine, axes=Figure((9, 9)).subplots(), captions=True)
    assignments = engine.assignments()
    radii, centres = np.sqrt(assignments.counts), axes.collections[1].get_offsets()
    assert (pdist(centres) >= (radii[:, None] + radii)[np.triu_indices(12, 1)]).all()
    assert {text.get_text() for text in axes.texts} == {f"${i}_$" for i in assignments.chosen}
    curve = plot.gains(engine, Figure().subplots()).lines[0]
    assert curve.get_ydata()[-1] == pytest.approx(engine.solution().value)


def test_captions_are_by_row_or_by_pick_or_a_column():
    frame = {"x": [1.0, 0, 1], "y": [0.0, 1, 0], "name": ["east", "north", "again"]}
    picked = dynsub.select(frame, 2, columns=["x", "y"])
    for captions in "name", frame["name"], ["east", "north"]:
        axes = plot.selection(frame, picked, Figure().subplots(), captions=captions)
        assert [text.get_text() for text in axes.texts] == ["east", "north"]
    with pytest.raises(ValueError, match="each of the 3 rows"):
        plot.selection(frame, picked, captions=["one"])
