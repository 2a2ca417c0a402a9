"""CUDA arrays, from a DLPack producer that holds just enough of the protocol."""

import ctypes as c
import multiprocessing
import pickle
import re
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import s3q

DEVICES = len(s3q.system_info().cuda_devices)
pytestmark = pytest.mark.skipif(DEVICES == 0, reason="no CUDA device")

DL_CUDA, DL_FLOAT, DL_COMPLEX, MEMCPY_DEFAULT = 2, 2, 5, 4


class Tensor(c.Structure):
    """DLManagedTensor."""

    _fields_ = [
        ("data", c.c_void_p),
        ("device", c.c_int32 * 2),
        ("ndim", c.c_int32),
        ("code", c.c_uint8),
        ("bits", c.c_uint8),
        ("lanes", c.c_uint16),
        ("shape", c.POINTER(c.c_int64)),
        ("strides", c.POINTER(c.c_int64)),
        ("byte_offset", c.c_uint64),
        ("context", c.c_void_p),
        ("deleter", c.c_void_p),
    ]


def cuda(function, *arguments):
    runtime = re.search(r"/\S*libcudart\.so\S*", Path("/proc/self/maps").read_text())[0]
    assert getattr(c.CDLL(runtime), function)(*arguments) == 0


def python_api(name, result, *arguments):
    return c.PYFUNCTYPE(result, *arguments)((name, c.pythonapi))


def current_device():
    current = c.c_int(-1)
    cuda("cudaGetDevice", c.byref(current))
    return current.value


