"""Records and arrays that compiled code reaches through one pointer.

Numba passes a tuple of arrays field by field, which makes calls slow to run and slower to compile. These
classes declare a layout by their annotations instead. Python sees NumPy arrays, and `lowering` tells Numba
how to read the same memory.
"""

from typing import Annotated, Any, ClassVar, Generic, NamedTuple, TypeVar, get_args, get_origin, overload

import numpy as np

Item = TypeVar("Item")
# An index that is stored in 16 bits, as a gene is.
Short = Annotated[int, "16 bits"]
# One that may be negative, in a record that should stay small.
Index = Annotated[int, "32 bits"]
SCALARS: dict[Any, str] = {int: "i8", float: "f8", bool: "?", Short: "u2", Index: "i4"}


class Vector(Generic[Item]):
    """The annotation for an array. Compiled code can index it, from 0, and take its `len`."""

    @overload
    def __getitem__(self, index: int) -> Item: ...
    @overload
    def __getitem__(self, index: Any) -> Any: ...
    def __getitem__(self, index: Any) -> Any: ...
    def __setitem__(self, index: Any, value: Any) -> None: ...
    def __len__(self) -> int:
        raise NotImplementedError

    # For the type checker: a state's field of this kind is given a NumPy array.
    def __set__(self, state: Any, array: Any) -> None: ...


class Matrix(Vector[Vector[Item]]):
    """The same with two dimensions. `matrix[row]` is a vector."""


class Field(NamedTuple):
    kind: Any
    offset: int
    # For an array: the type of its items, and its dimensions.
    layout: tuple[np.dtype[Any], int] | None


class Struct:
    dtype: ClassVar[np.dtype[Any]]
    fields: ClassVar[dict[str, Field]] = {}

    def __init_subclass__(cls) -> None:
        kinds = {name: field.kind for name, field in cls.fields.items()} | cls.__annotations__
        cls.dtype = np.dtype((np.record, np.dtype([(n, dtype_of(k)) for n, k in kinds.items()], align=True)))
        offsets: Any = cls.dtype.fields
        cls.fields = {name: Field(kind, offsets[name][1], layout_of(kind)) for name, kind in kinds.items()}


class Record(Struct):
    """Numbers and other records. It lives in an array or in a `State`, and assigning it copies it."""

    @classmethod
    def zeros(cls, count: int) -> Any:
        return np.zeros(count, cls.dtype)


class State(Struct):
    """It can also refer to arrays and to other states, and keeps them alive. Numbers are 0 at first."""

    def __init__(self, **values: Any) -> None:
        memory = np.zeros(1, self.dtype)
        vars(self).update(_memory=memory, _address=memory.ctypes.data)
        for name, value in values.items():
            setattr(self, name, value)

    def __setattr__(self, name: str, value: Any) -> None:
        (kind, _, layout), memory = self.fields[name], vars(self)["_memory"]
        if layout:
            if (value.dtype, value.ndim) != layout or not value.flags.c_contiguous:
                raise TypeError(f"{name} must be a contiguous {kind}")
            vars(self)[name], memory[name] = value, (value.ctypes.data, len(value), value.shape[-1])
        elif isinstance(value, State):
            vars(self)[name], memory[name] = value, value._address
        else:
            memory[name] = value

    def __getattr__(self, name: str) -> Any:
        if name not in self.fields:
            raise AttributeError(name)
        return self._memory[name][0]


def is_array(kind: Any) -> bool:
    return get_origin(kind) in (Vector, Matrix)


def item_dtype(kind: Any) -> np.dtype[Any]:
    return dtype_of(get_args(kind)[0])


def layout_of(kind: Any) -> tuple[np.dtype[Any], int] | None:
    return (item_dtype(kind), 2 if get_origin(kind) is Matrix else 1) if is_array(kind) else None


def dtype_of(kind: Any) -> np.dtype[Any]:
    """An array is held as its address, its length and the length of a row."""
    if is_array(kind):
        return np.dtype(("i8", 3))
    if kind in SCALARS:
        return np.dtype(SCALARS[kind])
    return kind.dtype if issubclass(kind, Record) else np.dtype("i8")
