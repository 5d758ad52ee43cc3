"""Seeded random models.

`random_model` has plain arithmetic and never fails. `model_of_every_form` adds ranges, computed
periods, text, tables and errors, which its lines allow.
"""

import random
import re
from functools import partial

import numpy as np
import pandas as pd

import profitframe as pf
from profitframe.engine.lines import Line
from profitframe.engine.long_form import table_from_rows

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


# In these, N stands for a number, V for any value, R for a range and L for a line or an input.
# K is a key. It is never an error, since LibreOffice would turn #N/A there into #VALUE!.
_NUMBERS = (
    "N + N", "N - N", "N * N / 7", "N / N", "LN(N)", "SQRT(N)", "V * 1", "IF(N > 0.123, N, N)",
    "IFERROR(N, N)", "IFERROR(N, 0.3)", "IFNA(N, N)", "IF(N > 1.07, NA(), N)", "N(V)",
    "ISERROR(N) + ISNA(N)", "ISNUMBER(V) - ISTEXT(V)", "ISERR(N) * 2", "XOR(N > 0.11, N > 0.21)",
    '(V = "y") + (V <> "")', 'IF(smoker = "Y", N, N)', 'IF(grade <> "b", N, 0.5)',
    "ROUNDUP(N + 0.00137, 1)", "ROUNDDOWN(N + 0.00137, 1)", "TRUNC(N + 0.0173)", "SIGN(N + 0.013)",
    "FLOOR(N + 0.0173, 0.25)", "CEILING(ABS(N) + 0.0173, 0.25)", "ROUND(N * 1234.56, -2) / 1000",
    "LOG(N + 2.1, 3)", "LOG10(ABS(N) + 1)", "POWER(ABS(N) + 1, 0.3)",
    "IPMT(4%, t, 5, N, 1, ISODD(t))", "PPMT(4%, t, 6, N)", "QUOTIENT(K + 0.0173, 0.3) / PI()",
    "ISEVEN(K * 3 + 0.0173) + DAYS(45000 + t, 45001)",
    "PMT(3%, t + 1, N)", "PV(3%, t, N, N, 1)", "FV(t% - 1%, 4, N)",
    "NORMSDIST(N)", "NORMSINV(0.9 / (1 + ABS(N)))", "RATE(t + 3, -1, 2 + MIN(ABS(K), 1))",
    "YEAR(EDATE(DATE(2023, 10 + t, 31), t)) - 2024", "DAY(EOMONTH(45000 + 40 * t, -1)) / 30",
    "MONTH(DATE(2024, 1, 50 * t)) / 5", "CHOOSE(1 + MOD(t, 3), N, N)",
    "IFS(N > 0.53, N, N < 0.07, N)", 'SWITCH(grade, "a", N, "B", N, 0.1)', "SWITCH(t, 1, N, 3, N)",
    "SUM(R)", "SUM(R, N, x)", "PRODUCT(R, 0.5) / 9", "MIN(R)", "MAX(R, N)", "AVERAGE(R)",
    "COUNT(R)", "PRODUCT(R) / 9",
    "NPV(5%, R)", "NPV(t%, N, R)", "NPV(y / 50, R)", "INDEX(L[:], t / 2 + 0.5)",
    "SUMPRODUCT(x[:t], y[:t])", "SUM((age[:] = 40 + t) * x[:])", "SUM(IF(x[t:] > y, y[t:], 0))",
    "MAX(x[:t] * k - y[:t])", "SUM(IFERROR(LN(x[:]), 0))", "AND(x[t:] > -1) + OR(y[:t] > 1)",
    "IRR(flow[0:])", "XNPV(7%, flow[:], day[:]) / 9", "IFERROR(XIRR(outlay[:], day[:]), 0)",
    "L[t - lag]", "L[lag * t - 2]", "x[MATCH(40 + t, age[:], 0)]", "MATCH(42.5 + K, age[:])",
    'MATCH("B", grade[:], 0)', "MATCH(MAX(x[:t]), x[:t], 0)", "MATCH(-42 - K, -age[:], -1)",
    "LOOKUP(rates, smoker, 30 + 4 * t + K, 10)", 'LOOKUP(rates, "n", 45, 5 * t)',
    'LOOKUP(plans, grade, "load")', "LOOKUP(plans, IFERROR(V, 0), 2)",
    "LOOKUP(table, t + lag, 1 + MOD(t, 3))",
)  # fmt: skip
_VALUES = (
    "N", "N", 'IF(N > 0.31, N, "")', 'IF(N > 0.17, "Y", N)', "grade", 'IFERROR(N, "none")',
    'LOOKUP(plans, grade, "kind")',
)  # fmt: skip
_RANGES = (
    "L[:t]", "L[:t-1]", "L[t:]", "L[t+1:]", "L[:]", "L[lag:t]", "L[MAX(t-2, 1):t]", "L[t:lag]",
)  # fmt: skip
_RECURSIONS = (
    "S[t-1] / 2 + N", "S[t+1] / 2 + N", "SUM(S[:t-1]) / 3 + N", "NPV(9%, S[t+1:]) / 3 + N",
    "IF(t = 1, N, S[t-1] / 2 + S[1])", "S[t - lag] / 2 + N", "IF(t <= 2, N, MAX(S[1:2]) + x)",
)  # fmt: skip
_PLACEHOLDER = re.compile(r"\b[NKVRLS]\b(?!\()(?!\")")