class Producer:
    def __init__(self, host, device=0):
        self.streams = []
        pointer = c.c_void_p()
        cuda("cudaSetDevice", device)
        cuda("cudaMalloc", c.byref(pointer), c.c_size_t(host.nbytes))
        cuda(
            "cudaMemcpy",
            pointer,
            c.c_void_p(host.ctypes.data),
            c.c_size_t(host.nbytes),
            MEMCPY_DEFAULT,
        )
        cuda("cudaDeviceSynchronize")
        cuda("cudaSetDevice", 0)
        sizes = c.c_int64 * host.ndim
        code = DL_COMPLEX if host.dtype.kind == "c" else DL_FLOAT
        strides = sizes(*(stride // host.itemsize for stride in host.strides))
        self.tensor = Tensor(
            pointer,
            (DL_CUDA, device),
            host.ndim,
            code,
            8 * host.itemsize,
            1,
            sizes(*host.shape),
            strides,
        )

    def __dlpack_device__(self):
        return tuple(self.tensor.device)

    def __dlpack__(self, *, stream):
        if current_device() != self.tensor.device[1]:  # as PyTorch does
            raise BufferError("the array's device is not current")
        self.streams.append(stream)
        make = python_api("PyCapsule_New", c.py_object, c.c_void_p, c.c_char_p, c.c_void_p)
        return make(c.addressof(self.tensor), b"dltensor", None)

    def __del__(self):
        cuda("cudaFree", c.c_void_p(self.tensor.data))


def from_dlpack(array):
    """What a library's function of this name would make: here its device, and a host copy."""
    capsule = array.__dlpack__()
    tensor = Tensor.from_address(
        python_api("PyCapsule_GetPointer", c.c_void_p, c.py_object, c.c_char_p)(
            capsule, b"dltensor"
        )
    )
    host = np.empty(tensor.shape[: tensor.ndim], complex if tensor.code == DL_COMPLEX else float)
    cuda(
        "cudaMemcpy",
        c.c_void_p(host.ctypes.data),
        c.c_void_p(tensor.data),
        c.c_size_t(host.nbytes),
        MEMCPY_DEFAULT,
    )
    return tuple(tensor.device), host


POINTS = np.array([[[1.001, 0, 0]], [[0, 0, 3]]])


@pytest.mark.parametrize("device", range(DEVICES))
def test_the_result_stays_on_the_arrays_device(ball, device):
    density, points = Producer(np.ones(160, complex), device), Producer(POINTS, device)
    place, wave = s3q.evaluate(ball, "helmholtz-single", density, points, wavenumber=1)
    r = np.linalg.norm(POINTS, axis=-1)
    assert_allclose(wave, np.sin(1) * np.exp(1j * r) / r, atol=1e-8, strict=True)
    assert place == (DL_CUDA, device) and density.streams == points.streams == [1]
    assert current_device() == 0


def test_normals_lie_on_the_device_with_their_targets(ball):
    density, points = Producer(np.ones(160), 0), Producer(POINTS, 0)
    plan = s3q.Plan(ball, "laplace-single", output="normal_derivative")
    plan.set_targets(points, normals=points)
    assert_allclose(plan.evaluate(density)[1], -1 / np.sum(POINTS**2, axis=-1), atol=1e-8)
    with pytest.raises(s3q.InputError, match="must lie where the targets do"):
        plan.set_targets(points, normals=POINTS)


@pytest.mark.parametrize("kind", [s3q.SurfaceOperator, s3q.fmm.SurfaceOperator])
def test_an_operator_takes_and_returns_device_arrays(kind):
    scene, surface = s3q.Scene(), s3q.Surface(s3q.Shape.spheroid(1, 1), 4, 4)
    for x in (0, 4, 40):
        scene.add(surface, (x, 0, 0))
    layer = kind(scene, "stokes-double", side="interior", tolerance=1e-3, acceleration="always")
    ones = Producer(np.ones((48, 3)), DEVICES - 1)
    for (place, found), shape in [(layer.apply(ones), (48, 3)), (layer @ ones, 144)]:
        assert place == (DL_CUDA, DEVICES - 1)
        assert_allclose(found, np.full(shape, -1.0), rtol=0, atol=1e-3, strict=True)


def test_a_plan_takes_its_device_targets_into_a_pickle(ball):
    plan = s3q.Plan(ball, "laplace-single")
    plan.set_targets(Producer(POINTS, DEVICES - 1))
    found = pickle.loads(pickle.dumps(plan)).evaluate(np.ones(160))
    assert_allclose(found, 1 / np.linalg.norm(POINTS, axis=-1), atol=1e-8, strict=True)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")  # of any fork beside threads
def test_a_forked_child_takes_the_cpu(ball):
    def check(plan, backend):
        plan.set_targets([0, 0, 2])
        assert_allclose(plan.evaluate(np.ones(160)), 0.5, atol=1e-8)
        assert plan.report.backend == backend
        assert ("forked" in plan.report.why_no_cuda) == (backend == "cpu")

    def work():
        check(inherited, "cpu")
        check(s3q.Plan(ball, "laplace-single"), "cpu")
        with pytest.raises(s3q.Error, match="initialization error.*spawn"):
            s3q.Plan(ball, "laplace-single", backend="cuda")

    inherited = s3q.Plan(ball, "laplace-single")
    check(inherited, "cuda")
    child = multiprocessing.get_context("fork").Process(target=work, daemon=True)
    child.start()
    child.join(60)
    assert child.exitcode == 0


def test_host_and_device_arrays_mix(ball):
    ones, inside = np.ones((160, 3)), np.array([[0, 0.5, 0.5]])
    assert_allclose(
        s3q.evaluate(ball, "stokes-double", Producer(ones), inside)[1], -ones[:1], atol=1e-8
    )
    assert_allclose(
        s3q.evaluate(ball, "stokes-double", ones, Producer(inside, DEVICES - 1)),
        -ones[:1],
        atol=1e-8,
    )


def test_what_would_need_a_copy_is_refused(ball):
    for density in (
        np.ones((160, 3), "f4"),
        np.ones((160, 3), complex),
        np.ones((160, 3), order="F"),
    ):
        with pytest.raises(s3q.InputError, match="C-contiguous float64"):
            s3q.evaluate(ball, "stokes-single", Producer(density), POINTS)
    with pytest.raises(s3q.InputError, match="CUDA back end"):
        s3q.evaluate(ball, "laplace-single", Producer(np.ones(160)), POINTS, backend="cpu")
