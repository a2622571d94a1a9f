"""`summary`, on diaries, logs and predictions whose right totals are known."""

import csv
import gzip
import io
import json
import subprocess
import sys
from collections import Counter
from datetime import datetime
from itertools import accumulate, chain, pairwise
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from edgehar.importers.report import ReadReport
from edgehar.protocol.json_lines import timestamp, to_line
from edgehar.summary.logs import read_log
from edgehar.summary.merging import merge
from edgehar.summary.page import COLOURS, UNKNOWN_COLOUR
from edgehar.summary.timeline import NOTHING, Activities, Bout, Timeline
from tests import synthetic
from tests.tools import ROOT

NOON = datetime.fromisoformat("2027-01-15T12:00Z").timestamp()
HEADER = "start,end,activity\n"
RELEASED = ROOT / "tests/released"


@pytest.fixture
def write(tmp_path):
    def write(name, *texts):
        (path := tmp_path / name).write_text("".join(texts), "utf-8")
        return path

    return write


@pytest.fixture
def summary(cli):
    return lambda *files, zone="UTC": cli("summary", *files, "--json", "--timezone", zone).json


def diary(bouts, origin=None):
    """Rows of (start, end, activity); dated if the power-up's time is given."""
    stamp = str if origin is None else lambda seconds: timestamp(origin + seconds)
    return "".join(f"{stamp(start)},{stamp(end)},{name}\n" for start, end, name in bouts)


def varied(count, seed=0):
    edges = [0, *accumulate(np.random.default_rng(seed).integers(5, 300, count).tolist())]
    return [(a, b, ("sit", "walk", "run")[n % 3]) for n, (a, b) in enumerate(pairwise(edges))]


def totals(bouts):
    found = Counter()
    for start, end, name in bouts:
        found[name] += end - start
    return dict(found)


def log(bouts, clock=lambda time: NOON + time, segments=True):
    """A run's lines, as the daemon writes them. The last bout is left open, as by a kill."""

    def utc(time, now):
        return {"utc": timestamp(clock(now) - now + time)} if clock else {}

    lines = [{"type": "hello", "version": 1}]
    for start, end, name in bouts:
        for time in np.arange(start + 0.5, end + 0.1, 0.5).tolist():
            lines.append({"type": "decision", "time": time, "activity": name, **utc(time, time)})
        if segments and end < bouts[-1][1]:
            span = {"start": start, "end": end, "activity": name}
            lines.append({"type": "segment", **span, **utc(start, end)})
    return [to_line(line) for line in lines]


WORN = [(0, 60, "sit"), (60, 100, "walk"), (110, 130, "walk"), (130, 200, "sit")]
WORN_TOTALS = {"sit": 130, "walk": 60}


def test_a_diary_by_day_and_hour(write, summary):
    week = write(
        "week.csv",
        HEADER,
        "2027-01-15T22:30:00+01:00,2027-01-15T23:00:00+01:00,walk\n",
        "2027-01-15T23:00:00+01:00,2027-01-15T23:45:00+01:00,lie\n",
        "2027-01-15T23:45:00+01:00,2027-01-16T07:00:00+01:00,lie\n",
        "2027-01-16T07:00:00+01:00,2027-01-16T07:10:00+01:00,\n",
        "2027-01-18T07:00:00+01:00,2027-01-18T07:10:00+01:00,walk\n",
    )
    found = summary(week, zone="Europe/Oslo")
    assert (found["seconds"], found["uncovered_seconds"]) == ({"lie": 28800, "walk": 2400}, 172800)
    assert found["bouts"]["lie"]["count"] == 1
    walks = {"count": 2, "mean_seconds": 1200, "median_seconds": 1200, "longest_seconds": 1800}
    assert found["bouts"]["walk"] == walks
    assert [(d["day"][-2:], d["seconds"], d["uncovered_seconds"]) for d in found["days"]] == [
        ("15", {"lie": 3600, "walk": 1800}, 0),
        ("16", {"lie": 25200}, 61200),
        ("17", {}, 86400),
        ("18", {"walk": 600}, 25200),
    ]
    assert [day["bouts"].get("lie") for day in found["days"][:2]] == [1, 0]
    hours = [(hour["hour"], hour["seconds"]) for hour in found["days"][0]["hours"]]
    assert hours == [
        ("2027-01-15T22:00+01:00", {"walk": 1800}),
        ("2027-01-15T23:00+01:00", {"lie": 3600}),
    ]


