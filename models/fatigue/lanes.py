"""Eight float64 values at a time, for the loops that LLVM cannot vectorise by itself.

These are plain LLVM vector operations, which it lowers for any processor, and they give the same
bits on each. Nothing is bounds-checked: callers leave LANES spare elements after their data.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

LANES = 8
ALL_LANES = (1 << LANES) - 1

_INDEX = ir.IntType(32)
_INTEGER = ir.IntType(64)
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_FLAGS = ir.VectorType(ir.IntType(1), LANES)
_HALF = LANES // 2
_WORDS = ir.VectorType(_INDEX, 2 * _HALF)


class _Lanes(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="Lanes")


register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))
_LANES = _Lanes()
_ROW = types.float64[::1]


def _operation(signature: Any) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Turn `emit(context, builder, *arguments)` into a function that compiled code can call."""

    def define(emit: Callable[..., Any]) -> Callable[..., Any]:
        typed = signature, lambda context, builder, _, arguments: emit(context, builder, *arguments)
        # Numba reads the number of arguments off the typing function.
        typing = {
            1: lambda context, a: typed,
            2: lambda context, a, b: typed,
            4: lambda context, a, b, c, d: typed,
        }[len(signature.args)]
        typing.__name__ = emit.__name__
        operation: Callable[..., Any] = intrinsic(typing)
        return operation

    return define


def _call(builder: Any, name: str, *arguments: Any) -> Any:
    kind = ir.FunctionType(arguments[0].type, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


def _address(context: Any, builder: Any, row: Any, index: Any) -> Any:
    return builder.gep(context.make_array(_ROW)(context, builder, row).data, [index])


def _shuffle(builder: Any, first: Any, second: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(_INDEX, LANES), order))


def _compare(builder: Any, relation: str, left: Any, right: Any) -> Any:
    flags = builder.fcmp_ordered(relation, left, right)
    return builder.zext(builder.bitcast(flags, ir.IntType(LANES)), _INTEGER)


@_operation(_LANES(_ROW, types.int64))
def load(context: Any, builder: Any, row: Any, start: Any) -> Any:
    address = builder.bitcast(_address(context, builder, row, start), _VECTOR.as_pointer())
    return builder.load(address, align=8)


@_operation(_LANES(types.float64))
def repeat(context: Any, builder: Any, value: Any) -> Any:
    first = builder.insert_element(_VECTOR(None), value, _INDEX(0))
    return _shuffle(builder, first, first, [0] * LANES)


@_operation(_LANES(_LANES, _LANES))
def add(context: Any, builder: Any, left: Any, right: Any) -> Any:
    return builder.fadd(left, right)


@_operation(_LANES(_LANES, _LANES))
def multiply(context: Any, builder: Any, left: Any, right: Any) -> Any:
    return builder.fmul(left, right)


@_operation(_LANES(_LANES, _LANES))
def distance(context: Any, builder: Any, left: Any, right: Any) -> Any:
    return _call(builder, f"llvm.fabs.v{LANES}f64", builder.fsub(left, right))


@_operation(_LANES(_LANES, _LANES))
def delayed(context: Any, builder: Any, previous: Any, current: Any) -> Any:
    """The last lane of `previous`, then all but the last of `current`."""
    return _shuffle(builder, previous, current, list(range(LANES - 1, 2 * LANES - 1)))


@_operation(types.int64(_LANES, _LANES))
def below(context: Any, builder: Any, left: Any, right: Any) -> Any:
    """A bit per lane, the first lane lowest; unset where either side is NaN."""
    return _compare(builder, "<", left, right)


@_operation(types.int64(_LANES, _LANES))
def at_most(context: Any, builder: Any, left: Any, right: Any) -> Any:
    return _compare(builder, "<=", left, right)


def _packed_half(builder: Any, values: Any, first: int, bits: Any) -> Any:
    """AVX2 cannot compress, but it can permute four lanes' words by an order from a table."""
    orders = []
    for pattern in range(1 << _HALF):
        lanes = sorted(range(_HALF), key=lambda lane: not pattern >> lane & 1)
        orders.append(_WORDS([2 * lane + word for lane in lanes for word in (0, 1)]))
    table = builder.module.globals.get("packing_orders") or cgutils.global_constant(
        builder.module, "packing_orders", ir.ArrayType(_WORDS, len(orders))(orders)
    )
    chosen = ir.VectorType(_INDEX, _HALF)(list(range(first, first + _HALF)))
    half = builder.bitcast(builder.shuffle_vector(values, values, chosen), _WORDS)
    order = builder.load(builder.gep(table, [_INTEGER(0), bits]))
    return _call(builder, "llvm.x86.avx2.permd", half, order)


@_operation(types.int64(_ROW, types.int64, _LANES, types.int64))
def append(context: Any, builder: Any, row: Any, length: Any, values: Any, bits: Any) -> Any:
    """Write the lanes whose bit is set at `row[length:]`, without a branch; the new length."""
    _, _, features = context.codegen().magic_tuple()
    if "+avx512f" in features.split(","):
        byte = builder.trunc(bits, ir.IntType(LANES))
        compress = f"llvm.x86.avx512.mask.compress.v{LANES}f64"
        packed = _call(builder, compress, values, values, builder.bitcast(byte, _FLAGS))
        address = builder.bitcast(_address(context, builder, row, length), _VECTOR.as_pointer())
        builder.store(packed, address, align=8)
        return builder.add(length, builder.ctpop(builder.zext(byte, _INTEGER)))
    if "+avx2" in features.split(","):
        for first in (0, _HALF):
            some = builder.and_(builder.lshr(bits, _INTEGER(first)), _INTEGER((1 << _HALF) - 1))
            address = builder.bitcast(_address(context, builder, row, length), _WORDS.as_pointer())
            builder.store(_packed_half(builder, values, first, some), address, align=8)
            length = builder.add(length, builder.ctpop(some))
        return length
    for lane in range(LANES):
        value = builder.extract_element(values, _INDEX(lane))
        builder.store(value, _address(context, builder, row, length))
        length = builder.add(length, builder.and_(builder.lshr(bits, _INTEGER(lane)), _INTEGER(1)))
    return length
