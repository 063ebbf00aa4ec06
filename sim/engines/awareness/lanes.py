"""A numba type for numbers side by side, one for each run or setup.

Arithmetic on `Lanes` is written like arithmetic on numbers, and LLVM lowers it to whatever vector instructions the
processor has. Whole numbers are unsigned and wrap. A yes or no for each lane is a *mask*, a lane of all ones or all
zeros: `a >= b` gives one, and `where` takes one.

Bytes that are widened to 16 bits change order, as `SIXTEEN_BIT_ORDER` says. AVX2 widens and narrows within each half
of a register, and keeping the order would double that work.

`minimum`, `like` and the functions of `rows_of` also take plain numbers, so that one source serves a single setup
too. These functions exist only inside compiled code.
"""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, njit, types
from numba.core import cgutils
from numba.extending import models, overload, register_model
from numpy.typing import NDArray

from sim.base.kernel_cache import CAN_CACHE

Vector = Any  # What the annotations of compiled functions call a value of the numba type.

# numba declares these with the typing context as a first argument, which callers never pass.
intrinsic: Callable[[Callable], Any] = extending.intrinsic

# For hot loops. They allocate nothing, and counting references to their arrays would cost more than their work.
_BARE: dict[str, Any] = {"error_model": "numpy", "_nrt": False}
compiled = njit(cache=CAN_CACHE, nogil=True, **_BARE)
inlined = njit(forceinline=True, **_BARE)

_INDEX = ir.IntType(32)
# The lane of 32 bytes that each 16-bit number stands for, and also the reverse.
SIXTEEN_BIT_ORDER = np.r_[0:8, 16:24, 8:16, 24:32]


class Lanes(types.Type):
    def __init__(self, dtype: types.Number, width: int) -> None:
        self.dtype, self.width = dtype, width
        self.is_float = isinstance(dtype, types.Float)
        super().__init__(f"Lanes({dtype}, {width})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        super().__init__(manager, lanes, ir.VectorType(manager.lookup(lanes.dtype).get_value_type(), lanes.width))


def _lanes_among(*kinds: types.Type) -> Any:
    return next((kind for kind in kinds if isinstance(kind, Lanes)), None)


def _spread(context: Any, builder: Any, value: Any, kind: types.Type, lanes: Lanes) -> Any:
    """The value as a vector: a plain number is copied into every lane."""
    if isinstance(kind, Lanes):
        return value
    blank = ir.Constant(context.get_value_type(lanes), ir.Undefined)
    first = builder.insert_element(blank, context.cast(builder, value, kind, lanes.dtype), _INDEX(0))
    return builder.shuffle_vector(first, blank, ir.Constant(ir.VectorType(_INDEX, lanes.width), None))


def _define(function: Callable, emit: Callable) -> None:
    """Makes a two-argument function work on lanes. `emit(builder, is_float, a, b)` writes its instructions."""

    @intrinsic
    def lowered(_: Any, a: Any, b: Any) -> Any:
        lanes = _lanes_among(a, b)

        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            vectors = (_spread(context, builder, *pair, lanes) for pair in zip(values, (a, b), strict=True))
            return emit(builder, lanes.is_float, *vectors)

        return lanes(a, b), generate

    @overload(function, strict=False)
    def choose(a: Any, b: Any) -> Any:
        return (lambda a, b: lowered(a, b)) if _lanes_among(a, b) else None


def _instruction(for_floats: str, for_integers: str) -> Callable:
    return lambda builder, is_float, a, b: getattr(builder, for_floats if is_float else for_integers)(a, b)


def _less(builder: Any, is_float: bool, a: Any, b: Any) -> Any:
    return (builder.fcmp_ordered if is_float else builder.icmp_unsigned)("<", a, b)


def _fenced(builder: Any, value: Any) -> Any:
    """Costs nothing, and keeps LLVM from reworking the value into a form that takes twice the instructions."""
    floats = ir.VectorType(ir.FloatType(), value.type.element.width * value.type.count // 32)
    name = f"llvm.arithmetic.fence.v{floats.count}f32"
    fence = cgutils.get_or_insert_function(builder.module, ir.FunctionType(floats, [floats]), name)
    return builder.bitcast(builder.call(fence, [builder.bitcast(value, floats)]), value.type)


def _mask(builder: Any, relation: str, a: Any, b: Any) -> Any:
    return builder.sext(builder.icmp_unsigned(relation, a, b), a.type)


def _high_product(builder: Any, is_float: bool, a: Any, b: Any) -> Any:
    bits = a.type.element.width
    wide = ir.VectorType(ir.IntType(2 * bits), a.type.count)
    product = builder.mul(builder.zext(a, wide), builder.zext(b, wide))
    return _fenced(builder, builder.trunc(builder.lshr(product, ir.Constant(wide, bits)), a.type))


def _standard(name: str) -> Callable:
    """One of LLVM's functions of two whole numbers."""

    def emit(builder: Any, is_float: bool, a: Any, b: Any) -> Any:
        full_name = f"llvm.{name}.v{a.type.count}i{a.type.element.width}"
        signature = ir.FunctionType(a.type, [a.type, a.type])
        return builder.call(cgutils.get_or_insert_function(builder.module, signature, full_name), [a, b])

    return emit


def _shuffled(builder: Any, a: Any, b: Any, order: Sequence[int]) -> Any:
    return builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(_INDEX, len(order)), list(map(int, order))))


