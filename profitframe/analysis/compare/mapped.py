"""A mapping, read as one of the forms of our lines wherever it is one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from profitframe.analysis.compare.expressions import (
    Product,
    factors_of,
    shifted,
    terms_of,
    text_of,
)
from profitframe.analysis.compare.forms import Catalogue, Form, Shape
from profitframe.analysis.compare.theirs import Alias
from profitframe.errors import InputError, Problems
from profitframe.formula.parser import is_working, parse
from profitframe.formula.tree import Formula, Node, Ref
from profitframe.names import suggestion

IGNORE = "none"


@dataclass(frozen=True, eq=False)
class Mapped:
    alias: Alias
    form: Form | None = None
    """None if the row is a measure or an input that shapes the model, or is to be left out."""
    scale: float = 1
    """Their figures times this are the form's."""
    lead: int = 0
    """How many periods later the form is taken."""

    @property
    def is_bare(self) -> bool:
        """A name alone says which line it is, and leaves open how it is shown."""
        is_line = self.form is not None and self.form.shape is Shape.LINE
        return is_line and self.alias.ours.isidentifier() and self.scale == 1

    @property
    def is_left_out(self) -> bool:
        return not self.form and self.alias.ours.casefold() == IGNORE


def read_aliases(aliases: Sequence[Alias], catalogue: Catalogue) -> list[Mapped]:
    problems, found = Problems(), []
    for alias in aliases:
        with problems.gathering(alias.place):
            found.append(_read(alias, catalogue))
    problems.raise_any()
    return found


def _read(alias: Alias, catalogue: Catalogue) -> Mapped:
    model, product = catalogue.model, catalogue.projection.case.product
    known = {*model.items, *model.inputs}
    if alias.ours.casefold() == IGNORE and alias.ours not in known:
        return Mapped(alias)
    constant, above, below = factors = factors_of(parse(alias.ours, model.items).root)
    scale = alias.scale / constant
    if len(above) == 1 and not below and isinstance(only := above[0], Ref):
        is_shape = only.name in product.specs and product.specs[only.name].shapes
        if is_shape or (only.name in model.measures and only.name not in known):
            return Mapped(replace(alias, ours=only.name), scale=scale)
    _refuse_unknown_names(parse(alias.ours, model.items), known, set(model.lookups))
    if not above:
        return Mapped(alias, _working(alias.ours, catalogue), alias.scale)
    subject = _subject(above, catalogue)
    lead = subject.shift if isinstance(subject, Ref) else 0
    return Mapped(alias, _form(subject, factors, lead, catalogue), scale, lead)


def _refuse_unknown_names(formula: Formula, known: set[str], tables: set[str]) -> None:
    for name in (reference.name for reference in formula.references):
        if is_working(name):
            _refuse_unknown_names(parse(name, known), known, tables)
        elif name not in known:
            hint = suggestion(name, known) or " The run command lists them."
            raise InputError(f"we have no line {name}.{hint}")
    for name in set(formula.tables) - tables:
        raise InputError(f"none of our lines looks up a table {name}.{suggestion(name, tables)}")


def _subject(factors: list[Node], catalogue: Catalogue) -> Node:
    """The factor that the others only weight: the amount, if there is one."""

    def has_amount(node: Node) -> bool:
        names = (reference.name for reference in Formula(node).references)
        return any(n in catalogue.model.items and catalogue.meanings.is_amount(n) for n in names)

    return next(filter(has_amount, factors), factors[0])


def _form(subject: Node, factors: Product, lead: int, catalogue: Catalogue) -> Form:
    def text(node: Node) -> str:
        return shifted(text_of(node), -lead)

    operations = [("*", text(node)) for node in factors.above if node is not subject]
    operations += [("/", text(node)) for node in factors.below]
    form = _unweighted(subject, text(subject), catalogue)
    for operator, factor in operations:
        form = catalogue.times(form, factor, operator)
    whole = " * ".join(map(text_of, factors.above))
    same = (each for each in catalogue.forms if each.formula in (form.formula, whole))
    return next(same, form) if not (lead or factors.below) else form


def _unweighted(subject: Node, text: str, catalogue: Catalogue) -> Form:
    if isinstance(subject, Ref):
        return Form(subject.name, text)
    terms = terms_of(subject)
    lines = [term for term in terms if isinstance(term.node, Ref) and not term.node.shift]
    if not lines:
        return _working(text, catalogue)
    first = lines[0]
    plus = tuple(
        (term.sign * first.sign, catalogue.workings.named(text_of(term.node)))
        for term in terms
        if term is not first
    )
    return Form(text_of(first.node), text, Shape.TOTAL, plus, first.sign)


def _working(text: str, catalogue: Catalogue) -> Form:
    return Form(catalogue.workings.named(text), text, Shape.WORKING)
