"""Publications on their way to a broker that may be slow, down or restarted."""

import itertools
import time
from collections.abc import Callable
from threading import Event, Lock, Thread

from edgehar.daemon.mqtt.session import Publication, Session
from edgehar.daemon.output_queue import OutputQueue

SHORTEST_RETRY, LONGEST_RETRY = 0.5, 15.0  # seconds


class Outbox:
    """Events wait in the queue, and arrive in order however late.

    A retained publication is a state. Each connection begins with the newest state of every topic.
    Older ones that still wait are dropped: they would set off automations for what is long over.
    """

    def __init__(self, connect: Callable[[], Session], farewell: Publication) -> None:
        self.complaint: str | None = None  # while there is no connection
        self._connect, self._farewell = connect, farewell
        self._session: Session | None = None
        self._numbers = itertools.count()
        self._states: dict[str, tuple[int, Publication]] = {}  # the newest, with its number
        self._restored: dict[str, int] = {}  # the numbers with which this connection began
        self._lock = Lock()
        self._closed = Event()
        self.queue: OutputQueue[tuple[int, Publication]] = OutputQueue(self._deliver)
        Thread(target=self._stay_connected, name="mqtt", daemon=True).start()

    def put(self, publication: Publication) -> None:
        """Never waits for the broker."""
        numbered = next(self._numbers), publication
        if publication.retained:
            with self._lock:
                self._states[publication.topic] = numbered
        self.queue.put(numbered)

    def close(self) -> None:
        self._closed.set()
        with self._lock:
            session, self._session = self._session, None
        if session:
            session.send(self._farewell)
            session.close()

    def _stay_connected(self) -> None:
        pause = SHORTEST_RETRY
        while not self._closed.is_set():
            began = time.monotonic()
            try:
                self._serve(self._connect())
                self.complaint = (
                    "the connection was lost; if this keeps happening, check the network, and "
                    "that no other edgehar has the same --mqtt-name"
                )
            except ConnectionError as error:
                self.complaint = str(error)
            lasted = time.monotonic() - began > 2 * LONGEST_RETRY
            pause = SHORTEST_RETRY if lasted else min(2 * pause, LONGEST_RETRY)
            self._closed.wait(pause)

    def _serve(self, session: Session) -> None:
        with self._lock:
            if self._closed.is_set():
                return
            for topic, (number, state) in self._states.items():
                session.send(state)  # a broker that was restarted may have forgotten it
                self._restored[topic] = number
            self._session, self.complaint = session, None
        session.ended.wait()
        self._session = None

    def _deliver(self, batch: list[tuple[int, Publication]]) -> None:
        [(number, publication)] = batch
        with self._lock:
            if not (session := self._session):
                raise ConnectionError("not connected")
            if number <= (restored := self._restored.get(publication.topic, -1)):
                if number < restored and not publication.expendable:
                    self.queue.count_dropped()
                return
            receipt = session.send(publication)
        if not session.delivered(receipt):
            raise ConnectionError("the connection was lost")