@pytest.mark.parametrize(
    ("zone", "day", "hours"),
    [
        ("Europe/Oslo", "2027-03-28", 23),
        ("Europe/Oslo", "2027-10-31", 25),
        ("America/Santiago", "2027-09-05", 23),  # which has no midnight
        ("Australia/Lord_Howe", "2027-04-04", 24.5),
        ("Asia/Kathmandu", "2027-06-01", 24),
    ],
)
def test_days_are_local_across_a_clock_change(cli, write, summary, tmp_path, zone, day, hours):
    noon = datetime.fromisoformat(day + "T12:00").replace(tzinfo=ZoneInfo(zone)).timestamp()
    path = write("d.csv", HEADER, diary([(-2 * 86400, 2 * 86400, "lie")], noon))
    days = summary(path, zone=zone)["days"]
    assert [(d["day"], d["seconds"]) for d in days][2] == (day, {"lie": hours * 3600})
    assert sum(hour["seconds"]["lie"] for d in days for hour in d["hours"]) == 4 * 86400
    assert cli("summary", path, "--timezone", zone, "--report", tmp_path / "r.html").status == 0


def test_the_computers_zone_is_the_default_and_the_pi_extra_is_enough(write, tmp_path):
    path = write(
        "d.csv", HEADER, diary([(0, 7200, "sit")], NOON), "2027-01-16 03:00,2027-01-16 03:01,sit\n"
    )
    script = (
        "import sys; sys.modules.update(dict.fromkeys(['jinja2', 'matplotlib', 'scipy']));"
        "from edgehar.cli import main; sys.exit(main(sys.argv[1:]))"
    )
    command = [sys.executable, "-c", script, "summary", "-", "--csv", "--report", tmp_path / "r"]
    printed = subprocess.check_output(command, input=path.read_bytes(), env={"TZ": "Etc/GMT-11"})
    assert printed.decode().splitlines() == [
        "day,activity,seconds,bouts",
        "2027-01-15,sit,3600.0,1",
        "2027-01-16,sit,3660.0,1",
        "2027-01-16,,7200.0,",
    ]


def test_overlapping_downloads_count_once_though_the_clocks_differ(write, summary):
    bouts = varied(60)
    first = write("1.csv", HEADER, diary(bouts[:40], NOON + 1.7))
    second = write("2.csv", HEADER, diary(bouts[10:], NOON))
    found = summary(first, second)
    assert found["seconds"] == pytest.approx(totals(bouts), abs=1.8)
    assert sum(one["count"] for one in found["bouts"].values()) == 60
    assert summary(second, first, first) == found
    assert summary(write("both.csv", first.read_text(), second.read_text())) == found


def test_undated_power_ups_add_up_but_their_repeats_do_not(write, summary):
    old, short, new = varied(30), [(0, 60, "sit")], varied(20, seed=1)
    downloads = [
        write("1.csv", HEADER, diary(old[:12])),
        write("2.csv", HEADER, diary(old[20:] + short + short)),
        write("3.csv", HEADER, diary(old[8:] + short + short + new)),
    ]
    found = summary(*downloads)
    assert found["seconds"] == totals(old + short + short + new)
    assert (found["days"], len(found["undated"])) == ([], 4)
    other = [(0, 60, "sit"), (60, 90, "run")], [(0, 60, "sit"), (60, 80, "walk")]
    files = [write(f"other-{n}.csv", HEADER, diary(one)) for n, one in enumerate(other)]
    assert summary(*files)["seconds"] == {"sit": 120, "run": 30, "walk": 20}


