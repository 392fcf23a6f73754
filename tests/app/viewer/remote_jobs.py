"""Jobs that misbehave, for a child process to import."""

import os
import time


def process_id(picture, progress):
    yield os.getpid()


def crash(picture, progress):
    os._exit(1)


def sleep_deafly(picture, progress, seconds):
    yield "asleep"
    time.sleep(seconds)
