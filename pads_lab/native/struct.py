"""Objects with named numbers and arrays that Python and kernels share.

A kernel sees a struct as one pointer to a block of 64-bit words. Python owns the arrays, so reading a field counts no
references, and passing a struct to a plug-in costs as much as passing an integer.
"""

from functools import cache
from typing import Annotated, Any, ClassVar, TypeAlias, get_args, get_origin

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    unbox,
)
from numba.np.arrayobj import populate_array

Fields: TypeAlias = tuple[tuple[str, Any], ...]
WORD = ir.IntType(64)
_SCALARS = {bool: types.boolean, int: types.int64, float: types.float64}


class StructType(types.Type):
    """A number takes one word. An array takes one for its address and one for each dimension."""

    def __init__(self, name: str, fields: Fields) -> None:
        self.fields, self.kinds, self.offsets, self.words = fields, dict(fields), {}, 0
        for field, kind in fields:
            self.offsets[field] = self.words
            self.words += 1 + getattr(kind, "ndim", 0)
        super().__init__(name)

    @property
    def key(self) -> Any:
        return self.name, self.fields

    @property
    def mangling_args(self) -> Any:
        return self.name, [kind for _, kind in self.fields]


class _Field:
    def __init__(self, name: str, layout: StructType) -> None:
        self.name, self.kind, self.offset = name, layout.kinds[name], layout.offsets[name]
        self.is_array = isinstance(self.kind, types.Array)

    def __get__(self, struct: "Struct", _owner: type) -> Any:
        if self.is_array:
            return struct.__dict__[self.name]
        return (struct._floats if self.kind is types.float64 else struct._words).item(self.offset)

    def __set__(self, struct: "Struct", value: Any) -> None:
        if not self.is_array:
            (struct._floats if self.kind is types.float64 else struct._words)[self.offset] = value
            return
        if kind_of(value) != self.kind:
            raise TypeError(f"{self.name} must be a contiguous {self.kind}")
        struct.__dict__[self.name] = value
        struct._words[self.offset : self.offset + 1 + value.ndim] = value.ctypes.data, *value.shape


class Struct:
    """Subclasses annotate their fields: int, float, an array alias, or `Annotated[alias, dimensions]`.

    A field called `tally` holds the counts of a `native.work.Tally`. Each call from Python that passes the struct to a
    kernel is counted there.
    """

    _numba_type_: ClassVar[StructType]

    def __init_subclass__(cls, fields: Fields | None = None) -> None:
        if fields is None:
            fields = tuple((name, _annotated_kind(hint)) for name, hint in cls.__annotations__.items())
        cls._numba_type_ = StructType(cls.__name__, fields)
        for name, _ in fields:
            setattr(cls, name, _Field(name, cls._numba_type_))

    def __init__(self, **values: Any) -> None:
        self._words = np.zeros(self._numba_type_.words + 1, dtype=np.int64)
        self._floats = self._words.view(np.float64)
        self._address = self._words.ctypes.data
        for name, value in values.items():
            setattr(self, name, value)


def _annotated_kind(hint: Any) -> Any:
    if hint in _SCALARS:
        return _SCALARS[hint]
    alias, dimensions = get_args(hint) if get_origin(hint) is Annotated else (hint, 1)
    while not isinstance(alias, type):
        alias = get_args(alias)[-1]
    return _array_kind(np.dtype(alias), dimensions)


@cache
def _array_kind(dtype: np.dtype[Any], dimensions: int) -> Any:
    return types.Array(from_dtype(dtype), dimensions, "C")


def kind_of(value: object) -> Any:
    """The type of the field that can hold `value`, or None if no field can."""
    if isinstance(value, np.ndarray):
        usable = value.ndim and value.flags.c_contiguous and value.dtype.kind in "biuf"
        return _array_kind(value.dtype, value.ndim) if usable else None
    return _SCALARS.get(type(value.item() if isinstance(value, np.generic) else value))


@cache
def _struct_class(name: str, fields: Fields) -> type[Struct]:
    return type(name, (Struct,), {}, fields=fields)


def pack(name: str, values: dict[str, Any]) -> Struct:
    """A struct of those `values` that a field can hold."""
    fields = tuple((field, kind) for field, value in values.items() if (kind := kind_of(value)) is not None)
    return _struct_class(name, fields)(**{field: values[field] for field, _ in fields})


@register_model(StructType)
class _StructModel(models.PrimitiveModel):
    def __init__(self, manager: Any, layout: StructType) -> None:
        super().__init__(manager, layout, WORD.as_pointer())


@unbox(StructType)
def _unbox(layout: StructType, struct: Any, c: Any) -> NativeValue:
    number = c.pyapi.object_getattr_string(struct, "_address")
    address = c.pyapi.long_as_longlong(number)
    c.pyapi.decref(number)
    words = c.builder.inttoptr(address, WORD.as_pointer())
    if "tally" in layout.offsets:
        calls = c.builder.inttoptr(c.builder.load(c.builder.gep(words, [WORD(layout.offsets["tally"])])), words.type)
        with c.builder.if_then(cgutils.is_not_null(c.builder, calls)):
            c.builder.store(c.builder.add(c.builder.load(calls), WORD(1)), calls)
    return NativeValue(words)


@infer_getattr
class _Attributes(AttributeTemplate):
    key = StructType

    def generic_resolve(self, layout: StructType, name: str) -> Any:
        return layout.kinds.get(name)


def _scalar_slot(builder: Any, layout: StructType, struct: Any, name: str) -> tuple[Any, Any]:
    slot = builder.gep(struct, [WORD(layout.offsets[name])])
    if layout.kinds[name] == types.float64:
        return builder.bitcast(slot, ir.DoubleType().as_pointer()), types.float64
    return slot, types.int64


@lower_getattr_generic(StructType)
def _get(context: Any, builder: Any, layout: StructType, struct: Any, name: str) -> Any:
    kind = layout.kinds[name]
    if not isinstance(kind, types.Array):
        slot, stored = _scalar_slot(builder, layout, struct, name)
        return context.cast(builder, builder.load(slot), stored, kind)
    address, *shape = (
        builder.load(builder.gep(struct, [WORD(layout.offsets[name] + word)])) for word in range(1 + kind.ndim)
    )
    strides = [WORD(context.get_abi_sizeof(context.get_data_type(kind.dtype)))]
    for extent in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], extent))
    array = context.make_array(kind)(context, builder)
    data = builder.inttoptr(address, array.data.type)
    populate_array(array, data, cgutils.pack_array(builder, shape), strides, strides[-1], meminfo=None)
    return array._getvalue()


@lower_setattr_generic(StructType)
def _set(context: Any, builder: Any, signature: Any, args: Any, name: str) -> None:
    layout, given = signature.args
    if isinstance(layout.kinds[name], types.Array):
        raise TypeError(f"compiled code can change the items of {name}, but cannot replace the array")
    slot, stored = _scalar_slot(builder, layout, args[0], name)
    builder.store(context.cast(builder, args[1], given, stored), slot)
