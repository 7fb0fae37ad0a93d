"""Hands named arrays and numbers to a kernel as one pointer.

numba unpacks every array of a tuple on each call, and passes it on as seven words. With the dozens of arrays here
that is slow to run and slower to compile. In a kernel, a `Struct`'s array offers just this, and checks no index:

    len(array), array[i], array[i, j]     whole numbers are read as int64
    array.by8[i], array.by8[i, j]         the same array read 8 numbers at a time, as vectors; also by4 and by32
    latest(array)                         the first number, which another thread may be writing
"""

import functools
import operator
from typing import TYPE_CHECKING, Any, dataclass_transform

import numpy as np
from llvmlite import ir
from numba import from_dtype
from numba.core import types
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_global
from numba.extending import (
    NativeValue,
    infer_getattr,
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    unbox,
)

from zonecli.methods.one_trip.kernels.simd import Vector, as_vector

Array = Any  # a numpy array in Python, and in a kernel what is described above
WORD = ir.IntType(64)
# Each field has three words. An array uses all of them, and a number only the first.
ADDRESS, LENGTH, ROW_LENGTH = range(3)
FIELD_WORDS = 3
VECTOR_WIDTHS = {"by4": 4, "by8": 8, "by32": 32}


@dataclass_transform(kw_only_default=True)
class Struct:
    """Named fields, each a whole number, a float or a contiguous array of one or two dimensions.

    A field may be given a new value of the same kind. Kernels may do that to the numbers, and Python then sees it.
    """

    def __init__(self, **fields: Any) -> None:
        words = np.zeros(len(fields) * FIELD_WORDS, np.int64)
        layout = tuple((name, _kind(value)) for name, value in fields.items())
        vars(self).update(
            _numba_type_=_struct_type(type(self).__name__, layout),
            _address=words.ctypes.data,
            _as_whole=words.data,
            _as_floats=words.view(np.float64).data,
        )
        for name, value in fields.items():
            setattr(self, name, value)

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(type(self), **{name: getattr(self, name) for name in self._numba_type_.places}), ()

    if TYPE_CHECKING:
        _numba_type_: Any
    else:  # hidden from the type checker, which would otherwise accept any misspelt field

        def __getattr__(self, name: str) -> Any:
            if name not in self._numba_type_.places:
                raise AttributeError(name)
            words = self._as_floats if self._numba_type_.kinds[name] is types.float64 else self._as_whole
            return words[self._numba_type_.places[name]]

        def __setattr__(self, name: str, value: Any) -> None:
            place, kind, words = self._numba_type_.places[name], self._numba_type_.kinds[name], self._as_whole
            if kind is types.float64:
                self._as_floats[place] = value
            elif kind is types.int64:
                words[place] = value
            elif _kind(value) is kind:
                if not (value.flags.c_contiguous and value.flags.aligned):
                    value = value.copy()
                vars(self)[name], words[place + ADDRESS] = value, value.ctypes.data
                words[place + LENGTH], words[place + ROW_LENGTH] = len(value), value.shape[-1]
            else:
                raise TypeError(f"{name} should be {kind}, but it is {_kind(value)}.")


class _StructType(types.Type):
    def __init__(self, name: str, layout: tuple[tuple[str, Any], ...]) -> None:
        self.kinds = dict(layout)
        self.places = {field: number * FIELD_WORDS for number, field in enumerate(self.kinds)}
        super().__init__(name)

    @property
    def key(self) -> Any:
        return self.name, tuple(self.kinds.items())

    def __hash__(self) -> int:
        return hash(self.name)  # the whole key is slow to hash, and numba does so at every turn


class _ArrayType(types.Type):
    def __init__(self, dtype: Any, dimensions: int, width: int = 1) -> None:
        self.dtype, self.dimensions, self.width = dtype, dimensions, width
        super().__init__(f"array({dtype}, {dimensions}d, by {width})")

    @property
    def item(self) -> Any:
        """What indexing gives."""
        if self.width > 1:
            return Vector(self.dtype, self.width)
        return types.int64 if isinstance(self.dtype, types.Integer) else self.dtype

    @property
    def index(self) -> Any:
        """What it is indexed by."""
        return types.int64 if self.dimensions == 1 else types.UniTuple(types.int64, 2)


_struct_type = functools.cache(_StructType)


@functools.cache
def _array_type(dtype: np.dtype, dimensions: int) -> _ArrayType:
    return _ArrayType(from_dtype(dtype), dimensions)


def _kind(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return _array_type(value.dtype, value.ndim)
    return types.float64 if isinstance(value, float) else types.int64


# In compiled code a struct is a pointer to its words, and an array a pointer to its own three.


@register_model(_StructType)
@register_model(_ArrayType)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, WORD.as_pointer())