def minimum(a: Vector, b: Vector) -> Vector:
    raise NotImplementedError


def maximum(a: Vector, b: Vector) -> Vector:
    raise NotImplementedError


def like(model: Vector, number: float) -> Vector:
    """The number, as the same kind of value as `model`."""
    raise NotImplementedError


def times(a: Vector, b: Vector) -> Vector:
    """The product of whole numbers that stand for fractions of their range, rounded down."""
    raise NotImplementedError


def signed_gap(a: Vector, b: Vector) -> Vector:
    """a - b, read as signed numbers, and held within their range."""
    raise NotImplementedError


def beyond(a: Vector, b: Vector) -> Vector:
    """a - b, or 0 if b is larger."""
    raise NotImplementedError


def halved(a: Vector, count: int) -> Vector:
    """Signed numbers, halved that many times and rounded down."""
    raise NotImplementedError


def lacks(a: Vector, flag: int) -> Vector:
    """A mask of the lanes in which that bit is 0."""
    raise NotImplementedError


_define(operator.add, _instruction("fadd", "add"))
_define(operator.sub, _instruction("fsub", "sub"))
_define(operator.mul, _instruction("fmul", "mul"))
_define(operator.truediv, _instruction("fdiv", ""))
_define(operator.and_, _instruction("", "and_"))
_define(operator.xor, _instruction("", "xor"))
_define(operator.or_, _instruction("", "or_"))
_define(operator.lshift, _instruction("", "shl"))
_define(operator.rshift, _instruction("", "lshr"))
_define(operator.ge, lambda build, is_float, a, b: _mask(build, ">=", a, b))
_define(minimum, lambda build, is_float, a, b: build.select(_less(build, is_float, a, b), a, b))
_define(maximum, lambda build, is_float, a, b: build.select(_less(build, is_float, b, a), a, b))
_define(like, lambda build, is_float, model, number: number)
_define(times, _high_product)
_define(signed_gap, _standard("ssub.sat"))
_define(beyond, _standard("usub.sat"))
_define(halved, _instruction("", "ashr"))
_define(lacks, lambda build, is_float, a, b: _mask(build, "==", build.and_(a, b), ir.Constant(a.type, None)))
overload(minimum, strict=False)(lambda a, b: None if _lanes_among(a, b) else lambda a, b: min(a, b))
overload(like, strict=False)(lambda a, b: None if _lanes_among(a, b) else lambda a, b: float(b))
overload(operator.invert, strict=False)(lambda a: (lambda a: a ^ -1) if _lanes_among(a) else None)


