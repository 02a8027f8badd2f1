"""A numba type of float32 lanes, held in the processor's vector registers.

The compiler's own vectoriser sends every step of such short loops through memory, and is twice as slow. LLVM
maps these operations to whatever the processor has. numba's cache does not see edits to this file: after one,
delete `__pycache__`.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils, codegen, config
from numba.extending import models, overload, register_model

intrinsic: Any = extending.intrinsic  # its own annotation would count the typing context as an argument

_CONFIG: Any = config  # it gains its names as it is imported
_FEATURES = (_CONFIG.CPU_FEATURES or "") if _CONFIG.CPU_NAME else codegen.get_host_cpu_features()
LANES = 32 if "+avx512f" in _FEATURES.split(",") else 16  # two of the processor's vectors
_FLOATS, _INTEGERS = ir.VectorType(ir.FloatType(), LANES), ir.VectorType(ir.IntType(32), LANES)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, front_type: Any) -> None:
        super().__init__(manager, front_type, _FLOATS)


_lanes = _LanesType()


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), _FLOATS.as_pointer())


@intrinsic
def load(typing_context: Any, array: Any, index: Any) -> Any:
    """The lanes from a flat index of a contiguous float32 array."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, array, *arguments), align=4)

    return _lanes(array, types.intp), generate


@intrinsic
def store(typing_context: Any, array: Any, index: Any, values: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, array, *arguments[:2]), align=4)

    return types.void(array, types.intp, _lanes), generate


def _spread(context: Any, builder: Any, value: Any, value_type: Any) -> Any:
    if value_type == _lanes:
        return value
    single = context.cast(builder, value, value_type, types.float32)
    first = builder.insert_element(_FLOATS(None), single, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _INTEGERS(None))


@intrinsic
def spread(typing_context: Any, value: Any) -> Any:
    """The same number in every lane."""
    return _lanes(value), lambda context, builder, signature, arguments: _spread(context, builder, arguments[0], value)


@intrinsic
def square_root(typing_context: Any, values: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(_FLOATS, [_FLOATS])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.sqrt.v{LANES}f32"), arguments)

    return _lanes(_lanes), generate


def _lanewise(emit: Callable[[Any, Any, Any], Any]) -> Any:
    """An operation on two operands, each of them lanes or a number."""

    @intrinsic
    def operation(typing_context: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return emit(
                builder, *(_spread(context, builder, *pair) for pair in zip(arguments, signature.args, strict=True))
            )

        return _lanes(left, right), generate

    return operation


def _define(symbol: Any, instruction: str) -> None:
    operation = _lanewise(lambda builder, a, b: getattr(builder, instruction)(a, b, flags=["contract"]))
    overload(symbol)(lambda a, b: (lambda a, b: operation(a, b)) if _lanes in (a, b) else None)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")


def _bits(builder: Any, values: Any) -> Any:
    return builder.bitcast(values, _INTEGERS)


def _emit_add_to_exponent(builder: Any, values: Any, low_bits: Any) -> Any:
    shifted = builder.shl(_bits(builder, low_bits), _INTEGERS([23] * LANES))
    return builder.bitcast(builder.add(_bits(builder, values), shifted), _FLOATS)


def _emit_exponent_gap(builder: Any, values: Any, base: Any) -> Any:
    gap = builder.sub(_bits(builder, values), _bits(builder, base))
    return builder.sitofp(builder.ashr(gap, _INTEGERS([23] * LANES)), _FLOATS)


maximum = _lanewise(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))  # b if a is NaN
add_to_exponent = _lanewise(_emit_add_to_exponent)  # a * 2 ** (the integer in the low bits of b)
exponent_gap = _lanewise(_emit_exponent_gap)  # floor(log2(a / b)), where b is a power of two
