import json

import pytest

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
