"""CUDA arrays, which come and go by DLPack."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Protocol, TypeGuard

from . import _arrays, _core
from ._arrays import Dimensions
from ._calls import Progress, listener
from ._errors import InputError

_CUDA_DEVICE_TYPES = (2, 13)  # DLPack's kDLCUDA and kDLCUDAManaged
_DEFAULT_STREAM = 1  # CUDA's legacy one, as __dlpack__ numbers it


class DLPackArray(Protocol):
    def __dlpack__(self, *, stream: int) -> object: ...
    def __dlpack_device__(self) -> tuple[int, int]: ...


def device_of(array: Any) -> int | None:  # noqa: ANN401
    """None unless it lies on one CUDA device. NumPy gathers an array that lies on several."""
    try:
        kind, device = array.__dlpack_device__()
    except (AttributeError, BufferError):
        return None
    return int(device) if kind in _CUDA_DEVICE_TYPES else None


def is_on_device(array: object) -> TypeGuard[DLPackArray]:
    return device_of(array) is not None


def borrow(array: DLPackArray, name: str, is_complex: bool) -> _core.DeviceArray:
    """The producer makes the current device's default stream wait for the array's pending work."""
    try:
        view = _core.DeviceArray(array.__dlpack__(stream=_DEFAULT_STREAM))
    except (BufferError, RuntimeError) as error:
        raise InputError(
            f"{name}: the CUDA array's own library will not share it: {error}"
        ) from None
    if not (view.is_complex() if is_complex else view.is_real()) or not view.is_contiguous():
        dtype = "complex128" if is_complex else "float64"
        raise InputError(
            f"{name}: a CUDA array is never converted, so it must be C-contiguous {dtype}"
        )
    return view


def of_same_kind(result: object, model: object) -> object:
    """As an array of the model's library, if that has a from_dlpack."""
    if hasattr(model, "__array_namespace__"):
        library = model.__array_namespace__()
        return library.from_dlpack(result)
    for kind in type(model).__mro__:
        library = sys.modules.get(kind.__module__.partition(".")[0])
        if library is not None and hasattr(library, "from_dlpack"):
            return library.from_dlpack(result)
    return result


@contextmanager
def current(device: int | None) -> Iterator[None]:
    before = None if device is None else _core.use_device(device)
    try:
        yield
    finally:
        if before is not None:
            _core.return_to_device(before)


def evaluate(
    engine: _core.Plan | _core.SurfaceOperator,
    kernel: _core.Kernel,
    nodes: int,
    density: DLPackArray,
    dimensions: Dimensions,
    progress: Progress,
) -> tuple[object, _core.Report]:
    """On the density's device, with a result of the density's own kind."""
    with current(device_of(density)):
        view = borrow(density, "the density", kernel.is_complex())
        _arrays.check_density_shape(tuple(view.shape()), nodes, kernel.components())
        result, report = _core.evaluate_on_device(engine, view, dimensions, listener(progress))
        return of_same_kind(result, density), report
