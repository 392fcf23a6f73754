from dataclasses import replace

from codec.comparison.candidates import Choice
from codec.comparison.result import Result
from codec.comparison.store import Answer, Store
from codec.contract.target import BYTES, Target

JPEG = Choice("jpeg")


def result(nbytes, **known):
    return Result(JPEG, nbytes, 100, 300, **known)


def test_files_go_when_room_runs_out_but_their_figures_stay():
    store = Store(room_bytes=1000)
    for nbytes in (400, 401, 402, 2000):
        store.add(result(nbytes), bytes(nbytes))
        store.data(result(400))
    kept = [each.nbytes for each in store.results_of(JPEG) if store.data(each)]
    assert (kept, store.held_bytes, len(store.results_of(JPEG))) == ([400, 402], 802, 4)


def test_the_number_of_results_is_bounded_and_a_forgotten_one_answers_nothing():
    store = Store(most_results=10)
    for nbytes in range(1, 100):
        store.record(JPEG, Target(BYTES, nbytes), Answer(result(nbytes)), b"x")
    assert [each.nbytes for each in store.results_of(JPEG)] == list(range(90, 100))
    assert (store.held_bytes, store.answer(JPEG, Target(BYTES, 89))) == (10, None)


def test_one_file_is_one_result_whichever_targets_led_to_it():
    store, first = Store(), result(50, scores={"psnr": 30.0}, encode_seconds=1)
    store.record(JPEG, Target(BYTES, 55), Answer(first))
    later = replace(first, scores={"psnr": 30.0, "ssim": 0.9}, encode_seconds=2)
    store.record(JPEG, Target("psnr", 29.9), Answer(later))
    (only,) = store.results_of(JPEG)
    assert store.answer(JPEG, Target(BYTES, 55)).result == only
    assert (only.ssim, only.encode_seconds) == (0.9, 1)
