"""Random numbers for compiled loops, with one independent stream a run."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from numeric.arrays import Floats, Ints
from numeric.runtime.compiling import cached, inline, lean

U = np.uint64
Stream = tuple[U, U, U, U]  # held in registers while a loop runs


def stream_key(seed: int, *purpose: int) -> Ints:
    """Four words from which the streams of one purpose are made."""
    return np.random.SeedSequence(seed, spawn_key=purpose).generate_state(4, np.uint64)


@inline
def _mixed(word: U) -> U:
    """The SplitMix64 finaliser."""
    word = (word ^ (word >> U(30))) * U(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> U(27))) * U(0x94D049BB133111EB)
    return word ^ (word >> U(31))


@lean
def seed_stream(words: Ints, key: Ints, run: int) -> None:
    """Give a run its own place among the generator's 2^256 states."""
    for word in range(4):
        words[word] = _mixed(key[word] + U(run) * U(0x9E3779B97F4A7C15))


@inline
def taken(words: Ints) -> Stream:
    return words[0], words[1], words[2], words[3]


@inline
def put_back(words: Ints, stream: Stream) -> None:
    words[0], words[1], words[2], words[3] = stream


@inline
def draw(stream: Stream) -> tuple[U, Stream]:
    """64 bits from xoshiro256++ (Blackman and Vigna)."""
    a, b, c, d = stream
    total = a + d
    bits = ((total << U(23)) | (total >> U(41))) + a
    c, d = c ^ a, d ^ b
    return bits, (a ^ d, b ^ c, c ^ (b << U(17)), (d << U(45)) | (d >> U(19)))


@inline
def unit(bits: U) -> float:
    """Uniform on [0, 1)."""
    return np.int64(bits >> U(11)) * 2.0**-53


@lean
def uniform(words: Ints) -> float:
    bits, stream = draw(taken(words))
    put_back(words, stream)
    return unit(bits)


@intrinsic
def below(context: Any, bits: Any, count: Any) -> Any:
    """A uniform index below `count`: the high word of their product. The low word stays random."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(*(builder.zext(each, wide) for each in arguments))
        return builder.trunc(builder.lshr(product, wide(64)), ir.IntType(64))

    return types.uint64(types.uint64, types.uint64), build


@lean
def gamma(words: Ints, shape: int) -> float:
    """The sum of `shape` >= 1 unit exponentials, by Marsaglia and Tsang's method."""
    d = shape - 1 / 3
    while True:
        normal = np.sqrt(-2 * np.log(1 - uniform(words))) * np.cos(2 * np.pi * uniform(words))
        step = normal / np.sqrt(9 * d)
        if step > -1:
            excess = step * (3 + step * (3 + step))  # (1 + step)^3 - 1
            if np.log(1 - uniform(words)) < normal**2 / 2 + d * (np.log1p(excess) - excess):
                return d * (1 + excess)


@cached()
def alias_table(weights: Floats, starts: Ints) -> tuple[Ints, Ints]:
    """Walker's table for each range between `starts`: pick a slot of the range uniformly, and
    keep it if 32 random bits are below its cut, or else take its other."""
    cuts = np.full(len(weights), 2**32 - 1, np.uint32)
    others = np.arange(len(weights)).astype(np.uint32)
    for part in range(len(starts) - 1):
        first, stop = starts[part], starts[part + 1]
        total = weights[first:stop].sum()
        if not total > 0:
            continue
        share = weights[first:stop] * ((stop - first) / total)
        large = 0
        for scanned in range(len(share)):
            small = scanned
            while share[small] < 1:
                while large < len(share) and share[large] < 1:
                    large += 1
                if large == len(share):
                    break
                cuts[first + small], others[first + small] = share[small] * 2**32, first + large
                share[large] -= 1 - share[small]
                if large > scanned:
                    break
                small = large  # it has been passed, so if it is now small it must be filled here
    return cuts, others
