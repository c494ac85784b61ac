"""`colorsum export --tensors` for sextets, epsilons, complex sums and no color at all."""

import ctypes
from ctypes import byref, c_int, c_size_t, c_void_p

import exported as umami
import numpy as np
from tensor_texts import assert_close, explicit, random_complex

from colorsum.cli.main import main

LISTS = [
    ["K6(3,1,10000) T(4,10000,2)", "K6(3,2,k) T(4,k,1)"],
    ["T6(1,2,3,4) + I T6(2,1,3,4)", "T6(3,4) Tr(1,2)"],
    ["EpsilonBar(k,1,2) T(4,k,3)", "EpsilonBar(k,1,3) T(4,k,2)", "EpsilonBar(k,2,3) T(4,k,1)"],
    ["1 ColorOne()"],
]


def test_sums_and_interferences_are_those_of_explicit_matrices(tmp_path):
    umami.require("cc")
    files = [tmp_path / f"{number}.txt" for number in range(len(LISTS))]
    for file, texts in zip(files, LISTS, strict=True):
        file.write_text("\n".join(texts))
    assert main(["export", "--tensors", *map(str, files), "-o", str(tmp_path)]) == 0
    c, handle = ctypes.CDLL(str(*tmp_path.glob("*.so"))), c_void_p()
    assert c.umami_initialize(byref(handle), b"") == umami.SUCCESS

    def call(function, flavor, *arrays):
        addresses = (c_void_p(array.ctypes.data) for array in arrays)
        assert (
            function(handle, c_int(flavor), c_size_t(len(arrays[0])), *addresses) == umami.SUCCESS
        )
        return arrays[-1]

    for flavor, texts in enumerate(LISTS):
        flat = np.array(
            [[1] if "ColorOne" in text else explicit(text, 3).ravel() for text in texts]
        )
        a, b = random_complex(2, 9, len(texts))
        x, y = a @ flat, b @ flat
        assert_close(call(c.colorsum_color_sum, flavor, a, np.zeros(9)), np.vecdot(x, x).real)
        assert_close(
            call(c.colorsum_interference, flavor, a, b, np.zeros(9, complex)), np.vecdot(x, y)
        )
