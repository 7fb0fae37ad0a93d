"""How kernels are compiled: a `kernel` is called from Python, and a `helper` from kernels and other helpers."""

import functools
import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

from numba.core import codegen, compiler, registry, types
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

from zonecli.compiling import compiled_and_cached

Function = TypeVar("Function", bound=Callable[..., object])

_SOURCES = sorted(Path(__file__).parent.glob("*.py"))
SOURCE_DIGEST = hashlib.sha256(b"".join(path.read_bytes() for path in _SOURCES)).hexdigest()[:10]


def kernel(function: Function) -> Function:
    """A function that Python calls. It releases the GIL, and is cached on disk where that is possible.

    It can allocate nothing: it runs without numba's reference counts, whose atomic updates would have the threads
    fighting over the arrays that they share.
    """
    # numba checks only the kernel's own file for changes. Naming the cache after the whole folder covers its helpers.
    function.__qualname__ += f"_{SOURCE_DIGEST}"
    options = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True, "no_rewrites": True}
    return cast(Function, compiled_and_cached(function, **options))


def helper(function: Function) -> Function:
    """A function that only compiled code calls. Its loops are not unrolled: most run just a few times."""
    return _register(function, "optsize")


def inlined(function: Function) -> Function:
    """A helper so small or so hot that the call would cost more than the work."""
    return _register(function, "alwaysinline")


def vectorised(function: Function) -> Function:
    """A helper with a long, plain loop, which LLVM should unroll and vectorise."""
    return _register(function, "noinline")


class _PlainLibrary(codegen.JITCodeLibrary):
    """Holds a helper as it was lowered, to be optimised as part of each kernel that calls it.

    numba's own library optimises every helper with all that it calls, and makes machine code of it that never runs.
    That was most of the time to compile.
    """

    _finalized: bool

    def __init__(self, generator: Any, name: str, attribute: str) -> None:
        super().__init__(generator, name)
        self._attribute = attribute

    def add_ir_module(self, module: Any) -> None:
        """Take the helper's code, and give it the attribute."""
        for function in module.functions:
            if not function.is_declaration:
                function.attributes.add(self._attribute)
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def _register(function: Function, attribute: str) -> Function:
    """Teach numba to call the function. It is compiled with this LLVM attribute, once for each set of types."""

    @functools.cache
    def compiled(arguments: tuple[Any, ...]) -> Any:
        flags = compiler.Flags()
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = flags.no_rewrites = True
        flags.nrt, flags.error_model = False, "numpy"
        typing, target = registry.cpu_target.typing_context, registry.cpu_target.target_context
        library = _PlainLibrary(target.codegen(), function.__name__, attribute)
        return compiler.compile_extra(typing, target, function, arguments, None, flags, {}, library)

    class Call(AbstractTemplate):
        key = function

        def generic(self, arguments: tuple[Any, ...], _: Any) -> Any:
            return compiled(tuple(map(types.unliteral, arguments))).signature

    infer_global(function, types.Function(Call))

    @lower_builtin(function, types.VarArg(types.Any))
    def emit_call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        callee = compiled(tuple(signature.args))
        context.add_linking_libs([callee.library])
        return context.call_internal(builder, callee.fndesc, signature, values)

    return function
