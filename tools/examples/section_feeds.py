"""Keeps a feed for each section of a changing catalogue, and answers a query from the same store.

pip install huggingface_hub onnxruntime 'tokenizers>=1'
python section_feeds.py feeds.db 'what does the weather do to travel?'
"""

import sys
from pathlib import Path

from text_summary import Embedder

from dynsub import Problem, Store, at_most

HEADLINES = (Path(__file__).parent / "headlines.txt").read_text().splitlines()
SECTIONS = ["money"] * 6 + ["weather"] * 5 + ["sport"] * 4 + ["science"] * 3


def print_changes(store: Store) -> None:
    for section in store.groups("feeds"):
        changes = store.take_changes("feeds", section)
        for mark, headlines in ("-", changes.left), ("+", changes.entered):
            for headline in headlines:
                print(f"{section:>8} {mark} {headline}")


def main(folder: str, question: str) -> None:
    embed = Embedder()
    with Store(folder, Problem("facility-location", at_most(4), where_not="banned")) as store:
        feeds = Problem("facility-location", at_most(2), where_not="banned", each_group=True)
        store.define("feeds", feeds)  # On a later run, this changes nothing.
        store.insert_many(HEADLINES, embed(HEADLINES), groups=SECTIONS)
        print("The feeds:")
        print_changes(store)

        print("One story is banned, and another opens a new section:")
        store.amend(store.solution("feeds", "weather").ids[0], tags=["banned"])
        story = "Trains stop as snow blocks the line"
        store.insert(story, vector=embed([story])[0].tolist(), group="travel")
        print_changes(store)

        print(f"For {question!r}:")
        for headline in store.rerank(3, query=embed([question])[0], where_not="banned").ids:
            print(f"{'':>10} {headline}")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(sys.argv[1], sys.argv[2])
