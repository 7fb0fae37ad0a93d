"""Vectors of numbers for the kernels, with `+`, `-`, `&` and comparisons that work lane by lane.

The hot loops are too short for LLVM to vectorise by itself. These are its portable vector types, which become
AVX-512, AVX2, SSE or NEON as the machine allows. A number beside a vector stands for that number in every lane.
`structs.py` reads vectors from arrays.
"""

import operator
from collections.abc import Callable, Iterable
from typing import Any

from llvmlite import ir
from numba.core import types
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, models, register_model

Lanes = Any  # a vector, in a kernel's annotations
ROWS, COLUMNS = 4, 8  # of a vector that is read as a table


class Vector(types.Type):
    """numba's type of `width` numbers. A comparison gives a vector of booleans."""

    def __init__(self, dtype: Any, width: int) -> None:
        self.dtype, self.width = dtype, width
        super().__init__(f"vector({dtype}, {width})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, ir.VectorType(manager.lookup(vector.dtype).get_value_type(), vector.width))


def _pick(builder: Any, vector: Any, lanes: Iterable[int]) -> Any:
    """A new vector made of these lanes of the old."""
    order = list(lanes)
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(ir.IntType(32), len(order)), order))


def as_vector(context: Any, builder: Any, value: Any, given: Any, wanted: Vector) -> Any:
    """Emit the code that puts a number in every lane. A vector of narrower whole numbers is widened."""
    if isinstance(given, Vector):
        return value if given == wanted else builder.sext(value, context.get_value_type(wanted))
    number = context.cast(builder, value, given, wanted.dtype)
    one_lane = builder.insert_element(ir.VectorType(number.type, 1)(ir.Undefined), number, ir.IntType(32)(0))
    return _pick(builder, one_lane, [0] * wanted.width)


def _lane_by_lane(functions: list[Any], operation: Callable[[Any, Any, Any], Any], compares: bool = False) -> None:
    """Define functions of a vector and a vector or number."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        left, right = signature.args
        return operation(builder, values[0], as_vector(context, builder, values[1], right, left))

    for function in functions:

        @infer_global(function)
        class Typing(AbstractTemplate):
            def generic(self, arguments: Any, _: Any) -> Any:
                left = arguments[0]
                if not isinstance(left, Vector):
                    return None
                return (Vector(types.boolean, left.width) if compares else left)(*arguments)

        lower_builtin(function, Vector, types.Any)(emit)


def _add(builder: Any, left: Any, right: Any) -> Any:
    return builder.add(left, right) if isinstance(left.type.element, ir.IntType) else builder.fadd(left, right)


def _larger(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.icmp_signed(">", left, right), left, right)


def _smaller(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.icmp_signed("<", left, right), left, right)


def _comparison(symbol: str) -> Callable[[Any, Any, Any], Any]:
    return lambda builder, left, right: builder.icmp_signed(symbol, left, right)


def larger(left: Lanes, right: Lanes) -> Lanes:
    """The larger of two whole numbers, in each lane."""


def smaller(left: Lanes, right: Lanes) -> Lanes:
    """The smaller of two whole numbers, in each lane."""


# Only `+` takes floats too.
_lane_by_lane([operator.add, operator.iadd], _add)
_lane_by_lane([operator.sub, operator.isub], ir.IRBuilder.sub)
_lane_by_lane([operator.and_], ir.IRBuilder.and_)
_lane_by_lane([larger], _larger)
_lane_by_lane([smaller], _smaller)
_lane_by_lane([operator.lt], _comparison("<"), compares=True)
_lane_by_lane([operator.ge], _comparison(">="), compares=True)
_lane_by_lane([operator.eq], _comparison("=="), compares=True)
_lane_by_lane([operator.ne], _comparison("!="), compares=True)


@intrinsic
def filled(_: Any, like: Any, number: Any) -> Any:
    """A vector of the same kind as `like`, with the number in every lane."""
    return like(like, number), lambda context, builder, _, values: as_vector(context, builder, values[1], number, like)


@intrinsic
def where(_: Any, condition: Any, if_true: Any, otherwise: Any) -> Any:
    """As numpy's. If both choices are numbers, the result has 32 bits a lane."""
    vectors = [choice for choice in (if_true, otherwise) if isinstance(choice, Vector)]
    result = vectors[0] if vectors else Vector(types.int32, condition.width)

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        choices = (as_vector(context, builder, values[k], given, result) for k, given in ((1, if_true), (2, otherwise)))
        return builder.select(values[0], *choices)

    return result(condition, if_true, otherwise), emit


def _as_table(vector: Any, lanes: list[int]) -> Any:
    return Vector(vector.dtype, len(lanes))(vector), lambda context, builder, _, values: _pick(
        builder, values[0], lanes
    )


@intrinsic
def by_rows(_: Any, four: Any) -> Any:
    """A table of 4 rows and 8 columns, row after row in one vector. Each row is filled with one of the numbers."""
    return _as_table(four, [row for row in range(ROWS) for _ in range(COLUMNS)])


@intrinsic
def by_columns(_: Any, eight: Any) -> Any:
    """Such a table with each column filled with one of the numbers."""
    return _as_table(eight, [column for _ in range(ROWS) for column in range(COLUMNS)])


def _fold(builder: Any, vector: Any, width: int, operation: Callable[[Any, Any, Any], Any]) -> Any:
    """Combine the lower half with the upper, until `width` lanes are left."""
    while (size := vector.type.count) > width:
        lower, upper = _pick(builder, vector, range(size // 2)), _pick(builder, vector, range(size // 2, size))
        vector = operation(builder, lower, upper)
    return vector


@intrinsic
def column_maxima(_: Any, table: Any) -> Any:
    """The largest in each column of such a table."""
    result = Vector(table.dtype, COLUMNS)
    return result(table), lambda context, builder, _, values: _fold(builder, values[0], COLUMNS, _larger)


@intrinsic
def row_maxima(_: Any, table: Any) -> Any:
    """The largest in each row of such a table."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        transposed = (row * COLUMNS + column for column in range(COLUMNS) for row in range(ROWS))
        return _fold(builder, _pick(builder, values[0], transposed), ROWS, _larger)

    return Vector(table.dtype, ROWS)(table), emit


def _to_one_number(vector: Any, operation: Callable[[Any, Any, Any], Any]) -> Any:
    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        one_lane = _fold(builder, values[0], 1, operation)
        return builder.sext(builder.extract_element(one_lane, ir.IntType(32)(0)), ir.IntType(64))

    return types.int64(vector), emit


@intrinsic
def highest(_: Any, vector: Any) -> Any:
    """The largest of a vector's whole numbers."""
    return _to_one_number(vector, _larger)


@intrinsic
def total(_: Any, vector: Any) -> Any:
    """Their sum, which must fit a lane."""
    return _to_one_number(vector, _add)


@intrinsic
def bits(_: Any, condition: Any) -> Any:
    """A whole number whose bit k says whether the condition holds in lane k."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.zext(builder.bitcast(values[0], ir.IntType(condition.width)), ir.IntType(64))

    return types.int64(condition), emit


@intrinsic
def lowest_bit(_: Any, number: Any) -> Any:
    """The place of the lowest bit that is set. There must be one."""
    return types.int64(types.int64), lambda context, builder, _, values: builder.cttz(values[0], ir.IntType(1)(1))


@intrinsic
def bit_count(_: Any, number: Any) -> Any:
    """How many bits are set."""
    return types.int64(types.int64), lambda context, builder, _, values: builder.ctpop(values[0])
