import pickle

import pytest

import dynsub

BEST_ONE = dynsub.Problem(dynsub.additive(), dynsub.at_most(1))


def moves(feed):
    return [(entry.sequence, entry.entered, entry.left) for entry in feed.entries]


def test_a_follower_reads_the_feed_and_feeds_a_standby(tmp_path):
    with (
        dynsub.Store(tmp_path / "primary", BEST_ONE) as writer,
        dynsub.Store.open_read_only(tmp_path / "primary", lazy=True) as follower,
        dynsub.Store(tmp_path / "standby", BEST_ONE) as standby,
    ):
        writer.insert("a", score=1)
        writer.sync()
        writer.insert("b", score=2)
        assert (follower.status().sequence, follower.refresh()) == (0, 2)
        assert moves(follower.changes(0)) == [(1, ["a"], []), (2, ["b"], ["a"])]
        assert moves(follower.changes(0, limit=1)) == [(1, ["a"], [])]
        start = pickle.loads(pickle.dumps(follower.snapshot(synced=True)))
        assert moves(start) == [(1, ["a"], [])]
        assert follower.changes(start.sequence, "main", epoch=start.epoch).sequence == 2
        assert follower.ids_at(1) == ["a"]

        updates = []
        assert follower.export_from(standby.sequence() + 1, updates.append) == 3
        standby.apply(updates)
        assert standby.solution() == writer.solution()

        writer.backup(tmp_path / "before", at=1)
        writer.purge()
        with pytest.raises(dynsub.NoHistoryError, match="snapshot"):
            writer.changes(1)
    with dynsub.Store.open_read_only(tmp_path / "before") as before:
        assert before.solution().ids == ["a"]


def test_an_explanation_prints_and_pickles():
    engine = dynsub.Engine(BEST_ONE)
    engine.insert(1, score=1)
    engine.insert(2, score=3)
    why = pickle.loads(pickle.dumps(engine.explain(1)))
    assert (why.standing, why.gain, why.rival, why.swap_gain) == ("not-chosen", 1, "2", -2)
    assert "the size limit of 1" in str(why)
    assert "rival='2'" in repr(why)
    assert engine.explain(2).loss == 3
