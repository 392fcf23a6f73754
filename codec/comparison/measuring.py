"""Make results. The window, `encode`, `measure` and `compare` all get theirs here."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NamedTuple

from codec import api
from codec.base.errors import CodecError
from codec.base.job import Job
from codec.base.picture import Picture
from codec.comparison.candidates import Candidate, Choice, File
from codec.comparison.result import Result
from codec.comparison.store import Answer
from codec.comparison.timing import timed
from codec.contract.entry import Family
from codec.contract.standard import CannotHold, Encoder, OutOfReach, Trial
from codec.contract.target import BYTES, WHOLE, Target
from codec.measures.registry import FOR_PSNR, MEASURES, PSNR
from codec.measures.storage import Pair


class BrokenFile(CodecError):
    """The codec took the picture, but its file does not give it back. A fault, not a refusal."""


class Made(NamedTuple):
    """An answer with its file, unless that was refused."""

    answer: Answer
    data: bytes | None = None


def unscored(picture: Picture, candidate: Candidate, nbytes: int, **known: Any) -> Result:
    return Result(candidate, nbytes, picture.width * picture.height, picture.raw_bytes, **known)


def scored(result: Result, pair: Pair, keys: Iterable[str], job: Job) -> Result:
    """With the scores that it lacks among `keys`. PSNR comes first, as it tells an exact file."""
    scores = dict(result.scores)
    wanted = result.lacks(*dict.fromkeys((PSNR.key, *keys)))
    for done, key in enumerate(wanted):
        measure = MEASURES[key]
        if scores.get(PSNR.key) == PSNR.perfect and not measure.sees_colour:
            scores[key] = measure.perfect
            continue
        try:
            scores[key] = pair.score(
                measure, job.part(done / len(wanted), (done + 1) / len(wanted))
            )
        except CodecError as error:
            scores[key] = str(error)
    return replace(result, scores=scores)


def of_file(picture: Picture, file: File, job: Job) -> tuple[Result, Pair]:
    """A file's result, not yet scored, and its pixels beside the original's."""
    pair = Pair.of(picture, file.decode(job))
    return unscored(picture, file, len(file.data), notes=(*pair.copy.notes, *pair.notes)), pair


class Meter:
    """One candidate on one picture, at one target after another.

    With `bare`, the codec is given only the pixels; the scores still go by the profile.
    """

    def __init__(
        self, picture: Picture, candidate: Candidate, threads: int | None = None, bare: bool = False
    ) -> None:
        self.picture, self.candidate, self._threads = picture, candidate, threads
        self._given = replace(picture, profile=None, resolution=None) if bare else picture

    def make(self, target: Target, job: Job, tried: Callable[[Made], object] | None = None) -> Made:
        """The file, not yet scored. `tried` is told of each that a search makes on the way."""
        try:
            return self._made(self._encode(target, job, lambda t: tried and tried(self._made(t))))
        except OutOfReach as error:
            answer, data = self._made(error.nearest) if error.nearest else Made(Answer())
            return Made(answer._replace(problem=str(error)), data)
        except CodecError as error:
            step = error.step if isinstance(error, CannotHold) else ""
            return Made(Answer(None, str(error), step, isinstance(error.__context__, MemoryError)))

    def learn(self, results: Iterable[Result]) -> None:
        """Let searches start from the candidate's earlier results."""
        for result in results:
            if result.quality is not None:
                self._encoder.learn(result.quality, result.nbytes)

    def first_quality(self, target: Target) -> float | None:
        """Of a standard codec; see `Encoder.first_quality`."""
        try:
            return self._encoder.first_quality(target)
        except CodecError:
            return None  # `make` will say why

    def measure(
        self,
        target: Target,
        job: Job,
        keys: Iterable[str] = MEASURES,
        *,
        made: Made | None = None,
        tried: Callable[[Made], object] | None = None,
    ) -> Made:
        """The file for a target, or the one that is `made` already, decoded again and scored."""
        answer, data = made or self.make(target, job.part(0, 0.6), tried)
        result, candidate = answer.result, self.candidate
        if result is None or data is None:
            return Made(answer)
        try:
            if isinstance(candidate, File):
                result, pair = of_file(self.picture, candidate, job.part(0.6, 0.75))
            else:
                decoded, seconds = self._timed_decode(candidate, data, job.part(0.6, 0.75))
                pair, result = (
                    Pair.of_coded(self.picture, decoded),
                    replace(result, decode_seconds=seconds),
                )
            result = scored(result, pair, keys, job.part(0.75, 1))
            is_lossless = isinstance(candidate, Choice) and candidate.entry.lossless
            if target.kind == WHOLE and is_lossless and not result.exact:
                loss = f"did not give the exact pixels back ({result.psnr:.2f} dB)"
                raise BrokenFile(f"{candidate.title} {loss}")
        except CodecError as error:
            return Made(Answer(None, str(error), is_fault=True))
        job.report(1)
        return Made(answer._replace(result=result), data)

    def _encode(self, target: Target, job: Job, tried: Callable[[Trial], object]) -> Trial:
        candidate, job = self.candidate, replace(job, threads=self._threads)
        if isinstance(candidate, File):
            return Trial(candidate.data, 0)
        entry = candidate.entry
        api.check_request(entry, target, None)
        if entry.family is Family.STANDARD:
            return self._encoder.encode(target, job, tried)
        settings, tune = entry.settings(candidate.options), candidate.tune or FOR_PSNR
        encode = partial(api.encode_ours, self._given, entry, settings=settings, tune=tune)
        if target.is_score:  # it is charged for one encode, not for the search
            target, job = Target(BYTES, len(encode(target, job.part(0, 0.9)))), job.part(0.9, 1)
        return Trial(*timed(partial(encode, target, job)))

    def decode(self, data: bytes, job: Job) -> Picture:
        area = self.picture.width * self.picture.height
        try:
            return api.decode(data, max_pixels=area, progress=job.report, threads=self._threads)
        except CodecError as error:
            raise BrokenFile(f"the {self.candidate.title} file does not decode: {error}") from error

    def _timed_decode(self, choice: Choice, data: bytes, job: Job) -> tuple[Picture, float]:
        """A standard codec is charged for its library alone, not for our checks of the file."""
        if choice.entry.family is not Family.STANDARD:
            return timed(partial(self.decode, data, job))
        library = choice.entry.backend().run_decoder
        decode = partial(library, choice.name, data, Job(threads=self._threads).workers)
        return self.decode(data, job), timed(decode)[1]

    def _made(self, trial: Trial) -> Made:
        known = {"quality": trial.quality, "settings": trial.settings, "notes": trial.notes}
        result = unscored(self.picture, self.candidate, len(trial.data), **known)
        return Made(Answer(replace(result, encode_seconds=trial.seconds or None)), trial.data)

    @cached_property
    def _encoder(self) -> Encoder:
        choice = self.candidate
        assert isinstance(choice, Choice)
        how = (choice.name, choice.tune or FOR_PSNR, self._threads)
        return choice.entry.backend().encoder(
            self._given, *how, **choice.entry.settings(choice.options)
        )


def measure(
    picture: Picture,
    name: str,
    nbytes: int | None = None,
    threads: int | None = None,
    **options: Any,
) -> Result:
    """The PSNR and the times in at most `nbytes`; with no target, losslessly if the codec can."""
    meter = Meter(picture, Choice(name).with_options(options), threads)
    answer, _ = meter.measure(Target() if nbytes is None else Target(BYTES, nbytes), Job(), ())
    if answer.problem or answer.result is None:
        raise (BrokenFile if answer.is_fault else CodecError)(answer.problem)
    return answer.result
