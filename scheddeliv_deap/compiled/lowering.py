"""How Numba types the classes of `structs`, and the instructions that read and write them."""

import operator
from typing import Any, get_args, get_origin

from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.core.imputils import lower_setattr_generic
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global
from numba.extending import (
    NativeValue,
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

from scheddeliv_deap.compiled.structs import Index, Matrix, Record, Short, State, Vector, dtype_of, is_array

BYTE, WORD = ir.IntType(8), ir.IntType(64)
ADDRESS = BYTE.as_pointer()
STORED = {int: WORD, float: ir.DoubleType(), bool: BYTE, Short: ir.IntType(16), Index: ir.IntType(32)}
NUMBERS = {float: types.float64, bool: types.boolean, None: types.void} | dict.fromkeys(
    (int, Short, Index), types.int64
)


class StructType(types.Type):
    def __init__(self, kind: Any) -> None:
        self.kind = kind
        super().__init__(f"{kind.__module__}.{kind.__name__}")


class ArrayType(types.Type):
    def __init__(self, item: Any, is_matrix: bool) -> None:
        self.item, self.is_matrix = item, is_matrix
        super().__init__(f"{'Matrix' if is_matrix else 'Vector'}[{item}]")


def numba_type(kind: Any) -> Any:
    if is_array(kind):
        return ArrayType(get_args(kind)[0], get_origin(kind) is Matrix)
    return NUMBERS[kind] if kind in NUMBERS else StructType(kind)


register_model(StructType)(models.OpaqueModel)
typeof_impl.register(State)(lambda state, _: StructType(type(state)))


@register_model(ArrayType)
class ArrayModel(models.StructModel):
    def __init__(self, manager: Any, array: ArrayType) -> None:
        members = [("data", types.voidptr), ("length", types.int64), ("columns", types.int64)]
        super().__init__(manager, array, members)


@unbox(StructType)
def _unbox(_: StructType, state: Any, boxing: Any) -> NativeValue:
    number = boxing.pyapi.object_getattr_string(state, "_address")
    address = boxing.pyapi.long_as_voidptr(number)
    boxing.pyapi.decref(number)
    return NativeValue(address)


def _tagged(builder: Any, instruction: Any, tag: str) -> Any:
    """Tell LLVM that accesses with different tags never overlap, so that it can keep values in registers."""
    add = builder.module.add_metadata
    node = add([tag, add(["scheddeliv"]), WORD(0)])
    instruction.set_metadata("tbaa", add([node, node, WORD(0)]))
    return instruction


def _read(builder: Any, address: Any, kind: Any, tag: str) -> Any:
    def load(stored: Any, offset: int = 0) -> Any:
        pointer = builder.bitcast(builder.gep(address, [WORD(offset)]), stored.as_pointer())
        return _tagged(builder, builder.load(pointer), tag)

    if is_array(kind):
        return cgutils.make_anonymous_struct(builder, [load(ADDRESS), load(WORD, 8), load(WORD, 16)])
    if kind is bool:
        return builder.trunc(load(BYTE), ir.IntType(1))
    if kind in STORED:
        value = load(STORED[kind])
        return value if kind is float else (builder.zext if kind == Short else builder.sext)(value, WORD)
    return address if issubclass(kind, Record) else load(ADDRESS)


def _write(builder: Any, address: Any, kind: Any, tag: str, value: Any) -> None:
    if kind not in STORED:
        cgutils.raw_memmove(builder, address, value, WORD(kind.dtype.itemsize), 1)
        return
    if kind is not float:
        value = (builder.zext if kind is bool else builder.trunc)(value, STORED[kind])
    _tagged(builder, builder.store(value, builder.bitcast(address, STORED[kind].as_pointer())), tag)


@infer_getattr
class _Attributes(AttributeTemplate):
    key = StructType

    def generic_resolve(self, struct: StructType, name: str) -> Any:
        return numba_type(struct.kind.fields[name].kind) if name in struct.kind.fields else None


def _field(builder: Any, struct: StructType, address: Any, name: str) -> tuple[Any, Any, str]:
    kind, offset, _ = struct.kind.fields[name]
    return builder.gep(address, [WORD(offset)], inbounds=True), kind, f"{struct.name}.{name}"


@lower_getattr_generic(StructType)
def _get_field(_: Any, builder: Any, struct: StructType, address: Any, name: str) -> Any:
    return _read(builder, *_field(builder, struct, address, name))


@lower_setattr_generic(StructType)
def _set_field(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    address, kind, tag = _field(builder, signature.args[0], values[0], name)
    _write(builder, address, kind, tag, context.cast(builder, values[1], signature.args[1], numba_type(kind)))


def _row_kind(array: ArrayType) -> Any:
    return Vector[array.item] if array.is_matrix else array.item  # type: ignore[name-defined]


@infer_global(len)
@infer_global(operator.getitem)
@infer_global(operator.setitem)
class _Indexing(AbstractTemplate):
    def generic(self, arguments: Any, _: Any) -> Any:
        array = arguments[0]
        if not isinstance(array, ArrayType):
            return None
        item = numba_type(_row_kind(array))
        forms = types.int64(array), item(array, types.int64), types.void(array, types.int64, item)
        return forms[len(arguments) - 1]


def _item_address(context: Any, builder: Any, array: ArrayType, value: Any, index: Any) -> Any:
    data, length, columns = cgutils.unpack_tuple(builder, value, 3)
    if config.BOUNDSCHECK:
        cgutils.do_boundscheck(context, builder, index, length)
    if array.is_matrix:
        index = builder.mul(index, columns)
    return builder.gep(data, [builder.mul(index, WORD(dtype_of(array.item).itemsize))], inbounds=True)


@lower_builtin(len, ArrayType)
def _length(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
    return builder.extract_value(values[0], 1)


@lower_builtin(operator.getitem, ArrayType, types.int64)
def _get_item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array = signature.args[0]
    address = _item_address(context, builder, array, *values)
    if array.is_matrix:
        columns = builder.extract_value(values[0], 2)
        return cgutils.make_anonymous_struct(builder, [address, columns, columns])
    return _read(builder, address, array.item, str(array.item))


@lower_builtin(operator.setitem, ArrayType, types.int64, types.Any)
def _set_item(context: Any, builder: Any, signature: Any, values: Any) -> None:
    array = signature.args[0]
    _write(
        builder, _item_address(context, builder, array, *values[:2]), array.item, str(array.item), values[2]
    )


@intrinsic
def address_of(_: Any, target: Any) -> Any:
    """Of a record, or of an array's first item."""

    def emit(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        is_record = isinstance(target, StructType)
        return builder.ptrtoint(values[0] if is_record else builder.extract_value(values[0], 0), WORD)

    return types.int64(target), emit


@intrinsic
def size_of(_: Any, record: Any) -> Any:
    return types.int64(record), lambda *_: WORD(record.kind.dtype.itemsize)


@intrinsic
def copy_bytes(_: Any, _target: Any, _source: Any, _size: Any) -> Any:
    """From one address to another. The two may overlap."""

    def emit(_context: Any, builder: Any, _signature: Any, values: Any) -> None:
        target, source = (builder.inttoptr(value, ADDRESS) for value in values[:2])
        cgutils.raw_memmove(builder, target, source, values[2], 1)

    return types.void(types.int64, types.int64, types.int64), emit


@intrinsic
def erase(_: Any, vector: Any) -> Any:
    """Set all of its items to 0."""

    def emit(_context: Any, builder: Any, _signature: Any, values: Any) -> None:
        data, length, _ = cgutils.unpack_tuple(builder, values[0], 3)
        cgutils.memset(builder, data, builder.mul(length, WORD(dtype_of(vector.item).itemsize)), 0)

    return types.void(vector), emit


def call(context: Any, builder: Any, address: Any, signature: Any, values: Any) -> Any:
    """Call the C function at `address`."""
    returned = context.get_value_type(signature.return_type)
    pointer = ir.FunctionType(returned, [value.type for value in values]).as_pointer()
    return builder.call(builder.inttoptr(address, pointer), values)


@intrinsic
def call_at(_: Any, _address: Any, state: Any, _first: Any, _second: Any) -> Any:
    """Call the routine at an address. It takes a state and two whole numbers, and returns one."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return call(context, builder, values[0], signature, values[1:])

    return types.int64(types.int64, state, types.int64, types.int64), emit
