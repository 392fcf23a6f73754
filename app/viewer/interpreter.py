"""Two settings of Python itself, without which it would stall the event loop."""

import gc
import sys

#: A thread that wants the GIL gets it after this long; the usual 5 ms would add up in a frame.
_SWITCH_SECONDS = 0.001

_modules_frozen = 0


def keep_the_interpreter_nimble() -> None:
    sys.setswitchinterval(_SWITCH_SECONDS)
    if _freeze_imports not in gc.callbacks:
        gc.callbacks.append(_freeze_imports)


def _freeze_imports(phase: str, _: object) -> None:
    """Hide what imports have made from the collector: going through it all takes over 100 ms."""
    global _modules_frozen
    if phase == "stop" and len(sys.modules) != _modules_frozen:
        _modules_frozen = len(sys.modules)
        gc.freeze()
