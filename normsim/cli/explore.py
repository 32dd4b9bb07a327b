"""`normsim explore` starts the explorer, which needs the extra `normsim[explore]`."""

import threading
import webbrowser
from contextlib import suppress
from importlib.util import find_spec
from typing import Any

import click

from normsim.cli.network_command import file_options, with_file_options
from normsim.errors import InputError
from normsim.models import DEFAULT_MODEL


@click.command()
@click.option("--port", type=click.IntRange(1, 65535), metavar="N", help="Default: a free one.")
@click.option("--no-browser", is_flag=True, help="Only print the page's address.")
@click.option(
    "--game", metavar="FILE:NAME", help="Your own game, offered beside the built-in ones."
)
@click.option("--coupling", metavar="FILE:NAME", help="The same for a coupling.")
@click.option("--network", metavar="FILE", help="The same for a network.")
def explore(port: int | None, no_browser: bool, **given: Any) -> None:
    """Watch a society evolve in the browser, and move its parameters. Ctrl-C ends it."""
    if not (find_spec("bokeh") and find_spec("tornado")):
        raise InputError(
            "normsim explore needs the extra normsim[explore], which is Bokeh and Tornado. "
            "In normsim's folder, run: pip install '.[explore]'"
        )
    given = with_file_options(given)
    read = {key: DEFAULT_MODEL.read(key, text) for key, text in given.items() if text is not None}

    def show_address(address: str) -> None:
        click.echo(f"The page is at {address} until you press Ctrl-C.")
        if not no_browser:  # opening may wait for the browser, which waits for the page
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    with suppress(KeyboardInterrupt):
        click.echo("Preparing. The first time, the engine compiles for half a minute.", err=True)
        from normsim.explore.server import serve

        serve({key: value for key, value in read.items() if value}, port or 0, show_address)


explore.params += file_options()
