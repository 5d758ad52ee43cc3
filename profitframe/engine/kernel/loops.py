"""The pieces of generated source that loop over a block of scenarios."""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import groupby

LANES = 64

_VARIABLE = re.compile(r"\bv\d+\b")
_SLOW_CALL = re.compile(r"\b(exp|log|power|mod|round_half_away)\(")


def over_lanes(statements: Sequence[str], slot: Callable[[str], str]) -> list[str]:
    """The statements, for each scenario. `slot` names the memory that holds a variable's lanes.

    A slow call gets a loop of its own. In a short loop the processor overlaps many calls, and one
    that cannot be vectorised does not hold back the arithmetic around it.
    """
    loops = [list(run) for _, run in groupby(statements, lambda s: bool(_SLOW_CALL.search(s)))]
    last_loop = {v: n for n, loop in enumerate(loops) for v in _VARIABLE.findall(" ".join(loop))}
    stored: dict[str, str] = {}
    code = []
    for number, loop in enumerate(loops):
        body = [_VARIABLE.sub(lambda v: stored.get(v[0], v[0]), statement) for statement in loop]
        for target in (statement.partition(" = ")[0] for statement in loop):
            if last_loop.get(target, number) > number:
                stored[target] = slot(target)
                body.append(f"{stored[target]} = {target}")
        code += [f"for j in range({LANES}):", *indented(body)]
    return code


def each_lane(statement: str) -> str:
    return f"for j in range({LANES}): {statement}"


def copy(target: str, source: str) -> str:
    """Between arrays. Given a constant count, LLVM would unroll this and not vectorise it."""
    return f"for j in range(used): {target} = {source}"


def indented(code: Iterable[str]) -> list[str]:
    return [f"    {line}" for line in code]
