"""Timing for the benchmarks: always a ratio to a peer in the same run."""

import statistics
import time


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def race(ours, peer, rounds=7):
    """Warm both, then alternate them. Returns the median speed-up and both median times."""
    ours()
    peer()
    pairs = [(seconds(ours), seconds(peer)) for _ in range(rounds)]
    speed_up = statistics.median(theirs / mine for mine, theirs in pairs)
    return speed_up, *map(statistics.median, zip(*pairs, strict=True))


def row(job, measured, target="", met=None):
    """Print one line of the benchmark's Markdown table."""
    verdict = "" if met is None else "met" if met else "missed"
    print(f"| {job} | {measured} | {target} | {verdict} |", flush=True)
