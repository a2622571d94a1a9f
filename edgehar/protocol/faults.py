"""The faults that make a device useless, each as its cause and its cure."""

from edgehar.protocol.messages import Fault

FAULTS = {
    Fault.SELFTEST: "the device failed its self-test; its tables are damaged, so flash it again",
    Fault.WATCHDOG: (
        "the firmware hung or crashed, and its watchdog restarted it; reset it to clear this"
    ),
    Fault.NO_SENSOR: "the device finds no sensor; check that this version of the board has one",
}
