"""Compiles kernel source with Numba, and keeps the machine code on disk for the next process."""

import hashlib
import inspect
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
import platformdirs

from profitframe.engine.kernel import memory, runtime
from profitframe.files import replacing
from profitframe.formula.functions import NEAR

Kernel = Callable[..., int]

_LIBRARIES = memory, runtime


@lru_cache(maxsize=128)
def compile_kernel(source: str, varying_inputs: int) -> Kernel:
    # Numba does not notice a change in the functions that a cached one calls, so they are hashed.
    called = "".join(map(inspect.getsource, _LIBRARIES))
    recipe = f"{source}{called}{NEAR}{numba.__version__}"
    name = f"profitframe_kernel_{hashlib.sha256(recipe.encode()).hexdigest()[:24]}"
    folder = os.environ.get("PROFITFRAME_CACHE") or platformdirs.user_cache_dir("profitframe")
    path = Path(folder) / f"{name}.py"

    # The file only anchors Numba's cache: what runs is the source in hand.
    module = sys.modules[name] = ModuleType(name)
    for library in _LIBRARIES:
        vars(module).update({k: v for k, v in vars(library).items() if not k.startswith("_")})
    exec(compile(source, str(path), "exec"), vars(module))

    def build(cache: bool) -> Any:
        signature = _signature(varying_inputs)
        return numba.njit(signature, cache=cache, nogil=True, error_model="numpy")(module.kernel)

    # A cache that is unwritable or damaged can fail in many ways, and none should stop a run.
    with suppress(Exception):
        if not path.exists():
            with replacing(path) as temporary:
                temporary.write_text(source, encoding="utf-8")
        return build(cache=True)
    with suppress(OSError):
        for damaged in path.parent.glob(f"__pycache__/{name}.*"):
            damaged.unlink()
    return build(cache=False)


def _signature(varying_inputs: int) -> Any:
    whole, real = numba.int64, numba.float64
    read = real[:, ::1], real[::1], real[:, ::1], whole[::1]
    written = real[:, ::1], real[:, :, ::1]
    any_matrix = numba.types.Array(real, 2, "A", readonly=True)
    return whole(whole, whole, whole, *read, *written, *[any_matrix] * varying_inputs)
