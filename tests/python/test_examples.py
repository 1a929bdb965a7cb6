"""These need a model from Hugging Face and Debian's dataset-fashion-mnist."""

import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "tools/examples"
pytestmark = pytest.mark.examples


def run(name, *arguments):
    command = [sys.executable, EXAMPLES / name, *map(str, arguments)]
    return subprocess.check_output(command, text=True).splitlines()


def test_the_summary_has_one_headline_for_each_topic_and_follows_the_file(tmp_path):
    lines = (EXAMPLES / "headlines.txt").read_text().splitlines()
    topics = [lines[:6], lines[6:11], lines[11:15], lines[15:]]
    printed = run("text_summary.py", EXAMPLES / "headlines.txt", tmp_path / "s", "-k", 4)
    for line, topic in zip(printed[1:], topics, strict=True):
        count, text = line.split(maxsplit=1)
        assert text in topic and int(count) == len(topic)
    (tmp_path / "later").write_text("\n".join([*lines[6:], "A new bakery opens"]))
    printed = run("text_summary.py", tmp_path / "later", tmp_path / "s", "-k", 4)
    assert printed[0] == "13 different texts: 1 new, 6 gone"
    assert printed[-1].split(maxsplit=1) == ["1", "A new bakery opens"]


def test_each_section_has_its_feed_and_a_banned_story_is_in_no_answer(tmp_path):
    printed = run("section_feeds.py", tmp_path / "s", "what does the weather do to travel?")
    feeds, changes, answers = printed[1:9], printed[10:-4], printed[-3:]
    assert [line.split()[0] for line in feeds[::2]] == ["money", "science", "sport", "weather"]
    assert {line.split()[0] for line in changes} == {"travel", "weather"}
    banned = feeds[6].split(" + ")[1]
    assert f" weather - {banned}" in changes
    assert not any(banned in line for line in answers)
    assert any("Trains stop" in line for line in answers)


def test_every_subset_trains_a_classifier_that_is_far_better_than_chance():
    table = run("train_on_a_subset.py", "--rows", 3000, "--seeds", 2)[2:5]
    assert [row.split()[0] for row in table] == ["1%", "5%", "10%"]
    assert all(float(mean) > 40 for row in table for mean in row.split()[1::3])