def test_a_power_up_that_has_lost_its_date_gets_it_from_an_earlier_download(write, summary):
    old, new = varied(30), varied(20, seed=1)
    first = write("1.csv", HEADER, diary(old[:20], NOON + 0.25))
    second = write("2.csv", HEADER, diary(old), diary(new, NOON + 86400))
    assert len(summary(second)["undated"]) == 1
    found = summary(first, second)
    assert (found["seconds"], found["undated"]) == (totals(old + new), [])


def test_files_that_disagree_are_counted_once_with_a_warning(cli, write):
    files = [write(name, HEADER, diary([(0, 600, name)], NOON)) for name in ("sit", "walk")]
    outcome = cli("summary", *files, "--json")
    assert sum(outcome.json["seconds"].values()) == 600
    assert "different wearers" in outcome.err


CLOCKS = {
    "steady": lambda time: NOON + time,
    "steps back": lambda time: NOON + time + 3600 * (time < 70),
    "finds the network": lambda time: time + NOON * (time > 20),
    "steps in the open bout": lambda time: NOON + time - 86400 * (time < 190),
    "none": None,
}


@pytest.mark.parametrize("segments", [True, False])
@pytest.mark.parametrize("clock", CLOCKS)
def test_a_log_counts_once_however_it_is_rotated_stepped_or_repeated(
    write, summary, clock, segments
):
    lines = log(WORN, CLOCKS[clock], segments)
    whole = summary(write("whole", *lines))
    assert (whole["seconds"], whole["uncovered_seconds"]) == (WORN_TOTALS, 10)
    assert [day["day"] for day in whole["days"]] == ["2027-01-15"] * (clock != "none")

    repeats = [*lines[:50], *lines[49:125], *lines[110:300], lines[0], *lines[290:]]
    assert summary(write("repeats", *repeats)) == whole
    for cut in (41, 121, 122, 140, 141, 300):
        older, newer = write("log.1", *lines[:cut]), write("log", lines[0], *lines[cut:])
        assert summary(newer, older) == summary(older, newer, older) == whole, cut


def test_logs_may_be_joined_backwards_gzipped_or_torn(cli, write, summary, tmp_path):
    lines = log(WORN)
    assert summary(write("cat", *lines[150:], *lines[:150]))["seconds"] == WORN_TOTALS
    (tmp_path / "log.1.gz").write_bytes(gzip.compress("".join(lines[:150]).encode()))
    path = write("log", *lines[150:170], lines[170][:48] + "\0\0\0\n", *lines[171:], '{"type": "de')
    outcome = cli("summary", path, tmp_path / "log.1.gz", write("empty"), "--json")
    assert outcome.json["seconds"] == WORN_TOTALS
    assert "skipped 2 damaged lines" in outcome.err
    assert "log.1.gz" in cli("summary", path).err
    write("notes.txt", "a folder may hold other files\n")
    assert summary(tmp_path)["seconds"] == WORN_TOTALS


@pytest.mark.parametrize("later", [1000, 50, -30, None])
def test_each_start_of_the_daemon_counts_whatever_its_clock_says(write, summary, later):
    clocks = (
        [None] * 3 if later is None else [lambda t, n=n: NOON + n * later + t for n in range(3)]
    )
    found = summary(write("log", *(line for clock in clocks for line in log(WORN, clock))))
    assert found["seconds"] == {"sit": 390, "walk": 180}


def test_a_pi_that_always_boots_to_the_same_time(write, summary):
    runs = [log(WORN, lambda t, n=n: NOON + t + n * 86400 * (t > 20)) for n in (1, 2)]
    found = summary(write("log", *runs[0], *runs[1]))
    assert [day["seconds"] for day in found["days"]] == [WORN_TOTALS] * 2


