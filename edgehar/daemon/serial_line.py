"""The daemon's end of a serial port, which may vanish and return."""

from collections.abc import Callable
from contextlib import suppress
from threading import Event, Lock, Thread
from typing import TYPE_CHECKING

from edgehar.daemon.greeting import Outgoing, with_greetings
from edgehar.errors import InputError
from edgehar.protocol.ports import open_port, warn_of_debug_connector

if TYPE_CHECKING:
    from serial import Serial

RETRY_SECONDS = 0.25


class SerialLine:
    """A thread of its own reads the port, and opens it again whenever that fails."""

    def __init__(self, name: str, baud: int) -> None:
        self._name, self._baud = name, baud
        self._port: Serial | None = self._open()
        warn_of_debug_connector(name)
        self._greeted = b""  # on this opening of the port
        self._writing = Lock()
        self._closed = Event()
        self._thread: Thread | None = None

    def listen(self, receive: Callable[[bytes], None]) -> None:
        self._thread = Thread(target=self._listen, args=[receive], name="serial", daemon=True)
        self._thread.start()

    def write(self, reports: list[Outgoing]) -> None:
        with self._writing:
            port, data = self._port, with_greetings(reports, self._greeted)
            if not port or port.write(data) != len(data):
                raise OSError("the port was disconnected")
            self._greeted = reports[-1].hello

    def close(self) -> None:
        self._closed.set()
        if self._thread:
            self._thread.join(4 * RETRY_SECONDS)
        else:
            self._hang_up()

    def _open(self) -> "Serial":
        return open_port(self._name, self._baud, read_wait=RETRY_SECONDS, write_wait=None)

    def _listen(self, receive: Callable[[bytes], None]) -> None:
        while not self._closed.is_set():
            try:
                port = self._port = self._port or self._open()
                if data := port.read(max(1, port.in_waiting)):
                    receive(data)
            except (OSError, InputError):
                self._hang_up()
                self._closed.wait(RETRY_SECONDS)
        self._hang_up()

    def _hang_up(self) -> None:
        port, self._port = self._port, None
        if port:
            if self._writing.locked() and hasattr(port, "cancel_write"):
                port.cancel_write()
            with self._writing, suppress(OSError):
                self._greeted = b""
                port.close()
