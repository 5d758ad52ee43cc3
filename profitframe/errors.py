"""Errors that a user can put right. Each message names the place, the fault and the remedy."""

from collections.abc import Iterator
from contextlib import contextmanager

_MOST_SHOWN = 40


class InputError(ValueError):
    """Something that the user supplied cannot be used. `problems` has one message per fault."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return self.problems[0]
        listed = [f"  - {problem}" for problem in self.problems[:_MOST_SHOWN]]
        if len(self.problems) > _MOST_SHOWN:
            listed.append(f"  and {len(self.problems) - _MOST_SHOWN} more")
        return "\n".join([f"{len(self.problems)} problems:", *listed])


class Problems:
    """Gathers faults, so that the user hears of them all at once."""

    def __init__(self) -> None:
        self._messages: list[str] = []

    def __len__(self) -> int:
        return len(self._messages)

    def add(self, place: str, message: str) -> None:
        self._messages.append(located(place, message))

    @contextmanager
    def gathering(self, place: str = "") -> Iterator[None]:
        """Note an `InputError` raised in the block, and carry on after it."""
        try:
            yield
        except InputError as error:
            for problem in error.problems:
                self.add(place, problem)

    def raise_any(self) -> None:
        if self._messages:
            raise InputError(*dict.fromkeys(self._messages))


@contextmanager
def at(place: str) -> Iterator[None]:
    """Put `place` in front of any `InputError` raised in the block."""
    try:
        yield
    except InputError as error:
        raise InputError(*(located(place, problem) for problem in error.problems)) from None


def located(place: str, message: str) -> str:
    return f"{place}: {message}" if place else message


def missing_extra(purpose: str, extra: str) -> InputError:
    return InputError(
        f"{purpose} needs the {extra} extra. In the project's folder, run: "
        f'python -m pip install ".[{extra}]"'
    )
