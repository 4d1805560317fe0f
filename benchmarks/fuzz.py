"""Feed a reader damaged copies of sample files. Each must end in a shop or an `InputError`.

    python benchmarks/fuzz.py --minutes 10 examples/workshop.csv more/*.csv

Inputs that end otherwise, or pass the limits on time and memory, are kept in the folder `--keep`.
If the process itself dies, the file `current` there is the cause.
"""

import argparse
import io
import random
import re
import resource
import signal
import time
import traceback
import zipfile
from collections import Counter
from pathlib import Path

from pfsp_gpu import InputError, evaluate, read_all

SECONDS, MEMORY = 10, 3 * 2**30  # for one input
LONGEST = 10**6  # bytes; repeats of repeats would grow without end
TOKEN = re.compile(rb"\d+|[A-Za-z_]+|\s|.", re.DOTALL)
ODDITIES = b"""
0 1 -1 1.0 0,5 1e99 1e999 20001 999999999 99999999999999999999999 NaN null true - : ; , | [ ] [[ ]]
{ } ( ) " ' # % // /* = := 1:30 25:61 2027-02-30 0001-01-01 9999-12-31 Total Due Job Machine Qty
Family Fixed Setup (min/pc) (pcs/h) \xc2\xb2 \xd9\xa3 \xef\xbb\xbf \x00 \xff
""".split()
OPTIONS = [{}, {}, {}, {"rows": "jobs"}, {"rows": "machines"}, {"begins": "2027-01-11"}]


def damaged(data: bytes, others: list[bytes], dice: random.Random) -> bytes:
    """A few changes to its lines, words or bytes. In an archive, mostly to one of the parts."""
    if zipfile.is_zipfile(io.BytesIO(data)) and dice.random() < 0.9:
        packed = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(packed, "w") as new:
            chosen = dice.choice([name for name in old.namelist() if name.endswith(".xml")])
            for name in old.namelist():
                part = old.read(name)
                new.writestr(name, damaged(part, [part], dice) if name == chosen else part)
        return packed.getvalue()
    for _ in range(dice.choice([1, 1, 2, 3, 6])):
        split = dice.choice([TOKEN.findall] * 3 + [lambda text: text.splitlines(keepends=True)])
        pieces, foreign = split(data) or [b""], split(dice.choice(others)) or [b""]
        at = dice.randrange(len(pieces))
        stop = at + dice.choice([0, 1, 1, 1, 2, 5, len(pieces)])
        repeated = [piece[:3000] for piece in pieces[at:stop][:5]] * dice.choice([2, 2, 3, 300])
        news = [], repeated, [dice.choice(ODDITIES)], [dice.choice(foreign)], [dice.randbytes(1)]
        pieces[at:stop] = dice.choices(news, [3, 2, 4, 4, 1])[0]
        data = b"".join(pieces)[:LONGEST]
    return data


def outcome(path: Path, options: dict[str, str]) -> str:
    signal.setitimer(signal.ITIMER_PROF, SECONDS)
    try:
        for shop in read_all(path, **options):
            evaluate(shop).to_record()
    except InputError:
        return "refused"
    except Exception as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        return f"{type(error).__name__} in {Path(frame.filename).name}:{frame.lineno}"
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return "read"


def time_is_up(*_: object) -> None:
    raise TimeoutError


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("samples", nargs="+", type=Path)
    parser.add_argument("--minutes", type=float, default=10, help="of the CPU's time")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--keep", type=Path, default=Path("fuzzed"))
    arguments = parser.parse_args()
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    signal.signal(signal.SIGPROF, time_is_up)
    arguments.keep.mkdir(exist_ok=True)
    samples = [path.read_bytes() for path in arguments.samples]
    dice, seen, current = random.Random(arguments.seed), Counter[str](), arguments.keep / "current"
    while time.process_time() < 60 * arguments.minutes:
        current.write_bytes(damaged(dice.choice(samples), samples, dice))
        found = outcome(current, options := dice.choice(OPTIONS))
        if found not in ("read", "refused", *seen):
            kept = current.rename(arguments.keep / f"{arguments.seed}-{seen.total()}")
            print(found, kept, options, flush=True)
        seen[found] += 1
    print(dict(seen))


if __name__ == "__main__":
    main()
