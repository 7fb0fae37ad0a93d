"""Vector instructions, spelled out.

The hot loops are eight lanes long, which is too short for LLVM to vectorise by itself. These
intrinsics emit portable LLVM vector types instead, which become AVX-512, AVX2, SSE or NEON as the
machine allows. Offsets count elements from the start of a contiguous array and are not checked.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic, models, register_model

from zonecli.problem.market import LANES

BLOCK = 64  # stations compared at once


class Vector(types.Type):
    def __init__(self, dtype: Any, width: int) -> None:
        self.dtype, self.width = dtype, width
        super().__init__(f"vector({dtype}, {width})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, ir.VectorType(manager.lookup(vector.dtype).get_value_type(), vector.width))


def _address(context: Any, builder: Any, array_type: Any, array: Any, offset: Any, of: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [offset]), context.get_value_type(of).as_pointer())


def _loader(width: int) -> Any:
    @intrinsic
    def load(_: Any, array: Any, offset: Any) -> Any:
        vector = Vector(array.dtype, width)

        def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
            return builder.load(_address(context, builder, array, args[0], args[1], vector), align=1)

        return vector(array, types.int64), emit

    return load


def _lanewise(operation: Callable[[Any, Any, Any], Any]) -> Any:
    @intrinsic
    def combine(_: Any, left: Any, right: Any) -> Any:
        return left(left, right), lambda _context, builder, _signature, args: operation(builder, *args)

    return combine


def _constant(values: range) -> Any:
    return ir.Constant(ir.VectorType(ir.IntType(32), len(values)), list(values))


def _add(builder: Any, left: Any, right: Any) -> Any:
    return (builder.add if isinstance(left.type.element, ir.IntType) else builder.fadd)(left, right)


def _larger(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.icmp_signed(">", left, right), left, right)


def _neighbour_maxima(builder: Any, left: Any, right: Any) -> Any:
    even, odd = (builder.shuffle_vector(left, right, _constant(range(k, 2 * LANES, 2))) for k in (0, 1))
    return _larger(builder, even, odd)


load_lanes, load_block = _loader(LANES), _loader(BLOCK)
add = _lanewise(_add)
subtract = _lanewise(lambda builder, left, right: builder.sub(left, right))
larger = _lanewise(_larger)
smaller = _lanewise(lambda builder, left, right: builder.select(builder.icmp_signed("<", left, right), left, right))
# The larger of each two neighbouring lanes: the left vector's four, then the right's.
neighbour_maxima = _lanewise(_neighbour_maxima)


@intrinsic
def store(_: Any, array: Any, offset: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, array, args[0], args[1], vector), align=1)
        return context.get_dummy_value()

    return types.void(array, types.int64, vector), emit


@intrinsic
def lane_sum(_: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        total, half = args[0], LANES // 2
        while half:
            total = builder.add(total, builder.shuffle_vector(total, total, _constant(range(half, half + LANES))))
            half //= 2
        return builder.sext(builder.extract_element(total, ir.IntType(32)(0)), ir.IntType(64))

    return types.int64(vector), emit


@intrinsic
def by_comparison(_: Any, left: Any, right: Any, if_less: Any, if_equal: Any, otherwise: Any) -> Any:
    """Lane by lane: the number `if_less`, the number `if_equal`, or the lane of `otherwise`."""

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        result = args[4]
        for comparison, number in (("==", args[3]), ("<", args[2])):
            first = builder.insert_element(result, number, ir.IntType(32)(0))
            spread = builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(ir.IntType(32), BLOCK), None))
            result = builder.select(builder.icmp_signed(comparison, args[0], args[1]), spread, result)
        return result

    return otherwise(left, right, otherwise.dtype, otherwise.dtype, otherwise), emit


@intrinsic
def differing(_: Any, left: Any, right: Any) -> Any:
    """A bit for each station of a block, set where the two differ."""

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.bitcast(builder.icmp_signed("!=", *args), ir.IntType(BLOCK))

    return types.int64(left, right), emit


@intrinsic
def lowest_bit(_: Any, bits: Any) -> Any:
    return types.int64(types.int64), lambda _context, builder, _, args: builder.cttz(args[0], ir.IntType(1)(1))


@intrinsic
def latest(_: Any, array: Any) -> Any:
    """The first element, read afresh each time because another thread writes it."""

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.load_atomic(context.make_array(array)(context, builder, args[0]).data, "monotonic", 8)

    return array.dtype(array), emit
