import numpy as np
import pytest

from codec.kernels import cache
from codec.kernels.jit import inline, kernel


@inline(boundscheck=True)
def _doubled(values, at):
    return 2 * values[at]


@inline(forceinline=False)
def _doubled_sum(values, count):
    total = 0
    for at in range(count):
        total += _doubled(values, at)
    return total


def _sum_and_one(values, count):
    return _doubled_sum(values, count) + 1


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "folder_for", lambda _: tmp_path)
    return kernel(_sum_and_one)


def test_only_the_kernel_becomes_machine_code_and_its_entry_is_left_plain(fresh):
    assert fresh(np.arange(5), 4) == 13
    [made] = fresh.overloads.values()
    assert made.library.get_pointer_to_function(made.fndesc.llvm_func_name)
    for callee in (_doubled, _doubled_sum):
        [inlined] = callee.overloads.values()
        assert inlined.library._final_module not in inlined.library.codegen._engine._ee._modules
    plain = [
        function.name
        for function in made.library.get_defined_functions()
        if b"optnone" in b" ".join(function.attributes)
    ]
    assert plain == [made.fndesc.llvm_cpython_wrapper_name]


def test_an_error_in_an_inlined_function_reaches_python(fresh):
    with pytest.raises(IndexError):
        fresh(np.arange(5), 6)
