"""Judges many random plants by SCIP: python tests/long_run.py [COUNT [FIRST_SEED [JOBS]]]"""

import os
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

sys.path.insert(0, os.path.join(os.path.dirname(__file__), "support"))

from verdicts import verdict


def outcome(seed):
    try:
        return verdict(seed)
    except Exception as error:
        print(f"seed {seed}: {type(error).__name__}: {error}", flush=True)
        return "WRONG"


def main(count=20_000, first=0, jobs=None):
    ends = Counter()
    with ProcessPoolExecutor(jobs or os.cpu_count()) as pool:
        for end in pool.map(outcome, range(first, first + count), chunksize=10):
            ends[end] += 1
            if ends.total() % 1000 == 0 or ends.total() == count:
                print(f"{ends.total():,} plants: {dict(ends.most_common())}", flush=True)
    return 1 if ends["WRONG"] else 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
