"""Jobs that misbehave, for a child process to import."""

import os
import time


def process_id(picture, link):
    return os.getpid()


def width(picture, link, seconds=0):
    time.sleep(seconds)
    return picture.width


def crash(picture, link):
    os._exit(1)


def sleep_deafly(picture, link, seconds):
    link.tell("asleep")
    time.sleep(seconds)
