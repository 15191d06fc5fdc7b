"""Objectives and soft constraints."""

from fractions import Fraction
from typing import Any

from . import _terms as t
from ._builders import Formulas, If, Int, Operand, Real, total
from ._native import FarkasError
from ._printing import symbol
from ._reading import Command
from ._solver import BaseSolver
from ._terms import ArithRef


class Optimize(BaseSolver):
    """A solver whose checks find the best model."""

    _priority = "lex"

    def minimize(self, arg: Operand) -> "OptimizeObjective":
        return self._add_goal(Command("minimize", t.number(arg)))

    def maximize(self, arg: Operand) -> "OptimizeObjective":
        return self._add_goal(Command("maximize", t.number(arg)))

    def add_soft(
        self, arg: Formulas, weight: int | float | Fraction | str = 1, id: str | None = None
    ) -> Any:
        """Asks for a formula to hold, at a cost if it does not. Each `id` is one objective.

        Returns the objective, or for a list of formulas a list that has it once for each.
        """
        group, cost = "" if id is None else str(id), t.fraction(weight)
        formulas = list(map(t.formula, t.flatten([arg])))
        handles = [self._add_goal(Command("assert-soft", it, group, cost)) for it in formulas]
        return handles[0] if isinstance(arg, t.BoolRef | bool) else handles

    def lower(self, objective: "OptimizeObjective") -> Any:
        return objective.lower()

    def upper(self, objective: "OptimizeObjective") -> Any:
        return objective.upper()

    def objectives(self) -> list[ArithRef]:
        """The objectives, each as a term to be made small."""
        sums: dict[int | str, list[ArithRef]] = {}
        for index, (name, term, group, weight) in enumerate(self._goals):
            if name == "assert-soft":
                sums.setdefault(group, []).append(If(t.formula(term), 0, _numeral(weight)))
            else:
                sums[index] = [-t.number(term) if name == "maximize" else t.number(term)]
        return list(map(total, sums.values()))

    def sexpr(self) -> str:
        """The declarations, assertions and objectives in SMT-LIB."""
        option = f"(set-option :opt.priority {self._priority})\n"
        lines = [option * (self._priority != "lex"), super().sexpr()]
        for name, term, group, weight in self._goals:
            attributes = f" :weight {_numeral(weight).sexpr()}" if name == "assert-soft" else ""
            attributes += f" :id {symbol(group)}" if group else ""
            lines.append(f"({name} {term.sexpr()}{attributes})\n")
        return "".join(lines)

    def _set(self, name: str, value: str | int) -> None:
        if name.removeprefix("opt.") == "priority":
            self._native.set_priority(str(value))
            self._priority = str(value)
        else:
            super()._set(name, value)

    def _accept(self, commands: list[Command]) -> None:
        for command in commands:
            if command.name == "assert":
                self._assert(command)
            else:
                self._add_goal(command)

    def _add_goal(self, goal: Command) -> "OptimizeObjective":
        self._before_change()
        if goal.name == "assert-soft":
            weight = t.rational(goal.weight)
            position = self._native.add_soft(goal.group, goal.term._term, weight._term)
        else:
            position = self._native.add_objective(goal.term._term, goal.name == "maximize")
        self._goals.append(goal)
        return OptimizeObjective(self, position)


class OptimizeObjective:
    """Gives what the last check found out about an objective.

    A result is a number, or as in Z3 a term with the variable `oo` or `epsilon`.
    """

    def __init__(self, solver: Optimize, position: int) -> None:
        self._solver, self._position = solver, position
        self._index, self._goal = len(solver._goals) - 1, solver._goals[-1]

    def lower(self) -> Any:
        return self._bound(0)

    def upper(self) -> Any:
        return self._bound(1)

    def value(self) -> Any:
        """The optimum, or after `unknown` the best value so far."""
        return self.lower() if self._goal.name == "maximize" else self.upper()

    def __repr__(self) -> str:
        return f"<{self._goal.name} {self._goal.term}>"

    def _bound(self, side: int) -> ArithRef:
        goals = self._solver._goals
        if self._index >= len(goals) or goals[self._index] is not self._goal:
            raise FarkasError("the objective has been withdrawn")
        infinity, ratio, epsilon = self._solver._native.optimum(self._position)[side]
        if infinity:
            return Int("oo") if infinity > 0 else -1 * Int("oo")
        if not epsilon:
            return _numeral(Fraction(*ratio))
        offset = Real("epsilon") if epsilon > 0 else -1 * Real("epsilon")
        return _numeral(Fraction(*ratio)) + offset if ratio[0] else offset


def _numeral(value: Fraction) -> ArithRef:
    return t.integer(value.numerator) if value.denominator == 1 else t.rational(value)
