"""A user's own input takes its role and its clock from the quantities that it goes to make."""

from profitframe.engine.facts import Clock, Role
from profitframe.engine.meaning.declared import Declared


def inherited_role(declared: Declared, name: str) -> Role | None:
    roles = {declared.role(user) for user in _first_users(declared, name)}
    # A term of the contract feeds every basis, and experience feeds the bases that follow it.
    if Role.CONTRACT in roles:
        return Role.CONTRACT
    if Role.EXPERIENCE in roles and None not in roles:
        return Role.EXPERIENCE
    return roles.pop() if len(roles) == 1 else None


def inherited_clock(declared: Declared, name: str) -> Clock | None:
    clocks = {_clock_of_user(declared, user) for user in _first_users(declared, name)}
    return clocks.pop() if len(clocks) == 1 else None


def _clock_of_user(declared: Declared, name: str) -> Clock | None:
    if clock := declared.clock(name):
        return clock
    return Clock.POLICY if declared.role(name) else None


def _first_users(declared: Declared, name: str) -> set[str]:
    """The lines that `name` reaches first, passing through own lines that state no role."""
    if name in declared.model.lines and name not in declared.added:
        return set()
    users, seen, pending = set(), {name}, [name]
    while pending:
        for user in declared.model.dependents.get(pending.pop(), ()):
            if user in seen:
                continue
            seen.add(user)
            is_working = user not in declared.model.items
            if is_working or (user in declared.added and not declared.role(user)):
                pending.append(user)
            else:
                users.add(user)
    return users