def boot(number, bouts, identified):
    """Of a Pi that wakes to the same time."""
    lines = log(bouts)
    if identified:
        lines = [line.replace('"utc"', '"synchronised": false, "utc"') for line in lines]
        lines[0] = to_line({"type": "hello", "run": f"run {number}"})
    return lines


@pytest.mark.parametrize("identified", [True, False])
@pytest.mark.parametrize("alike", [True, False])
def test_every_boot_to_the_same_time_counts_and_is_doubtful(cli, write, summary, identified, alike):
    worn = [WORN if alike else [(0, 20 + 9 * n, "run"), (20 + 9 * n, 200, "sit")] for n in range(6)]
    boots, right = [boot(n, worn[n], identified) for n in range(6)], totals(chain(*worn))
    whole = write("whole", *chain(*boots))
    found = summary(whole)
    assert (found["seconds"], len(found["doubtful"])) == (right, 6)
    assert found["doubtful"][-1] == {
        "start": "2027-01-15T12:16:40+00:00",
        "end": "2027-01-15T12:20:00+00:00",
        "cause": "unsynchronised" if identified else "overlap",
    }
    assert "2027-01-15 ?" in cli("summary", whole, "--timezone", "UTC").out

    head, tail = boots[3][:150], [boots[3][0], *boots[3][150:]]
    older, newer = write("log.1", *chain(*boots[:3]), *head), write("log", *chain(tail, *boots[4:]))
    copy = write("copy", *chain(*boots[:2]), *boots[2][:99])
    for files in ((older, newer), (newer, older), (copy, newer, older), (whole, copy)):
        assert summary(*files)["seconds"] == right, files
    alone = sum(summary(newer)["seconds"].values())
    assert alone > sum(totals(chain(*worn[4:])).values()) + 100, "a run whose beginning is gone"


def test_a_run_with_a_good_clock_keeps_its_place(write, summary):
    good = [line.replace("false", "true") for line in boot(1, [(0, 100, "run")], True)]
    found = summary(write("log", *boot(0, WORN, True), *good))
    assert [run["start"][11:19] for run in found["doubtful"]] == ["12:01:40"]
    assert summary(write("good", *good))["doubtful"] == []


