"""Judges random plants by SCIP.

python tests/long_run.py [KIND] [COUNT [FIRST_SEED [JOBS]]]

KIND is networks, pairs, crowds, firms, futures, tanks, rations or wrapped.
"""

import faulthandler
import os
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import partial

sys.path.insert(0, os.path.join(os.path.dirname(__file__), "support"))

from feature_pairs import crowd_verdict, pair_verdict
from firm_reference import firm_verdict
from futures import futures_verdict
from network_verdicts import network_verdict
from rations import ration_verdict
from tank_farms import tank_verdict
from verdicts import verdict
from wrappings import wrapped_verdict


def outcome(judge, seed):
    try:
        return judge(seed)
    except Exception as error:
        print(f"seed {seed}: {type(error).__name__}: {error}", flush=True)
        return "WRONG"


def outcomes(judge, seeds, jobs):
    """A solver that crashes takes its process with it. Then the seeds are halved until the one is found."""
    try:
        with ProcessPoolExecutor(jobs, initializer=faulthandler.enable) as pool:
            return Counter(pool.map(partial(outcome, judge), seeds))
    except BrokenProcessPool:
        if len(seeds) > 1:
            return outcomes(judge, seeds[::2], jobs) + outcomes(judge, seeds[1::2], jobs)
        print(f"seed {seeds[0]}: the process died; standard error says in which solver", flush=True)
        return Counter(["crashed"])


def main(judge, count=20_000, first=0, jobs=None):
    ends, seeds = Counter(), range(first, first + count)
    for start in range(0, count, 50):
        ends += outcomes(judge, seeds[start : start + 50], jobs or os.cpu_count())
        if ends.total() % 500 == 0 or ends.total() == count:
            print(f"{ends.total():,} plants: {dict(ends.most_common())}", flush=True)
    return 1 if ends["WRONG"] else 0


if __name__ == "__main__":
    numbers = [int(word) for word in sys.argv[1:] if word.isdigit()]
    judges = {
        "networks": network_verdict,
        "pairs": pair_verdict,
        "crowds": crowd_verdict,
        "firms": firm_verdict,
        "futures": futures_verdict,
        "tanks": tank_verdict,
        "rations": ration_verdict,
        "wrapped": wrapped_verdict,
    }
    sys.exit(main(judges.get(next(iter(sys.argv[1:]), ""), verdict), *numbers))
