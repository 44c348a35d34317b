"""The wall time and peak memory of a command, with all the processes that it starts."""
import os
import select
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

SAMPLE_SECONDS = 0.05
MEGABYTE = 1 << 20


@dataclass
class Measurement:
    status: int
    seconds: float
    processor_seconds: float
    megabytes: float
    output: bytes
    errors: str


def resident_pages(pid: int) -> list[tuple[int, int]]:
    """The private and the file-backed pages of a process and of each of its descendants."""
    try:
        _, resident, mapped = map(int, Path(f"/proc/{pid}/statm").read_text().split()[:3])
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    except (FileNotFoundError, ProcessLookupError):
        return []
    return [(resident - mapped, mapped),
            *(pages for child in children for pages in resident_pages(int(child)))]


def resident_bytes(pid: int) -> int:
    """The processes map the same libraries, so those count once."""
    pages = resident_pages(pid) or [(0, 0)]
    total = sum(private for private, _ in pages) + max(mapped for _, mapped in pages)
    return total * os.sysconf("SC_PAGE_SIZE")


def watch(pid: int) -> int:
    """Waits for a process to end, and returns the most memory that was seen in use."""
    handle, peak = os.pidfd_open(pid), 0
    while not select.select([handle], [], [], SAMPLE_SECONDS)[0]:
        peak = max(peak, resident_bytes(pid))
    os.close(handle)
    return peak


def measure(command: list[str], folder: Path, **environment: str) -> Measurement:
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        start = time.monotonic()
        process = subprocess.Popen(command, cwd=folder, env=os.environ | environment,
                                   stdin=subprocess.DEVNULL, stdout=output, stderr=errors)
        sampled = watch(process.pid)
        seconds = time.monotonic() - start
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        return Measurement(process.returncode, seconds, usage.ru_utime + usage.ru_stime,
                           max(sampled, usage.ru_maxrss * 1024) / MEGABYTE,
                           output.read(), errors.read().decode(errors="replace"))
