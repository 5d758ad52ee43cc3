"""Seeded random models that use the whole language and never fail."""

import random
from functools import partial

import numpy as np
import pandas as pd

import profitframe as pf

TERM = 6
_SHAPES = (
    "{} + {}", "{} - {}", "({}) * ({}) / 7", "-({})", "({}) / (1 + ABS({}))", "MIN({}, {}, 3)",
    "MAX({}, {})", "EXP(MIN({}, 2) - 1)", "LN(1 + ABS({}))", "SQRT(1 + ABS({}))", "-x^2 + {}",
    "(1 + ABS({}))^0.7", "IF({} > 0.123, {}, {})", "({} < 0.456) * 2",
    "IF(AND({} >= 0.31, OR({} <> 0.77, NOT(t = 2))), 1, 25%)", "ROUND({} + 0.00137, 2)",
    "INT({} + 0.0173)", "MOD({} + 0.0119, 1.7)", "LOOKUP(table, t, 1 + (x > 0)) + {}",
    "(t > 2) = (t > 4)",
)  # fmt: skip
_GUARDED_ERRORS = ("IF(x > 0, LN(x), {})", "IF(t = 3, 0, 1 / (t - 3))")


def _expression(generator, shapes, leaves, depth=3):
    if depth == 0:
        return generator.choice([*leaves, "t", f"{generator.uniform(0, 2):.3f}"])
    shape = generator.choice(shapes)
    parts = [_expression(generator, shapes, leaves, generator.randrange(depth)) for _ in range(3)]
    return f"({shape.format(*parts)})"


def random_lines(seed, term, guarded_errors):
    generator = random.Random(seed)
    expression = partial(_expression, generator, _SHAPES + _GUARDED_ERRORS * guarded_errors)
    leaves, lines = ["x", "y", "k", "x[t-1]", "y[t+1]", f"x[{min(2, term)}]", "SUM(x)"], []
    for group in range(4):
        names = [f"line_{group}_{member}" for member in range(generator.randint(1, 3))]
        way = generator.choice("-+")
        recursive = [f"{name}[t{way}{generator.choice([1, 1, 2])}]" for name in names]
        for position, name in enumerate(names):
            own = [*recursive, *names[:position]] * 3
            ends = {
                end: generator.choice(["", "1.5", expression(["x", "k", *leaves], 1)])
                for end in ("opening", "closing")
            }
            text = f"{expression(leaves + own)} + {generator.choice(recursive)} / 3"
            lines.append(pf.formula(name, text, **ends))
        for name in names:
            forms = (
                "{}",
                "{}[t-1]",
                "{}[t+1]",
                "{}[t-9]",
                "{}[0]",
                f"{{}}[{min(3, term)}]",
                "SUM({})/9",
                "SUM({} * y)/9",
            )
            leaves += [form.format(name) for form in forms]
    finals = " + ".join(line.name for line in lines)
    lines.append(pf.formula("profit", f"{finals} + x + y + k + LOOKUP(table, 1, 1)"))
    generator.shuffle(lines)
    return lines


def random_inputs(seed):
    generator = np.random.default_rng(seed)
    x, y = generator.normal(size=(2, TERM)).round(6).tolist()
    return {"x": x, "y": y, "k": round(generator.normal(), 6)}


def random_model(seed, term=TERM, guarded_errors=True):
    table = pd.DataFrame(np.random.default_rng(seed).random((9, 2)), columns=[1, 2])
    lines = random_lines(seed, term, guarded_errors)
    return pf.build(
        "custom", lines, term=term, hurdle_rate=0.05, table=table, **random_inputs(seed)
    )
