"""What to check when a connection fails, which depends on the kind of connection."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Advice:
    """`link` names the connection. The rest are cures, for a device that..."""

    link: str
    lost: str  # ...stopped answering, or went away
    silent: str  # ...never sent anything
    deaf: str  # ...sends frames, but answers no request
    garbled: str  # ...sends something other than frames
    damaged: str  # ...loses or damages some frames


WIRED = Advice(
    link="serial line",
    lost="check the cable and the device's power",
    silent="check that it is powered, runs edgehar, and has TX and RX crossed",
    deaf="reset it, and check the wire to its RX pin",
    garbled="it sends data that is not edgehar frames, so check --baud and the device's --protocol",
    damaged="try another cable, check the baud rate, connect the grounds, "
    "and stop other programs that read the port",
)
BLUETOOTH = Advice(
    link="Bluetooth link",
    lost="bring the device nearer, and check its battery",
    silent="bring it nearer, and check that its sketch gives the BLE UART to edgehar",
    deaf="bring it nearer, or reset it",
    garbled="it sends data that is not edgehar frames, so check the sketch that it runs",
    damaged="bring the device nearer, and move it away from Wi-Fi routers",
)
