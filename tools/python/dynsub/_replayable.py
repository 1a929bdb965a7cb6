"""An engine that can be pickled, because it keeps the updates that made it."""

from typing import Any, NamedTuple

from numpy.typing import NDArray

from . import _inputs
from ._core import Element, Engine, Erase, Insert, Problem, Solve
from ._table import Table

_Rows = tuple[range, Table, dict[str, Any]]  # The arguments of `insert_many`.


class _Start(NamedTuple):
    """The first rows, and those that were chosen from them."""

    table: Table
    roles: dict[str, Any]
    chosen: list[int]


_Step = _Start | _Rows | list[Insert | Erase | Solve]


class ReplayableEngine:
    """Its ids are numbers, in the order of insertion.

    Once most of the history is about rows that are gone, it begins again from the live ones. That
    depends on the updates alone, so a copy goes on exactly as its original does.
    """

    def __init__(self, problem: Problem, threads: int) -> None:
        self.problem = problem
        self._threads = threads
        self._steps: list[_Step] = []
        self._engine: Engine | None = None
        self._next_id = 0
        self._erased = 0

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_engine": None, "_steps": list(self._steps)}

    def engine(self) -> Engine:
        """It is made only when it is first needed."""
        if self._engine is None:
            engine = Engine(self.problem, threads=self._threads)
            for step in self._steps:
                _apply(step, engine)
            self._engine = engine
        return self._engine

    def start_with(self, X: Table, roles: dict[str, Any], chosen: list[int]) -> None:
        self._next_id = len(X)
        self._steps = [_Start(X, roles, chosen)]

    def insert(self, X: Table, roles: dict[str, Any]) -> None:
        self._take((range(self._next_id, self._next_id + len(X)), X, roles))
        self._next_id += len(X)

    def erase(self, ids: NDArray[Any]) -> None:
        if ids.size > 0 and ids.dtype.kind not in "iu":
            raise TypeError("rows are given by their numbers, as integers")
        distinct = list(dict.fromkeys(ids.tolist()))
        engine = self.engine()
        for number in distinct:
            if number not in engine:
                raise ValueError(f"row {number} was never given, or is forgotten already")
        self._take([Erase(number) for number in distinct])
        self._erased += len(distinct)
        if self._erased > engine.solution().elements:
            live: list[Element] = []
            engine.for_each_element(live.append)
            self._steps = [[*map(Insert, live), Solve(replace=True)]]
            self._engine, self._erased = None, 0

    def _take(self, step: _Step) -> None:
        engine, self._engine = self.engine(), None  # One that stops half-way is made anew.
        _apply(step, engine)
        self._steps.append(step)
        self._engine = engine


def _apply(step: _Step, engine: Engine) -> None:
    if isinstance(step, list):
        engine.apply(step)
    elif isinstance(step, _Start):
        table = _inputs.read(step.table, engine.problem(), ids=range(len(step.table)), **step.roles)
        engine._start_from(table, step.chosen)
    else:
        engine.insert_many(step[0], step[1], **step[2])
