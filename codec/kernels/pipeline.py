"""Numba's compiler, without the work that gains nothing.

Left alone, it optimises each inlined function and makes machine code of it, which never runs, as
every caller does both again. It also optimises a kernel's entry from Python as hard as the kernel.
"""

from typing import Any

from numba import _dynfunc
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

#: How the name begins of the function that unpacks Python's arguments and calls the kernel.
_ENTRY = "_ZN7cpython"
_NO_ADDRESS = 0


class _KernelLibrary(JITCodeLibrary):
    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if function.name.startswith(_ENTRY):
                function.attributes.add("noinline")
                function.attributes.add("optnone")
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        """Numba would set up all the passes even for a function that is only declared."""
        module.data_layout = self.codegen._data_layout
        for function in module.functions:
            if not (function.is_declaration or function.name.startswith(_ENTRY)):
                passes, builder = self.codegen._function_pass_manager()
                passes.run(function, builder)


class _InlineLibrary(_KernelLibrary):
    """Stays LLVM's intermediate code, for callers to link."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class KernelCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _KernelLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class InlineCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        """Numba files a compiled function under its entry from Python, so it gets a blank one."""
        context = self.state.targetctx
        self.state.library = _InlineLibrary(context.codegen(), function.__qualname__)
        self.state.flags.no_compile = True
        result = super().compile_extra(function)
        module, libraries = result.fndesc.lookup_module(), (result.library,)
        entry = _dynfunc.make_function(
            module, function.__name__, "", _NO_ADDRESS, result.environment, libraries
        )
        context.insert_user_function(entry, result.fndesc, libraries)
        return result._replace(entry_point=entry)
