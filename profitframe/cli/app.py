"""The program, and the order in which its help lists the commands."""

from typing import Annotated

from typer import Exit, Option, Typer

from profitframe.cli.commands.analyse import sensitivity, simulate
from profitframe.cli.commands.auditing import audit
from profitframe.cli.commands.bridge import bridge
from profitframe.cli.commands.compare import compare
from profitframe.cli.commands.guarantees import lee_carter, price, study
from profitframe.cli.commands.importing import import_workbook
from profitframe.cli.commands.new import new
from profitframe.cli.commands.portfolio import portfolio
from profitframe.cli.commands.run import explain, run
from profitframe.cli.commands.solve import solve
from profitframe.cli.terminal import show
from profitframe.version import __version__

app = Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _show_version(asked: bool) -> None:
    if asked:
        show(f"profitframe {__version__}")
        raise Exit


@app.callback()
def profitframe(
    version: Annotated[
        bool, Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Profit testing for life actuaries: Excel assumptions in, a live, reconciled workbook out."""


for command in (
    new,
    run,
    explain,
    compare,
    sensitivity,
    simulate,
    solve,
    price,
    study,
    portfolio,
    bridge,
    lee_carter,
):
    app.command()(command)
app.command("import")(import_workbook)  # Python keeps that word for itself
app.command()(audit)
