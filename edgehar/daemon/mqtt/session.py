"""One connection to a broker, through paho-mqtt, with failures that name their cure."""

import socket
import ssl
from contextlib import suppress
from threading import Event
from typing import Any, NamedTuple

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion, MQTTErrorCode

from edgehar.daemon.mqtt.broker import PASSWORD, USERNAME, Broker

KEEP_ALIVE_SECONDS = 30  # the broker publishes the will after 1.5 times this much silence
ANSWER_TIMEOUT = 10.0
POLL_SECONDS = 0.25
AT_LEAST_ONCE = 1
BAD_LOGIN = (134, 135)  # reason codes: bad user name or password, and not authorised


class Publication(NamedTuple):
    topic: str
    payload: str
    retained: bool
    expendable: bool = False  # nothing is lost if a newer one takes its place


class _Client(Client):
    def __init__(self, client_id: str) -> None:
        super().__init__(CallbackAPIVersion.VERSION2, client_id, reconnect_on_failure=False)
        self.answered, self.ended = Event(), Event()
        self.reason: Any = None
        self.on_connect = _note_answer

    def loop_forever(self, *arguments: Any, **options: Any) -> MQTTErrorCode:
        """The body of paho's thread."""
        try:
            return super().loop_forever(*arguments, **options)
        except Exception:  # what another kind of server sends can surface as nearly any error
            return MQTTErrorCode.MQTT_ERR_PROTOCOL
        finally:
            self.ended.set()
            self.answered.set()


def _note_answer(client: Any, data: Any, flags: Any, reason: Any, properties: Any) -> None:
    client.reason = reason
    client.answered.set()


class Session:
    """It never reconnects: paho would then send old states again, on top of newer ones."""

    def __init__(self, broker: Broker, client_id: str, will: Publication) -> None:
        """Raises ConnectionError, whose message is the cause and then the cure."""
        client = self._client = _Client(client_id)
        self.ended = client.ended
        client.will_set(will.topic, will.payload, AT_LEAST_ONCE, will.retained)
        if broker.login:
            client.username_pw_set(*broker.login)
        if broker.tls:
            client.tls_set_context(broker.tls)
        try:
            client.connect(broker.address.host, broker.address.port, KEEP_ALIVE_SECONDS)
        except OSError as error:
            raise ConnectionError(_explain_failure(broker, error)) from error
        client.loop_start()
        client.answered.wait(ANSWER_TIMEOUT)
        if client.reason is None or client.reason.is_failure:
            self.close()
            raise ConnectionError(_explain_refusal(broker, client.reason))

    def send(self, publication: Publication) -> Any:
        """Returns a receipt for `delivered`, at once."""
        topic, payload, retained, _ = publication
        return self._client.publish(topic, payload, AT_LEAST_ONCE, retained)

    def delivered(self, receipt: Any) -> bool:
        """Wait until the broker has acknowledged it, or the connection has ended."""
        with suppress(RuntimeError, ValueError):  # how paho says that it was never sent
            while not receipt.is_published() and not self.ended.is_set():
                receipt.wait_for_publish(POLL_SECONDS)
            return receipt.is_published()
        return False

    def close(self) -> None:
        """What has been sent still goes first. The broker forgets the will."""
        self._client.disconnect()
        self.ended.wait(4 * POLL_SECONDS)


def _explain_failure(broker: Broker, error: OSError) -> str:
    address = broker.address
    if isinstance(error, ssl.SSLCertVerificationError):
        return (
            f"the certificate of {address} is not trusted ({error.verify_message}); give its "
            "certificate authority with --mqtt-ca, use the host name that is in the certificate, "
            "and check this computer's date"
        )
    if isinstance(error, socket.gaierror):
        return f"the host name {address.host} is not known; check its spelling, and the network"
    if isinstance(error, ConnectionRefusedError):
        return f"nothing is listening at {address}; start the broker, or check the port"
    if broker.tls and isinstance(error, ssl.SSLError | ConnectionResetError):
        return f"{address} does not speak TLS; use mqtt://, or the broker's port for TLS"
    return f"{address} cannot be reached ({error.strerror or error}); check the network"


def _explain_refusal(broker: Broker, reason: Any) -> str:
    address = broker.address
    if reason is None:
        other = (
            "it does not require a client certificate"
            if broker.tls
            else "it does not require mqtts://"
        )
        return f"{address} did not answer as an MQTT broker; check the port, and that {other}"
    if reason.value not in BAD_LOGIN:
        return f"{address} refused the connection ({reason}); see the broker's log"
    if broker.login:
        return f"{address} refused the user name or the password; correct them and start again"
    return f"{address} requires a login; give --mqtt-credentials, or set {USERNAME} and {PASSWORD}"
