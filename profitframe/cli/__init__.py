"""The command line. Exit status: 0 done; 1 differs, fails or cannot be reached; 2 bad input."""

import atexit
import gc
import io
import json
import sys
import warnings

from profitframe.cli.app import app
from profitframe.errors import InputError


def main() -> None:
    # Python's collector would walk all of pandas many times while it loads, and again at exit.
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)
    warnings.filterwarnings("ignore", "The compiled back end")  # every command reports that itself
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows code page lacks some characters
    try:
        # On Windows, Typer would take the brackets in model[1].xlsx for a wildcard.
        app(prog_name="profitframe", windows_expand_args=False)
    except InputError as error:
        _refuse(error)
    except MemoryError:
        _refuse(InputError("There is not enough memory. Use fewer scenarios, policies or periods."))


def _refuse(error: InputError) -> None:
    print(f"Error: {error}", file=sys.stderr)
    if "--json" in sys.argv:
        print(json.dumps({"errors": error.problems}))
    sys.exit(2)
