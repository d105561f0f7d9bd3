"""The time and peak memory to refuse small files that claim much, and the time to take in many files.

Each file is read in a process of its own, whose memory is capped. Arguments pick files by name. Linux only.
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT))

from denguecast.office.inbox import Arrival, Inbox  # noqa: E402
from denguecast.request import RunRequest  # noqa: E402
from tests.ingest import made_files as made  # noqa: E402

MOST_SECONDS, MOST_MEGABYTES, CAP_BYTES = 5, 500, 4 * 2**30
READ = r"""
import re, sys, time
from denguecast import InputError, read_inputs
began, said = time.perf_counter(), "read"
try:
    read_inputs(sys.argv[1])
except InputError as error:
    said = str(error).splitlines()[-1].partition(": ")[2]
peak = int(re.search(r"VmHWM:\s*(\d+)", open("/proc/self/status").read())[1])
print(time.perf_counter() - began, peak / 1024, said[:50])
"""
LARGE = {
    "190 MB of cells.csv": lambda: (b"1," * 94 + b"1\n") * 1_000_000,
    "just within the limit.xlsx": lambda: made.xlsx(made.xlsx_to("D1048576")),
    "just within the limit.ods": lambda: made.ods(made.ods_to(1_048_576, 4)),
}


def cap_memory() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES))


def show(path: Path) -> None:
    done = subprocess.run(
        [sys.executable, "-c", READ, path], capture_output=True, text=True, timeout=30, preexec_fn=cap_memory
    )
    if done.returncode:
        print(f"{path.name:32} DIED: {done.stderr[-200:]}")
        return
    seconds, megabytes, said = done.stdout.strip().split(maxsplit=2)
    verdict = "met" if float(seconds) <= MOST_SECONDS and float(megabytes) <= MOST_MEGABYTES else "MISSED"
    print(
        f"{path.name:32} {path.stat().st_size / 1024:9,.0f} KB {float(seconds):5.1f} s "
        f"{float(megabytes):5.0f} MB  {verdict}  {said}",
        flush=True,
    )


with tempfile.TemporaryDirectory() as folder:
    for name, make in (made.BOMBS | made.OTHER_BOMBS | LARGE).items():
        if all(word in name for word in sys.argv[1:]):
            (path := Path(folder, name)).write_bytes(make())
            show(path)
    inbox = Inbox(RunRequest(folder))
    with inbox.scratch() as draft:
        arrival = Arrival(draft)
        for number in range(2000):
            arrival.begin("climate", "laporan.csv")
            arrival.write(b"%9d" % number)
        arrival.end()
        began = time.perf_counter()
        inbox.take(arrival)
        print(f"2,000 files of one name and size are taken in {time.perf_counter() - began:.1f} s")
