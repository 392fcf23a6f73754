import threading
from concurrent.futures import ThreadPoolExecutor

from codec.base import job
from codec.base.job import Job


def test_no_item_is_begun_while_progress_is_reported(monkeypatch):
    """Both threads reach their next item during the first report."""
    reporting, arrivals, begun, seen = threading.Event(), threading.Semaphore(0), [], []

    class Pool(ThreadPoolExecutor):
        def map(self, function, items):
            def arrive(item):
                if item > 0:
                    reporting.wait()
                    arrivals.release()
                return function(item)

            return super().map(arrive, items)

    def progress(fraction):
        if not reporting.is_set():
            reporting.set()
            for _ in range(2):
                arrivals.acquire()
            seen.append(list(begun))

    monkeypatch.setattr(job, "ThreadPoolExecutor", Pool)
    results = Job(progress, 2).map(lambda item: begun.append(item) or item**2, range(6))
    assert (seen, results) == ([[0]], [0, 1, 4, 9, 16, 25])
