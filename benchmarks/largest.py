"""The time, the memory and the size of the files of a plan with 1,000,000 operations."""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from common import hardware, table

COMMAND = (sys.executable, "-m", "pfsp_gpu")
OPTIONS = dict.fromkeys(("csv", "xlsx"), "--schedule") | dict.fromkeys(("svg", "pdf"), "--gantt")


def measure(shop, suffix):
    plan = shop.with_name(f"plan.{suffix}")
    line = [*COMMAND, "evaluate", shop, OPTIONS[suffix], plan]
    _, status, usage = os.wait4(subprocess.Popen(line, stdout=subprocess.DEVNULL).pid, 0)
    assert status == 0
    seconds, size = usage.ru_utime + usage.ru_stime, plan.stat().st_size
    return suffix, f"{seconds:.0f}", usage.ru_maxrss // 1024, f"{size / 2**20:.1f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", default="20000x50", help="jobs and machines")
    size = parser.parse_args().size
    with tempfile.TemporaryDirectory() as folder:
        shop = Path(folder, "shop.json")
        shop.write_bytes(subprocess.check_output([*COMMAND, "generate", size]))
        rows = [measure(shop, suffix) for suffix in OPTIONS]
    print(hardware())
    table((size, "CPU seconds", "peak MB", "file MB"), rows)


if __name__ == "__main__":
    main()