def test_a_truncated_log_gives_its_whole_lines(cli, write, tmp_path):
    packed = gzip.compress("".join(log(varied(12))).encode())
    (path := tmp_path / "log.2.gz").write_bytes(packed[: len(packed) // 2])
    outcome = cli("summary", path, write("d.csv", HEADER, "0,5,lie\n"), "--json")
    seconds = outcome.json["seconds"]
    assert seconds.pop("lie") == 5
    assert 0.4 < sum(seconds.values()) / varied(12)[-1][1] < 0.6
    assert "log.2.gz: it is cut short" in outcome.err


@pytest.mark.parametrize(
    "spelling",
    [
        "20/03/2024 %H:%M:%S",
        "20.03.24 %H:%M",
        "3/20/2024 %I:%M %p",
        "2024/03/20 %H:%M:%S",
        "Wed, 20 Mar 2024 %H:%M:%S +0100",
        "March 20, 2024 %I:%M:%S %p",
        "2024-03-20 %H:%M:%S,000 CET",
        "2024-03-20T%H:%M+01:00",
        "20240320T%H:%M",
        "days",
        "milliseconds",
    ],
)
def test_a_diarys_dates_may_be_spelt_as_a_recordings(write, summary, spelling):
    def stamp(hour):
        moment = datetime(2024, 3, 20, hour, tzinfo=ZoneInfo("Europe/Oslo"))
        numbers = {"days": round(45371 + hour / 24, 5), "milliseconds": 1000 * moment.timestamp()}
        return f'"{numbers.get(spelling) or moment.strftime(spelling)}"'

    rows = f"{stamp(10)},{stamp(11)},walk\n{stamp(11)},{stamp(13)},sit\n"
    [day] = summary(write("d.csv", HEADER, rows), zone="Europe/Oslo")["days"]
    assert day["seconds"] == {"sit": 7200, "walk": 3600}
    assert day["hours"][0]["hour"] == "2024-03-20T10:00+01:00"


def test_seconds_since_power_up_are_not_taken_for_day_numbers(write, summary):
    bouts = [(start + 45000, end + 45000, name) for start, end, name in varied(9)]
    assert summary(write("d.csv", HEADER, diary(bouts)))["seconds"] == totals(bouts)


def test_local_times_run_through_the_hour_that_repeats(write, summary):
    times = [f"31/10/2027 {time}" for time in ("01:30", "02:40", "02:10", "02:30", "03:30")]
    rows = (
        f"{start},{end},{name}\n"
        for (start, end), name in zip(pairwise(times), "abcd", strict=True)
    )
    found = summary(write("d.csv", HEADER, *rows), zone="Europe/Oslo")
    assert found["seconds"] == {"a": 4200, "b": 1800, "c": 1200, "d": 3600}


def test_averages_are_over_the_days_that_were_worn(cli, write, summary):
    hours = [(0, 2, "walk"), (2, 8, "sit"), (48, 52, "walk"), (52, 60.1, "sit"), (96, 104, "sit")]
    path = write("d.csv", HEADER, diary([(a * 3600, b * 3600, name) for a, b, name in hours], NOON))
    found = summary(path)
    assert [day["worn"] for day in found["days"]] == [True, False, True, False, True]
    assert found["per_day"] == {"days": 3, "seconds": {"sit": 22 * 1200, "walk": 6 * 1200}}
    assert "over the 3 of 5 days" in cli("summary", path, "--timezone", "UTC").out
    on_a_table = write("t.csv", HEADER, diary([(0, 3600, "walk"), (3600, 172800, "lie")], NOON))
    assert [day["worn"] for day in summary(on_a_table)["days"]] == [True, False, True]


def test_a_day_may_begin_at_another_hour(cli, write, summary, tmp_path):
    path = write("d.csv", HEADER, diary([(10 * 3600, 17 * 3600, "dance")], NOON))
    days = summary(path, "--day-start", "04:00", "--report", tmp_path / "r.html")["days"]
    assert [(day["day"][-2:], day["seconds"]["dance"]) for day in days] == [
        ("15", 21600),
        ("16", 3600),
    ]
    assert "<div><span>04:00</span><span>10:00" in (tmp_path / "r.html").read_text()
    cli("summary", path, "--day-start", 24).assert_refused("from 0 to 23")


def test_counts_add_up_once_by_day_and_by_set(cli, write, summary, tmp_path):
    sets = [(0, 30, "squat,12"), (30, 90, "rest,0"), (90, 120, "squat,10"), (120, 130, ",")]
    rows = [*sets, (43140, 43260, "walk,201")]
    header = "start,end,activity,count\n"
    files = write("1.csv", header, diary(rows[:3], NOON)), write("2.csv", header, diary(rows, NOON))
    found = summary(*files, "--report", tmp_path / "r.html")
    assert found["counts"] == {"walk": 201, "squat": 22}
    assert [day["counts"]["walk"] for day in found["days"]] in ([100, 101], [101, 100])
    assert found["days"][0]["sets"]["squat"] == [12, 10]
    assert "<td>12, 10</td>" in (tmp_path / "r.html").read_text()
    assert "squat,60.0,2,22\n" in cli("summary", *files, "--csv").out
    plain = write("3.csv", HEADER, diary(WORN, NOON))
    assert "counts" not in cli("summary", plain, "--json").out
    assert summary(write("4.csv", plain.read_text(), files[1].read_text()))["counts"]["walk"] == 201

    decisions = (f"{n / 2},{'sit' if n < 9 else 'walk'},1,{max(0, n - 8)}\n" for n in range(1, 21))
    path = write("p.csv", "time,activity,confidence,count\n", *decisions)
    assert summary(path)["counts"] == {"walk": 12}
    cells = ("many", "5.400", "1 000", "12.0", "7.000")
    path = write("typed", header, *(f"{n},{n + 1},a,{cell}\n" for n, cell in enumerate(cells)))
    outcome = cli("summary", path, "--json")
    assert (outcome.json["counts"], outcome.json["seconds"]) == ({"a": 6412}, {"a": 5})
    assert "some counts are left out" in outcome.err


def test_a_daily_reboot_and_a_daily_rotation(write, summary):
    runs = [log(WORN, lambda t, n=n: NOON + t + n * 86400) for n in range(3)]
    cut = pairwise([[], *runs, []])
    files = [write(f"log.{9 - n}", *old[150:], *new[:150]) for n, (old, new) in enumerate(cut)]
    assert [day["seconds"] for day in summary(*files)["days"]] == [WORN_TOTALS] * 3


def test_a_board_that_resets_under_monitor(write, summary):
    lines = log(WORN, None, segments=False)
    assert summary(write("log", *lines, *lines[1:]))["seconds"] == {"sit": 260, "walk": 120}


def test_the_real_daemon_and_every_form_of_predict_agree(cli, write, summary, tmp_path):
    given = RELEASED / "models/window.ehar", RELEASED / "trace.csv"
    segments = json.loads(cli("predict", *given, "--segments", "--json").out)
    right = totals(tuple(segment.values()) for segment in segments)
    for flags, slack in (
        (["--segments"], 0),
        (["--segments", "--json"], 0),
        ([], 1.1),
        (["--json"], 1.1),
    ):
        found = summary(write("predicted", cli("predict", *given, *flags).out))
        assert found["seconds"] == pytest.approx(right, abs=slack + 1e-3)
    replay = (
        "--replay",
        given[1],
        "--speed",
        0,
        "--log",
        tmp_path / "log",
        "--log-megabytes",
        0.001,
    )
    assert cli("run", given[0], *replay).status == 0
    logs = sorted(tmp_path.glob("log*"))
    for order in (logs, logs[::-1], logs[::2] + logs[1::2]):
        assert summary(*order)["seconds"] == pytest.approx(right, abs=1e-3)


def test_a_log_of_the_first_release_is_read(summary):
    found = summary(RELEASED / "daemon-0.1.0.jsonl")
    assert found["seconds"] == {"walk": 8.98, "lie": 6, "run": 4}
    assert [day["day"] for day in found["days"]] == ["2027-01-15"]


def test_predictions_of_several_recordings_add_up(write, summary):
    def rows(count):
        return "".join(f"{step / 2},sit,0.9\n" for step in range(1, count + 1))

    header = "time,activity,confidence\n"
    files = write("a", header, rows(20), rows(40)), write("b", header, rows(60))
    assert summary(*files)["seconds"] == {"sit": 60}


def test_a_diary_from_a_spreadsheet(tmp_path, summary):
    text = 'My week\r\nActivity;Start;End\r\n\r\n"gå; fort";0;1,5\r\n\'=sit;1,5;4\r\n;;\r\n'
    (path := tmp_path / "d.csv").write_text(text, "utf-16", newline="")
    assert summary(path)["seconds"] == {"=sit": 2.5, "gå; fort": 1.5}
    path.write_text(HEADER + "0,1,идти\n", "cp1251")
    assert summary(path, "--encoding", "cp1251")["seconds"] == {"идти": 1}


def test_unknown_is_grey_and_takes_no_activitys_colour(cli, write, tmp_path):
    path = write("d.csv", HEADER, diary([(0, 60, "unknown"), (60, 90, "walk")], NOON))
    cli("summary", path, "--report", tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text()
    assert f'{UNKNOWN_COLOUR}"></i>unknown' in page
    assert f'{COLOURS[0]}"></i>walk' in page


def test_names_stay_text(cli, write, tmp_path):
    names, rows = [*synthetic.AWKWARD_NAMES, "<script>$title", "=1+1"], io.StringIO()
    csv.writer(rows).writerows([NOON + n, NOON + n + 1, name] for n, name in enumerate(names))
    path = write("d.csv", HEADER, rows.getvalue())
    printed = cli("summary", path, "--report", tmp_path / "r.html").out
    assert all(line.isprintable() for line in printed.splitlines())
    page = (tmp_path / "r.html").read_text("utf-8")
    assert "<script" not in page
    assert "&lt;script&gt;$title: 0:00:01" in page
    assert "\n'=1+1,1.0,1," in cli("summary", path, "--csv", "--by", "total").out


def test_bad_input_is_refused(cli, write, tmp_path):
    good = write("good.csv", HEADER, "0,1,sit\n")
    cli("summary", RELEASED / "trace.csv").assert_refused("not a diary", "edgehar predict")
    cli("summary", write("a", '{"accuracy": 1}')).assert_refused("not a diary")
    cli("summary", write("b", "[1, 2]")).assert_refused("not a diary")
    cli("summary", write("c", HEADER, "0,5,\n")).assert_refused("no activity")
    cli("summary", write("d", HEADER, "0,1,a\n1/2/27,5,a\n")).assert_refused("line 3", "1/2/27")
    cli("summary", write("e", HEADER, "9,5,a\n")).assert_refused("line 2", "from 9 to 5")
    cli("summary", write("f", HEADER, "nan,5,a\n")).assert_refused("'nan' is not a time")
    cli("summary", tmp_path / "missing").assert_refused("does not exist")
    cli("summary", good, "--timezone", "Mars").assert_refused("Europe/Oslo")
    cli("summary", good, "--encoding", "morse").assert_refused("morse")
    cli("summary", good, "--report", good).assert_refused("also an input")


BOUTS = st.lists(st.tuples(st.integers(0, 40), st.integers(0, 15), st.integers(NOTHING, 2)))


@given(st.lists(BOUTS, max_size=4))
def test_overlaying_agrees_with_painting_each_second(layers):
    painted, timelines = {}, []
    for layer in layers:
        bouts = sorted(Bout(start, start + length, name) for start, length, name in layer)
        timelines.append(Timeline.of_bouts(bouts))
        own = {t: bout.activity for bout in reversed(bouts) for t in range(bout.start, bout.end)}
        painted = {t: name for t, name in own.items() if name != NOTHING} | painted
    found = Timeline.overlaid(timelines)
    assert {
        t: b.activity for b in found.bouts() for t in range(int(b.start), int(b.end))
    } == painted
    assert np.diff(found.activities).all()
    if found:
        seconds = found.seconds_between(np.array([0.0, 20, 60]), 3)[:, :NOTHING]
        counts = Counter((t >= 20, name) for t, name in painted.items())
        assert seconds.tolist() == [[counts[late, n] for n in range(3)] for late in (False, True)]


@given(st.lists(st.sampled_from(log(WORN)[::20]) | st.text(max_size=8).map("{{{}\n".format)))
def test_no_order_of_lines_breaks_the_reader(lines):
    runs = read_log("".join(lines).split("\n"), Activities(), ReadReport("log"))
    assert sum(bout.end - bout.start for bout in merge(runs).calendar.bouts()) <= 200 * len(runs)


def test_names_that_differ_only_in_case_get_a_warning(cli, write):
    first = write("a.csv", HEADER, "0,10,Walk\n10,15,sit\n")
    assert cli("summary", first).err == ""
    outcome = cli("summary", first, write("b.csv", HEADER, "0,20,walk\n"), "--json")
    assert outcome.json["seconds"] == {"walk": 20, "Walk": 10, "sit": 5}
    assert "separate activities: 'Walk' and 'walk';" in outcome.err
