"""Keeps a live summary of a file of texts, one on each line.

    pip install huggingface_hub onnxruntime 'tokenizers>=1'
    python text_summary.py headlines.txt summary.db -k 4

Edit the file and run it again: only new lines are embedded, and those that are gone are deleted.
"""

import argparse
from hashlib import sha256
from pathlib import Path

import numpy as np
import onnxruntime
from huggingface_hub import hf_hub_download
from numpy.typing import NDArray
from tokenizers import Padding, Tokenizer, Truncation

import dynsub

MODEL = "Xenova/all-MiniLM-L6-v2"  # The ONNX form of sentence-transformers/all-MiniLM-L6-v2.
BATCH = 64


class Embedder:
    def __init__(self) -> None:
        tokenizer = Tokenizer.from_file(hf_hub_download(MODEL, "tokenizer.json"))
        tokenizer.truncation, tokenizer.padding = Truncation(256), Padding()
        self.tokenizer = tokenizer.compile()
        self.model = onnxruntime.InferenceSession(hf_hub_download(MODEL, "onnx/model.onnx"))

    def __call__(self, texts: list[str]) -> NDArray[np.float32]:
        """The sum of each text's token vectors. To the cosine, that is as good as their mean."""
        encoded = self.tokenizer.encode_batch(texts)
        ids = np.array([text.ids for text in encoded])
        mask = np.array([text.attention_mask for text in encoded])
        inputs = {"input_ids": ids, "attention_mask": mask, "token_type_ids": np.zeros_like(ids)}
        tokens = self.model.run(None, inputs)[0]
        return np.asarray((tokens * mask[:, :, None]).sum(axis=1), np.float32)


def main() -> None:
    parser = argparse.ArgumentParser(description="Keeps a live summary of a file of texts.")
    parser.add_argument("texts", type=Path, help="a file in UTF-8, with a text on each line")
    parser.add_argument("store", help="the folder that keeps the summary")
    parser.add_argument("-k", type=int, default=10, help="how many texts the summary has")
    arguments = parser.parse_args()
    lines = arguments.texts.read_text("utf-8-sig").split("\n")
    texts = {sha256(text.encode()).hexdigest(): text for line in lines if (text := line.strip())}

    problem = dynsub.Problem("facility-location", dynsub.at_most(arguments.k))
    with dynsub.Store(arguments.store, problem) as store:
        gone = [key for key in store.assignments().ids if key not in texts]
        store.apply([dynsub.Erase(key) for key in gone])
        if new := [key for key in texts if key not in store]:
            embed = Embedder()
            for start in range(0, len(new), BATCH):
                keys = new[start : start + BATCH]
                store.insert_many(keys, embed([texts[key] for key in keys]))
        summary = store.assignments()

    print(f"{len(texts):,} different texts: {len(new):,} new, {len(gone):,} gone")
    for count, key in sorted(zip(summary.counts, summary.chosen, strict=True), reverse=True):
        print(f"{count:>7,}  {texts[key]}")


if __name__ == "__main__":
    main()
