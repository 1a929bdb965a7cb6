import datetime
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest

from dynsub import Element, Engine, Expire, Problem, Store, at_most

PROBLEM = Problem("coverage", at_most(2))
DAY = 86_400 * 10**9


@pytest.fixture(params=["engine", "store"])
def target(request, tmp_path):
    return Engine(PROBLEM) if request.param == "engine" else Store(tmp_path / "s", PROBLEM)


@pytest.mark.parametrize(
    "third_day",
    [
        datetime.date(1970, 1, 4),
        datetime.datetime(1970, 1, 4),
        datetime.datetime.fromisoformat("1970-01-04T02:00+02:00"),
        np.datetime64("1970-01-04"),
        np.datetime64(3 * 86_400, "s"),
        np.datetime64(3 * DAY, "ns"),
        pd.Timestamp("1970-01-04"),
        np.int64(3 * DAY),
    ],
    ids=repr,
)
def test_a_date_is_nanoseconds_wherever_a_time_goes(third_day, target):
    assert Element("a", expires=third_day).expires == 3 * DAY
    assert pickle.loads(pickle.dumps(Expire(third_day))).time == 3 * DAY
    target.insert("due", items=["x"], expires=third_day)
    target.insert("later", items=["y"], expires=3 * DAY + 1)
    target.expire(third_day)
    assert target.solution().ids == ["later"]


def test_what_is_no_time_is_refused(target):
    with pytest.raises(TypeError):
        target.expire("tomorrow")
    with pytest.raises(ValueError):
        target.expire(pd.NaT)


def test_a_time_in_another_unit_warns_before_it_deletes(target):
    now = datetime.datetime(2030, 1, 1, tzinfo=datetime.timezone.utc)
    target.insert("tomorrow", items=["x"], expires=int(now.timestamp()) + 86_400)
    with warnings.catch_warnings(), pytest.raises(UserWarning, match="same unit"):
        warnings.simplefilter("error")
        target.expire(now)
    assert "tomorrow" in target
    with pytest.warns(UserWarning, match="same unit") as caught:
        assert target.expire(now) == 2
    assert caught[0].filename == __file__