class _Writer:
    def __init__(self, seed):
        self.generator = random.Random(seed)
        self.numeric, self.mixed, self.own = ["x", "y", "k"], [], ""

    def fill(self, shape, depth):
        return _PLACEHOLDER.sub(lambda found: self.draw(found[0], depth), shape)

    def draw(self, kind, depth):
        choose = self.generator.choice
        if kind == "S":
            return self.own
        if kind == "K":
            return f"IFERROR({self.draw('N', depth)}, 0)"
        if kind == "L":
            return choose(self.numeric)
        if kind == "R":
            return choose(_RANGES).replace("L", choose(self.numeric + self.mixed), 1)
        if kind == "V" and self.mixed and self.generator.random() < 0.5:
            return choose(self.mixed)
        if kind == "V":
            return f"({self.fill(choose(_VALUES), depth)})"
        if depth <= 0:
            return choose(["{}", "{}", "{}[t-1]", "{}[t+1]", "{}[1]"]).format(choose(self.numeric))
        return f"({self.fill(choose(_NUMBERS), self.generator.randrange(depth))})"


def lines_of_every_form(seed, count=30):
    writer = _Writer(seed)
    lines = [
        Line("age", "39 + t + (t > 3)"),
        Line("grade", 'CHOOSE(1 + MOD(t + lag, 3), "a", "b", "c")'),
        Line("day", "45000 + 100 * t"),
        Line("flow", "1 + ABS(x)", opening="-5"),
        Line("outlay", "IF(t = 1, -5, 1 + ABS(y))"),
    ]
    for number in range(count):
        name = writer.own = f"line_{number}"
        shapes = writer.generator.choice([_NUMBERS, _NUMBERS, _NUMBERS, _VALUES, _RECURSIONS])
        text = writer.fill(writer.generator.choice(shapes), 2)
        opening = writer.generator.choice(["", "", "1", "x[2] + k"])
        lines.append(Line(name, text, opening=opening, may_fail=True))
        (writer.mixed if shapes is _VALUES else writer.numeric).append(name)
    everything = "x + y + k + lag + N(smoker) + LOOKUP(table, 1, 1)"
    everything += ' + LOOKUP(rates, "Y", 40, 10) + LOOKUP(plans, "a", 2)'
    return [*lines, Line("profit", everything)]


def model_of_every_form(seed, term=TERM):
    """It needs a term of at least 2. Any of x, y, k, lag and smoker can vary by scenario."""
    generator = np.random.default_rng(seed)
    rates = [
        [smoker, age, years, round(generator.random(), 6)]
        for smoker, ages in (("Y", (38, 45)), ("N", (35, 40, 50)))
        for age in ages
        for years in (5, 10, 20)
    ]
    plans = [["a", "single", 0.1], ["B", "level", 0.25], ["y", None, None]]
    return pf.build(
        "custom",
        lines_of_every_form(seed),
        term=term,
        lag=int(generator.integers(1, 4)),
        smoker=str(generator.choice(["Y", "n"])),
        table=pd.DataFrame(generator.random((7, 2)).round(6), columns=[1, 2]),
        rates=table_from_rows(
            "Rates", ["Smoker", "Age from", "Term"], ["Rate"], rates, ["Age from"]
        ),
        plans=table_from_rows("Plans", ["Plan"], ["kind", "load"], plans),
        **random_inputs(seed),
    )
