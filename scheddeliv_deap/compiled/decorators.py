"""The kinds of compiled function. All release the GIL, and those that Python calls are cached on disk."""

import ctypes
import inspect
from collections.abc import Callable, Sequence
from functools import cache, wraps
from types import FunctionType
from typing import Any, TypeVar, cast

import llvmlite.binding as llvm
import numba
from numba.core import cgutils
from numba.core.ccallback import CFunc
from numba.core.compiler_lock import global_compiler_lock
from numba.core.typing.templates import infer_global, make_concrete_template
from numba.extending import lower_builtin, register_jitable

from scheddeliv_deap.compiled.cache import Cache, globals_of
from scheddeliv_deap.compiled.compiling import load_all
from scheddeliv_deap.compiled.lowering import WORD, call, numba_type

Function = TypeVar("Function", bound=Callable[..., Any])
Compiled = Callable[..., Any]
# No reordering or fusing of arithmetic, which would make results depend on the processor. And no reference
# counting, which is slower than a move.
HOT: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "fastmath": {"nnan", "nsz"}}
INTERNAL = HOT | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
C_TYPES: dict[Any, Any] = {int: ctypes.c_int64, float: ctypes.c_double, bool: ctypes.c_bool, None: None}


def kernel(function: Callable[..., Any], **options: Any) -> Compiled:
    """A function on NumPy arrays that Python calls. It compiles when it is first called."""
    compiled = numba.njit(function, nogil=True, no_cfunc_wrapper=True, **{"error_model": "numpy"} | options)
    compiled._cache = Cache(function)
    return compiled


def hot_kernel(function: Callable[..., Any]) -> Compiled:
    """A kernel that makes no array."""
    return kernel(function, **HOT)


def helper(function: Callable[..., Any]) -> Compiled:
    """A large function that only kernels call, and that makes no array."""
    return numba.njit(function, **INTERNAL)


def inline(function: Function) -> Function:
    """A small function that becomes part of the compiled code that calls it."""
    # Unlike a function of `njit`, this is not compiled anew for each constant that it is given.
    return register_jitable(**INTERNAL, forceinline=True)(function)


class Routine:
    """A function on numbers, records and states that is compiled on its own, and called by its address.

    So no code is compiled twice, and routines can compile side by side.
    """

    def __init__(self, function: Any) -> None:
        self.function, self.name = function, f"{function.__module__}:{function.__name__}"
        *self._kinds, self._returned = inspect.get_annotations(function).values()
        self.signature = numba_type(self._returned)(*map(numba_type, self._kinds))
        self.cache = Cache(function)
        # Compiled callers read the address from here.
        self.address = ctypes.c_int64()
        llvm.add_symbol(self.name, ctypes.addressof(self.address))
        self._library: Any = None
        self._callable: Any = None

    def load(self, may_compile: bool = True) -> bool:
        """Load this routine alone. False if it is not in the cache, and may not be compiled."""
        if self.address:
            return True
        with global_compiler_lock:
            if not self.address:
                compiler: Any = CFunc(
                    self.function, (self.signature.args, self.signature.return_type), {}, HOT
                )
                result = self.cache.load_overload(self.signature, compiler._targetdescr.target_context)
                if result is None and may_compile:
                    result = compiler._compile_uncached()
                    self.cache.save_overload(self.signature, result)
                if result is not None:
                    self._library, name = result.library, result.fndesc.llvm_cfunc_wrapper_name
                    self.address.value = self._library.get_pointer_to_function(name)
        return bool(self.address)

    def __call__(self, *arguments: Any) -> Any:
        if self._callable is None:
            load_routines(self)
            kinds = (C_TYPES.get(kind, ctypes.c_void_p) for kind in self._kinds)
            self._callable = ctypes.CFUNCTYPE(C_TYPES[self._returned], *kinds)(self.address.value)
        return self._callable(*[getattr(value, "_address", value) for value in arguments])

    def emit_call(self, context: Any, builder: Any, signature: Any, values: Any) -> Any:
        module = builder.module
        variable = module.globals.get(self.name) or cgutils.add_global_variable(module, WORD, self.name)
        return call(context, builder, builder.load(variable), signature, values)


def routine(function: Function) -> Function:
    """Make a `Routine`, which Python and other routines can call. Its annotations are its signature."""
    compiled = Routine(function)

    @wraps(function)
    def caller(*arguments: Any) -> Any:
        return compiled(*arguments)

    vars(caller)["routine"] = compiled
    template = make_concrete_template(compiled.name, caller, [compiled.signature])
    infer_global(caller, numba.types.Function(template))
    lower_builtin(caller, *compiled.signature.args)(lambda *arguments: compiled.emit_call(*arguments))
    return cast(Function, caller)


@cache
def routines_of(start: Any) -> tuple[Routine, ...]:
    """The routines that `start` calls, at any depth; and itself, if it is one."""
    start = getattr(start, "routine", start)
    found = [start] if isinstance(start, Routine) else []
    for value in globals_of(start.function if found else start):
        if isinstance(value, FunctionType):
            found += routines_of(value)
    return tuple(dict.fromkeys(found))


def load_routines(*functions: Any, warm_ups: Sequence[Callable[[], object]] = ()) -> None:
    """Load all that these call. Compiling is quickest if they are asked for together."""
    routines = dict.fromkeys(each for function in functions for each in routines_of(function))
    if not all(each.address for each in routines):
        load_all(list(routines), warm_ups)