@intrinsic
def where(_: Any, mask: Any, yes: Any, no: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.xor(values[2], builder.and_(values[0], builder.xor(values[1], values[2])))

    return yes(mask, yes, no), generate


@intrinsic
def as_bits(_: Any, mask: Any) -> Any:
    """One number, made of each lane's top bit."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        flags = builder.icmp_signed("<", values[0], ir.Constant(values[0].type, None))
        return builder.zext(builder.bitcast(flags, ir.IntType(mask.width)), ir.IntType(64))

    return types.int64(mask), generate


@intrinsic
def first_bit(_: Any, bits: Any) -> Any:
    """The index of the lowest 1."""
    return bits(bits), lambda context, builder, signature, values: builder.cttz(values[0], cgutils.true_bit)


@intrinsic
def convert(_: Any, lanes: Any, dtype: Any) -> Any:
    """Whole numbers keep their low bits; floats are rounded towards 0, and must lie within ±2^31."""
    result = Lanes(dtype.instance_type, lanes.width)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        value, target, whole = values[0], context.get_value_type(result), ir.VectorType(_INDEX, lanes.width)
        value = builder.fptosi(value, whole) if lanes.is_float else builder.zext(value, whole)
        return builder.sitofp(value, target) if result.is_float else builder.trunc(value, target)

    return result(lanes, dtype), generate


@intrinsic
def look_up(_: Any, tables: Any, row: Any, indices: Any) -> Any:
    """`tables[row, index]` for each lane, from rows of 16 bytes. LLVM makes one shuffle of it."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        table = builder.load(_row_pointer(16, context, builder, signature, values), align=1)
        found = within = builder.and_(values[2], ir.Constant(values[2].type, 15))
        for lane in map(_INDEX, range(indices.width)):
            entry = builder.extract_element(table, builder.extract_element(within, lane))
            found = builder.insert_element(found, entry, lane)
        return _fenced(builder, found)

    return indices(tables, row, indices), generate


@intrinsic
def joined(_: Any, low: Any, high: Any) -> Any:
    """16-bit numbers from their low and high bytes, in `SIXTEEN_BIT_ORDER`."""
    result = Lanes(types.uint16, low.width)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        order = [lane + part * low.width for lane in SIXTEEN_BIT_ORDER for part in range(2)]
        return builder.bitcast(_shuffled(builder, values[0], values[1], order), context.get_value_type(result))

    return result(low, high), generate


@intrinsic
def narrowed(_: Any, wide: Any) -> Any:
    """Signed 16-bit numbers as signed bytes, held within their range and back in their own order."""
    result = Lanes(types.uint8, wide.width)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        value = values[0]
        for limit, bound in ("smin", 127), ("smax", -128):
            value = _standard(limit)(builder, False, value, ir.Constant(value.type, bound))
        value = builder.trunc(value, context.get_value_type(result))
        return _fenced(builder, _shuffled(builder, value, value, SIXTEEN_BIT_ORDER.tolist()))

    return result(wide), generate


@intrinsic
def in_halves(_: Any, words: Any) -> Any:
    """Each 32-bit number as two of 16 bits, the low one first."""
    result = Lanes(types.uint16, 2 * words.width)
    return result(words), lambda context, builder, _, values: builder.bitcast(values[0], context.get_value_type(result))


def picking(*indices: int) -> Callable[[Vector, Vector], Vector]:
    """A function that picks these lanes out of two vectors, numbered through."""

    @intrinsic
    def pick(_: Any, a: Any, b: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return _shuffled(builder, values[0], values[1], indices)

        return Lanes(a.dtype, len(indices))(a, b), generate

    return pick


def _row_pointer(width: int, context: Any, builder: Any, signature: Any, values: Any, stride: int = 0) -> Any:
    array = context.make_array(signature.args[0])(context, builder, values[0])
    row = context.cast(builder, values[1], signature.args[1], types.intp)
    first = cgutils.gep(builder, array.data, builder.mul(row, row.type(stride or width)))
    return builder.bitcast(first, context.get_value_type(Lanes(signature.args[0].dtype, width)).as_pointer())


@intrinsic
def from_bits(_: Any, bits: Any) -> Any:
    """A mask of bytes, with a lane for each bit of the number."""
    result = Lanes(types.uint8, bits.bitwidth)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        flags = builder.bitcast(values[0], ir.VectorType(ir.IntType(1), result.width))
        return builder.sext(flags, context.get_value_type(result))

    return result(bits), generate


def loader_by_offset(width: int) -> Callable[[Any, Any], Vector]:
    """`load(array, offset)`, where the offset is a row's number times the width. That saves an instruction."""

    @intrinsic
    def load_at(_: Any, array: Any, offset: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return builder.load(_row_pointer(width, context, builder, signature, values, stride=1), align=1)

        return Lanes(array.dtype, width)(array, offset), generate

    return load_at


def aligned(shape: tuple[int, ...], dtype: type) -> NDArray:
    """Zeros that start on a cache line, so that no row of lanes straddles two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    spare = np.zeros(size + 64, np.uint8)
    return spare[-spare.ctypes.data % 64 :][:size].view(dtype).reshape(shape)


def rows_of(width: int) -> tuple[Callable[[Any, Any], Vector], Callable[[Any, Any, Vector], None]]:
    """`load(array, row)` and `store(array, row, value)`: lanes of a C-ordered [row, width] array, or numbers."""

    @intrinsic
    def load_row(_: Any, array: Any, row: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return builder.load(_row_pointer(width, context, builder, signature, values), align=1)

        return Lanes(array.dtype, width)(array, row), generate

    @intrinsic
    def store_row(_: Any, array: Any, row: Any, lanes: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            builder.store(values[2], _row_pointer(width, context, builder, signature, values), align=1)

        return types.void(array, row, Lanes(array.dtype, width)), generate

    def load(array: Any, row: Any) -> Vector:
        raise NotImplementedError

    def store(array: Any, row: Any, value: Vector) -> None:
        raise NotImplementedError

    @overload(load, strict=False)
    def choose_load(array: Any, row: Any) -> Any:
        if array.ndim == 1:
            return lambda array, row: array[row]
        return (lambda array, row: load_row(array, row)) if array.layout == "C" else None

    @overload(store, strict=False)
    def choose_store(array: Any, row: Any, value: Any) -> Any:
        if array.ndim == 1:
            return lambda array, row, value: operator.setitem(array, row, value)
        return (lambda array, row, value: store_row(array, row, value)) if array.layout == "C" else None

    return load, store
