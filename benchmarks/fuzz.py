"""Load damaged copies of the tests' fixtures: python -m benchmarks.fuzz SECONDS SEED"""

import argparse
import faulthandler
import shutil
import sys
import tempfile
import time
import traceback
from collections import Counter
from itertools import count
from pathlib import Path

from polars.exceptions import PanicException

from benchmarks.fuzzing.run import Hang, fixture_of, try_mutant

_STUCK_SECONDS = 300  # on the clock: no signal reaches a hang in compiled code


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seconds", type=float, help="of processor time")
    parser.add_argument("seed", type=int)
    parser.add_argument("--first", type=int, default=0, help="the number of the first mutant")
    given = parser.parse_args()

    kept = Path(tempfile.mkdtemp(prefix="shillscope-fuzz-"))
    print(f"A mutant that fails, or ends the process, stays in {kept} under its number.", flush=True)
    outcomes: Counter[str] = Counter()
    end = time.process_time() + given.seconds
    for number in count(given.first):
        (folder := kept / str(number)).mkdir()
        faulthandler.dump_traceback_later(_STUCK_SECONDS, exit=True)
        try:
            summaries = try_mutant(given.seed, number, folder)
        except (Exception, PanicException, Hang) as fault:
            outcomes["failed"] += 1
            print(f"\nMutant {number}, of {fixture_of(number).name}:")
            traceback.print_exception(fault, file=sys.stdout)
            print(f"Replay: python -m benchmarks.fuzz 0 {given.seed} --first {number}", flush=True)
        else:
            outcomes[summaries[0].status] += 1
            shutil.rmtree(folder)
        if time.process_time() >= end:
            break
    print(
        f"{outcomes.total():,} mutants: " + ", ".join(f"{n:,} {what}" for what, n in outcomes.most_common())
    )
    if not outcomes["failed"]:
        kept.rmdir()
    return bool(outcomes["failed"])


if __name__ == "__main__":
    sys.exit(main())
