"""Fuses the schedule into as few sweeps through time as its dependencies allow."""

from collections.abc import Container
from dataclasses import dataclass, field

from profitframe.engine.program import Program
from profitframe.engine.schedule import Need, Part, Span, Step


@dataclass(eq=False)
class Sweep:
    direction: int
    ends: list[Part] = field(default_factory=list)
    """Opening and closing values, worked out before the sweep starts."""
    steps: list[Step] = field(default_factory=list)


def plan(program: Program, lines: Container[str]) -> list[Sweep]:
    """Sweeps run forward and backward by turns, and each step joins the first that it can."""
    sweep_of: dict[Part, int] = {}
    sweeps = [Sweep(1)]

    def is_ready(need: Need, number: int) -> bool:
        if need.part.span is not Span.BODY or sweep_of[need.part] < number:
            return True
        return need.shift is not None and need.shift * _direction(number) <= 0

    for step in program.steps:
        if step.parts[0].name not in lines:
            continue
        needs = (need for part in step.parts for need in program.needs[part])
        wanted = [need for need in needs if need.part in sweep_of]
        number = max((sweep_of[need.part] for need in wanted), default=0)
        while step.direction == -_direction(number) or not all(is_ready(n, number) for n in wanted):
            number += 1
        sweeps += [Sweep(_direction(later)) for later in range(len(sweeps), number + 1)]
        if step.parts[0].span is Span.BODY:
            sweeps[number].steps.append(step)
        else:
            sweeps[number].ends.extend(step.parts)
        sweep_of.update(dict.fromkeys(step.parts, number))
    return sweeps


def _direction(number: int) -> int:
    return -1 if number % 2 else 1
