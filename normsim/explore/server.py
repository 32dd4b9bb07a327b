"""The page and its websocket, for this machine alone."""

import asyncio
import json
import logging
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
from bokeh.util.paths import static_path
from tornado import httpserver, netutil, web, websocket

from normsim.errors import InputError
from normsim.experiments.simulation import Interrupted
from normsim.explore.charts import charts
from normsim.explore.controls import Controls
from normsim.explore.updates import Message, Updates
from normsim.parameters.point import MEASURES, TRAIT_NAMES
from normsim.plots.canvas import MARKS

ADDRESS = "127.0.0.1"
FOLDER = Path(__file__).parent
POLICY = (  # the browser then loads and sends nothing elsewhere, whatever a library may try
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
    "frame-ancestors 'none'"
)


class Local(web.RequestHandler):
    def prepare(self) -> None:
        """Another site can point its own name at 127.0.0.1, and would then be its own origin."""
        origin = f"http://{self.request.host}"
        foreign = self.request.headers.get("Origin", origin) != origin
        if foreign or self.request.host_name not in (ADDRESS, "localhost"):
            raise web.HTTPError(403)
        self.set_header("Content-Security-Policy", POLICY)
        self.set_header("Cache-Control", "no-cache")


class Page(Local):
    def get(self) -> None:
        self.write(self.settings["page"])


class Asset(Local, web.StaticFileHandler):
    pass


class Socket(Local, websocket.WebSocketHandler):
    """Takes `{"id": 1, "texts": {"treasure": "12"}}`. Each answer bears that id."""

    def initialize(self) -> None:
        self.updates = Updates(self.settings["controls"])
        self.worker = ThreadPoolExecutor(1)  # so answers keep their order
        self.stop = np.zeros(1, np.uint8)
        self.loop = asyncio.get_running_loop()

    def open(self, *args: str, **kwargs: str) -> None:
        self.set_nodelay(True)
        self.settings["sockets"].add(self)

    def on_message(self, message: str | bytes) -> None:
        try:
            asked = json.loads(message)
            number, texts = int(asked["id"]), {k: str(v) for k, v in asked["texts"].items()}
        except (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError):
            return self.close(1003, "Not a setting.")
        self.stop[0] = 1
        self.stop = np.zeros(1, np.uint8)
        self.worker.submit(self._answer, number, texts, self.stop)

    def on_close(self) -> None:
        self.stop[0] = 1
        self.worker.shutdown(wait=False, cancel_futures=True)
        self.settings["sockets"].discard(self)

    def _answer(self, number: int, texts: dict[str, str], stop: np.ndarray) -> None:
        def send(message: Message) -> None:
            if not stop[0]:
                self.loop.call_soon_threadsafe(self._write, json.dumps(message | {"id": number}))

        try:
            for message in () if stop[0] else self.updates.answer(texts, stop):
                send(message)
        except Interrupted:
            pass
        except Exception:  # the pool would keep it to itself, and the page would wait for ever
            logging.getLogger("normsim").exception("This setting failed: %s", texts)
            send({"kind": "error", "text": "This setting failed. The terminal says why."})

    def _write(self, text: str) -> None:
        with suppress(websocket.WebSocketClosedError):
            self.write_message(text).add_done_callback(lambda sent: sent.exception())


def page(controls: Controls) -> str:
    environment = jinja2.Environment(loader=jinja2.FileSystemLoader(FOLDER), autoescape=True)
    environment.policies["json.dumps_kwargs"] = {}  # panels keep their order
    return environment.get_template("page.html").render(
        controls=controls.by_key.values(),
        presets=controls.presets(),
        marks={name: MARKS[name] for name in MEASURES},
        traits=TRAIT_NAMES,
        charts=charts(),
    )


def serve(own: Mapping[str, Any], port: int, announce: Callable[[str], object]) -> None:
    """Until Ctrl-C. `announce` gets the page's address once it answers. Port 0 is any free one."""
    try:
        listeners = netutil.bind_sockets(port, ADDRESS)
    except OSError as error:
        raise InputError(
            f"Port {port} cannot be used: {error.strerror}. Choose another, or leave --port out."
        ) from None
    controls = Controls(own)
    _warm_up(controls)
    sockets: set[Socket] = set()
    routes: list[Any] = [
        ("/", Page),
        ("/socket", Socket),
        (r"/(page\.(?:js|css))", Asset, {"path": FOLDER}),
        (r"/(bokeh\.min\.js)", Asset, {"path": static_path() / "js"}),
    ]
    application = web.Application(
        routes,
        page=page(controls),
        controls=controls,
        sockets=sockets,
        websocket_max_message_size=2**16,
    )

    async def listen() -> None:
        httpserver.HTTPServer(application).add_sockets(listeners)
        announce(f"http://{ADDRESS}:{listeners[0].getsockname()[1]}/")
        try:
            await asyncio.Event().wait()
        finally:
            for socket in list(sockets):
                socket.on_close()

    asyncio.run(listen())


def _warm_up(controls: Controls) -> None:
    """Compile and lay out now, where Ctrl-C can interrupt it and a fault ends the command."""
    for message in Updates(controls).answer({"generations": "1", "replicates": "1"}):
        if message["kind"] == "error":
            raise InputError(message["text"])
