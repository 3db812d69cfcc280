"""For compiled code: one number for each signal of a group, held in the processor's vector registers.

numba can vectorise a plain loop over signals, but it then checks the arrays for overlap at every short loop and keeps
each running sum in memory. With this type the filter is written as if for one signal, and has neither cost. LLVM splits
it into whatever registers the processor has.

numba's cache watches only kernel.py. After a change here or to `GROUP`, delete this folder's __pycache__.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types

from nirspeak.decoding.kalman.groups import GROUP

_VECTOR = ir.VectorType(ir.DoubleType(), GROUP)
_ROWS = types.Array(types.float64, 2, "C")
_intrinsic: Callable[[Callable[..., Any]], Callable[..., Any]] = extending.intrinsic


class Lanes(types.Type):  # type: ignore[misc]
    """`GROUP` floats, which +, -, * and / treat side by side."""


_LANES = Lanes("Lanes")
extending.register_model(Lanes)(lambda manager, kind: extending.models.PrimitiveModel(manager, kind, _VECTOR))


def _address(context: Any, builder: Any, rows: Any, row: Any) -> Any:
    first = context.make_array(_ROWS)(context, builder, rows).data
    return builder.gep(builder.bitcast(first, _VECTOR.as_pointer()), [row])


@_intrinsic
def load(_: Any, rows: Any, row: Any) -> Any:
    """A row of a contiguous (row, GROUP) array. As elsewhere in compiled code, bounds are not checked."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, *arguments), align=8)

    return _LANES(_ROWS, types.intp), generate


@_intrinsic
def store(_: Any, rows: Any, row: Any, lanes: Any) -> Any:
    """Replaces such a row."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, *arguments[:2]), align=8)

    return types.void(_ROWS, types.intp, _LANES), generate


@_intrinsic
def spread(_: Any, number: Any) -> Any:
    """The same number for every signal."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        first = builder.insert_element(_VECTOR(None), arguments[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), GROUP)(None))

    return _LANES(types.float64), generate


def _define(operation: Callable[..., Any], instruction: str) -> None:
    """Makes a Python operator mean an LLVM instruction. A product and a sum may be fused into one."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return getattr(builder, instruction)(*arguments, flags=("contract",))

    def result_type(_: Any) -> Any:
        return lambda left, right: _LANES if left == right == _LANES else None

    extending.type_callable(operation)(result_type)
    extending.lower_builtin(operation, Lanes, Lanes)(generate)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")
