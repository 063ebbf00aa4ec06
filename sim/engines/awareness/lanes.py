"""A numba type for 64 numbers side by side, one for each run.

Arithmetic on `Lanes` is written like arithmetic on numbers, and LLVM lowers it to whatever vector
instructions the processor has. A yes or no for each lane is a plain uint64, a *mask*: `a < b` gives one, and
`where` takes one. Nothing is fused or reordered, so every processor computes the same bits.

`load`, `store`, `minimum` and `like` also take plain numbers, so that one source serves a single scenario too.
These functions exist only inside compiled code.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, njit, types
from numba.core import cgutils
from numba.extending import models, overload, register_model

WIDTH = 64
Vector = Any  # What the annotations of compiled functions call a value of the numba type.

# numba declares these with the typing context as a first argument, which callers never pass.
intrinsic: Callable[[Callable], Any] = extending.intrinsic

_INDEX = ir.IntType(32)
_MASK = ir.VectorType(ir.IntType(1), WIDTH)


class Lanes(types.Type):
    def __init__(self, dtype: types.Number) -> None:
        self.dtype = dtype
        self.is_float = isinstance(dtype, types.Float)
        super().__init__(f"Lanes({dtype})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        super().__init__(manager, lanes, ir.VectorType(manager.lookup(lanes.dtype).get_value_type(), WIDTH))


def _lanes_among(*kinds: types.Type) -> Any:
    return next((kind for kind in kinds if isinstance(kind, Lanes)), None)


def _spread(context: Any, builder: Any, value: Any, kind: types.Type, lanes: Lanes) -> Any:
    """The value as a vector: a plain number is copied into every lane."""
    if isinstance(kind, Lanes):
        return value
    blank = ir.Constant(context.get_value_type(lanes), ir.Undefined)
    first = builder.insert_element(blank, context.cast(builder, value, kind, lanes.dtype), _INDEX(0))
    return builder.shuffle_vector(first, blank, ir.Constant(ir.VectorType(_INDEX, WIDTH), None))


def _define(function: Callable, emit: Callable, result: types.Type | None = None) -> None:
    """Makes a two-argument function work on lanes. `emit(builder, is_float, a, b)` writes its instructions."""

    @intrinsic
    def lowered(_: Any, a: Any, b: Any) -> Any:
        lanes = _lanes_among(a, b)

        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            vectors = (_spread(context, builder, *pair, lanes) for pair in zip(values, (a, b), strict=True))
            return emit(builder, lanes.is_float, *vectors)

        return (result or lanes)(a, b), generate

    @overload(function, strict=False)
    def choose(a: Any, b: Any) -> Any:
        return (lambda a, b: lowered(a, b)) if _lanes_among(a, b) else None


def _instruction(for_floats: str, for_integers: str) -> Callable:
    return lambda builder, is_float, a, b: getattr(builder, for_floats if is_float else for_integers)(a, b)


def _less(builder: Any, is_float: bool, a: Any, b: Any) -> Any:
    return (builder.fcmp_ordered if is_float else builder.icmp_unsigned)("<", a, b)


def minimum(a: Vector, b: Vector) -> Vector:
    raise NotImplementedError


def like(model: Vector, number: float) -> Vector:
    """The number, as the same kind of value as `model`."""
    raise NotImplementedError


_define(operator.add, _instruction("fadd", "add"))
_define(operator.sub, _instruction("fsub", "sub"))
_define(operator.mul, _instruction("fmul", "mul"))
_define(operator.xor, _instruction("", "xor"))
_define(operator.or_, _instruction("", "or_"))
_define(operator.lshift, _instruction("", "shl"))
_define(operator.rshift, _instruction("", "lshr"))
_define(operator.lt, lambda build, *rest: build.bitcast(_less(build, *rest), ir.IntType(WIDTH)), types.uint64)
_define(minimum, lambda build, is_float, a, b: build.select(_less(build, is_float, a, b), a, b))
_define(like, lambda build, is_float, model, number: number)
overload(minimum, strict=False)(lambda a, b: None if _lanes_among(a, b) else lambda a, b: min(a, b))
overload(like, strict=False)(lambda a, b: None if _lanes_among(a, b) else lambda a, b: float(b))


@intrinsic
def where(_: Any, mask: Any, yes: Any, no: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(builder.bitcast(values[0], _MASK), values[1], values[2])

    return yes(types.uint64, yes, no), generate


@intrinsic
def truncate(_: Any, floats: Any) -> Any:
    """Floats from 0 to 2^31, rounded down to integers."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.fptosi(values[0], ir.VectorType(_INDEX, WIDTH))

    return Lanes(types.uint32)(floats), generate


def _row_pointer(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, values[0])
    row = context.cast(builder, values[1], signature.args[1], types.intp)
    first = cgutils.gep(builder, array.data, builder.mul(row, row.type(WIDTH)))
    return builder.bitcast(first, context.get_value_type(Lanes(signature.args[0].dtype)).as_pointer())


@intrinsic
def _load_row(_: Any, array: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_row_pointer(context, builder, signature, values), align=4)

    return Lanes(array.dtype)(array, row), generate


@intrinsic
def _store_row(_: Any, array: Any, row: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _row_pointer(context, builder, signature, values), align=4)

    return types.void(array, row, Lanes(array.dtype)), generate


def load(array: Any, row: Any) -> Vector:
    """`array[row]`: lanes from a C-ordered [row, 64] array, or a number from a flat one."""
    raise NotImplementedError


def store(array: Any, row: Any, value: Vector) -> None:
    raise NotImplementedError


@overload(load, strict=False)
def _load(array: Any, row: Any) -> Any:
    if array.ndim == 1:
        return lambda array, row: array[row]
    return (lambda array, row: _load_row(array, row)) if array.layout == "C" else None


@overload(store, strict=False)
def _store(array: Any, row: Any, value: Any) -> Any:
    if array.ndim == 1:
        return lambda array, row, value: operator.setitem(array, row, value)
    return (lambda array, row, value: _store_row(array, row, value)) if array.layout == "C" else None


@njit(inline="always")
def draw(state: tuple[Vector, ...], chance: Vector) -> tuple[tuple[Vector, ...], Any]:
    """The next state, and a mask that holds in each lane with that lane's chance, to within 2^-30.

    Every lane has its own xoshiro128++ generator (Blackman and Vigna, 2021).
    """
    a, b, c, d = state
    total = a + d
    bits = ((total << 7) | (total >> 25)) + a
    c, d = c ^ a, d ^ b
    state = a ^ d, b ^ c, c ^ (b << 9), (d << 11) | (d >> 21)
    return state, (bits >> 2) < truncate(chance * 2.0**30)
