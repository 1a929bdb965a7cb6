"""The progress bar of a notebook, which has no terminal."""

import sys
import time
from typing import Any


class Bar:
    """Appears once the work has taken half a second, and leaves no trace."""

    def __init__(self) -> None:
        self._handle: Any = None
        self._next_drawing = time.monotonic() + 0.5

    def __call__(self, stage: str, done: int, total: int) -> None:
        if time.monotonic() < self._next_drawing:
            return
        self._next_drawing = time.monotonic() + 0.2
        share = min(done / max(total, 1), 1)
        text = f"{stage} {share:.0%}"
        html = f'<progress value="{share:.3f}"></progress> {text}'
        self._show({"text/plain": text, "text/html": html})

    def close(self) -> None:
        if self._handle is not None:
            self._show({"text/plain": ""})

    def _show(self, forms: dict[str, str]) -> None:
        if self._handle is None:
            self._handle = sys.modules["IPython.display"].display(forms, raw=True, display_id=True)
        else:
            self._handle.update(forms, raw=True)


def bar() -> Bar | None:
    """A bar, if this is the kernel of a notebook."""
    if "IPython.display" not in sys.modules:
        return None
    return Bar() if hasattr(sys.modules["IPython"].get_ipython(), "kernel") else None
