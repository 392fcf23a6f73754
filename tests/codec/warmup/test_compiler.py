import os
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import codec
from codec import catalog
from codec.base.children import is_running
from codec.base.errors import Cancelled
from codec.base.job import Job
from codec.contract.entry import Family
from codec.kernels import cache, processor
from codec.our_files.opening import open_header
from codec.warmup import compiler as compilers
from codec.warmup import exercises
from codec.warmup.compiler import Compiler, compile_all
from codec.warmup.needs import Need, Use, all_needs

FILES, PLANES = (Need("fh2", use) for use in (Use.FILES, Use.INSIGHT))


@pytest.fixture
def started(monkeypatch):
    """The children that are started for two needs, neither of which is met yet."""
    children, start = [], compilers.start_python

    def start_and_note(*words, **how):
        children.append(start(*words, **how))
        return children[-1]

    monkeypatch.setattr(compilers, "start_python", start_and_note)
    monkeypatch.setattr(compilers, "all_needs", lambda: [PLANES])
    monkeypatch.setattr(exercises, "exercise", pytest.fail)
    for need in (FILES, PLANES):
        need.marker.unlink(missing_ok=True)
    return children


def test_a_child_compiles_once_and_outlives_a_cancel(started):
    def give_up():
        if started:
            raise Cancelled

    compiler = Compiler()
    with pytest.raises(Cancelled):
        compiler.ensure(FILES, give_up)
    compiler.ensure(FILES, lambda: None)
    assert (len(started), FILES.is_met) == (1, True)
    Compiler().ensure(FILES, pytest.fail)


def test_two_children_share_a_stream_codec(started, monkeypatch):
    monkeypatch.setattr(compilers, "available_cores", lambda: 2)
    need = Need("ufers", Use.SCRUBBING)
    need.marker.unlink(missing_ok=True)
    compiler = Compiler()
    compiler.ensure(need, lambda: None)
    assert [child.args[-2] for child in started] == ["--decoder", "--encoder"]
    assert need.is_met and [child.wait() for child in started] == [0, 0]


def test_with_no_writable_folder_the_caller_compiles_once_and_is_told(started, monkeypatch):
    here, told, compiler = [], [], Compiler()
    monkeypatch.setattr(exercises, "exercise", here.append)
    monkeypatch.setattr(cache, "is_writable", lambda: False)
    for _ in range(2):
        compiler.ensure(FILES, lambda: told.append(True))
    assert (here, len(told), started) == ([FILES], 1, [])
    with pytest.raises(codec.CodecError, match="cannot be written; choose another"):
        compile_all(Job())


@pytest.mark.skipif(sys.platform != "linux", reason="only there has a thread a priority")
def test_work_ahead_gives_way_to_a_child_that_has_not_its_callers_low_priority(started):
    def note():
        running = filter(is_running, started)
        seen.update(os.getpriority(os.PRIO_PROCESS, child.pid) for child in running)

    compiler, seen = Compiler(), set()
    compiler.work_ahead()
    while not started:
        pass
    note()
    with ThreadPoolExecutor(1, initializer=os.nice, initargs=(5,)) as lowly:
        lowly.submit(compiler.ensure, FILES, note).result()
    assert seen == {19, os.nice(0)}
    assert started[0].returncode < 0 and not PLANES.is_met
    compiler.work_ahead()
    compiler.close()
    assert len(started) == 3 and not any(map(is_running, started))


def test_compiling_all_reports_progress_and_is_done_once(started):
    seen = []
    assert [compile_all(Job(seen.append)) for _ in range(2)] == [1, 0]
    assert seen == sorted(seen) and (seen[0], seen[-1], len(started)) == (0, 1, 1)


def test_another_processor_has_met_no_need(monkeypatch):
    FILES.mark()
    monkeypatch.setenv("NUMBA_CPU_NAME", "another")
    monkeypatch.setattr(processor, "key", processor.key.__wrapped__)
    assert not FILES.is_met


def test_each_stream_codec_ships_a_stream_to_compile_its_decoder_with():
    needs = [need for need in all_needs() if need.use is Use.SCRUBBING]
    assert len(needs) == 2 * sum(e.family is Family.EMBEDDED for e in catalog.CODECS.values())
    for need in needs:
        entry, header, _ = open_header(exercises.stream_for(need).read_bytes())
        assert (entry.codec_id, header.depth) == (need.owner.codec_id, need.depth)