@unbox(_StructType)
def _unbox(_: Any, struct: Any, unboxing: Any) -> Any:
    address = unboxing.pyapi.object_getattr_string(struct, "_address")
    pointer = unboxing.pyapi.long_as_voidptr(address)
    unboxing.pyapi.decref(address)
    return NativeValue(unboxing.builder.bitcast(pointer, WORD.as_pointer()))


@infer_getattr
class _FieldTyping(AttributeTemplate):
    key = _StructType

    def generic_resolve(self, struct: _StructType, field: str) -> Any:
        return struct.kinds.get(field)


@infer_getattr
class _VectorsTyping(AttributeTemplate):
    key = _ArrayType

    def generic_resolve(self, array: _ArrayType, view: str) -> Any:
        return _ArrayType(array.dtype, array.dimensions, VECTOR_WIDTHS[view])


def _field_pointer(context: Any, builder: Any, struct: _StructType, words: Any, field: str) -> Any:
    pointer = builder.gep(words, [WORD(struct.places[field])], inbounds=True)
    if isinstance(struct.kinds[field], _ArrayType):
        return pointer
    return builder.bitcast(pointer, context.get_value_type(struct.kinds[field]).as_pointer())


@lower_getattr_generic(_StructType)
def _get_field(context: Any, builder: Any, struct: _StructType, words: Any, field: str) -> Any:
    pointer = _field_pointer(context, builder, struct, words, field)
    return pointer if isinstance(struct.kinds[field], _ArrayType) else builder.load(pointer)


@lower_setattr_generic(_StructType)
def _set_field(context: Any, builder: Any, signature: Any, values: Any, field: str) -> None:
    struct, given = signature.args
    value = context.cast(builder, values[1], given, struct.kinds[field])
    builder.store(value, _field_pointer(context, builder, struct, values[0], field))


@lower_getattr_generic(_ArrayType)
def _get_vectors(context: Any, builder: Any, array: _ArrayType, words: Any, view: str) -> Any:
    return words


def _word(builder: Any, words: Any, which: int, as_type: Any = WORD) -> Any:
    """One of an array's three words. No kernel changes them, and telling LLVM so keeps the loads out of loops."""
    word = builder.load(builder.bitcast(builder.gep(words, [WORD(which)], inbounds=True), as_type.as_pointer()))
    word.set_metadata("invariant.load", builder.module.add_metadata([]))
    return word


def _item_pointer(context: Any, builder: Any, array: _ArrayType, words: Any, index: Any) -> Any:
    pointer = _word(builder, words, ADDRESS, context.get_value_type(array.dtype).as_pointer())
    if array.dimensions == 2:
        row_start = builder.mul(builder.extract_value(index, 0), _word(builder, words, ROW_LENGTH), flags=["nsw"])
        pointer, index = builder.gep(pointer, [row_start], inbounds=True), builder.extract_value(index, 1)
    if array.width > 1:
        pointer = builder.bitcast(pointer, context.get_value_type(array.item).as_pointer())
    return builder.gep(pointer, [index], inbounds=True)


@infer_global(len)
class _LengthTyping(AbstractTemplate):
    def generic(self, arguments: Any, _: Any) -> Any:
        return types.int64(*arguments) if isinstance(arguments[0], _ArrayType) else None


@infer_global(operator.getitem)
class _GetItemTyping(AbstractTemplate):
    def generic(self, arguments: Any, _: Any) -> Any:
        array = arguments[0]
        return array.item(array, array.index) if isinstance(array, _ArrayType) else None


@infer_global(operator.setitem)
class _SetItemTyping(AbstractTemplate):
    def generic(self, arguments: Any, _: Any) -> Any:
        array, _index, value = arguments
        return types.void(array, array.index, value) if isinstance(array, _ArrayType) else None


@lower_builtin(len, _ArrayType)
def _length(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return _word(builder, values[0], LENGTH)


@lower_builtin(operator.getitem, _ArrayType, types.Any)
def _get_item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array = signature.args[0]
    item = builder.load(_item_pointer(context, builder, array, *values), align=array.dtype.bitwidth // 8)
    return item if array.width > 1 else context.cast(builder, item, array.dtype, array.item)


@lower_builtin(operator.setitem, _ArrayType, types.Any, types.Any)
def _set_item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array, _, given = signature.args
    if array.width > 1:
        item = as_vector(context, builder, values[2], given, array.item)
    else:
        item = context.cast(builder, values[2], given, array.dtype)
    builder.store(item, _item_pointer(context, builder, array, *values[:2]), align=array.dtype.bitwidth // 8)
    return context.get_dummy_value()


@intrinsic
def latest(_: Any, array: Any) -> Any:
    """The first of an array of floats, read afresh each time because another thread writes it."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.load_atomic(_item_pointer(context, builder, array, values[0], WORD(0)), "monotonic", 8)

    return types.float64(array), emit
