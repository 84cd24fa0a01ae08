"""Random numbers for compiled loops: xoshiro256++, with an independent stream for each purpose.

A generator is an array of four words. A loop copies them into a `Stream`, which stays in
registers, and stores them back when it ends.
"""

from typing import Any

import numpy as np

from numeric.arrays import Floats, Ints
from numeric.runtime.compiling import cached, inlined, intrinsic

U = np.uint64
Stream = tuple[U, U, U, U]

inner = inlined()
inner_sums = inlined(fastmath={"reassoc"})  # sums may be reordered, and so vectorised


def stream_key(seed: int, *purpose: int) -> Ints:
    """Four words from which the streams of one purpose are made. They are a generator too."""
    return np.random.SeedSequence(seed, spawn_key=purpose).generate_state(4, np.uint64)


@inner
def seed_stream(generator: Ints, key: Ints, run: int) -> None:
    """Give a run its own place among the 2^256 states, by the SplitMix64 finaliser."""
    for index in range(4):
        word = key[index] + U(run) * U(0x9E3779B97F4A7C15)
        word = (word ^ (word >> U(30))) * U(0xBF58476D1CE4E5B9)
        word = (word ^ (word >> U(27))) * U(0x94D049BB133111EB)
        generator[index] = word ^ (word >> U(31))


@inner
def load_generator(generator: Ints) -> Stream:
    return generator[0], generator[1], generator[2], generator[3]


@inner
def store_generator(generator: Ints, stream: Stream) -> None:
    generator[0], generator[1], generator[2], generator[3] = stream


@inner
def draw(stream: Stream) -> tuple[U, Stream]:
    """64 bits from xoshiro256++ (Blackman and Vigna), and the stream after them."""
    a, b, c, d = stream
    total = a + d
    bits = ((total << U(23)) | (total >> U(41))) + a
    c, d = c ^ a, d ^ b
    return bits, (a ^ d, b ^ c, c ^ (b << U(17)), (d << U(45)) | (d >> U(19)))


@inner
def unit(bits: U) -> float:
    """Uniform on [0, 1)."""
    return np.int64(bits >> U(11)) * 2.0**-53


@intrinsic
def below(context: Any, bits: Any, count: Any) -> Any:
    """A uniform index below `count`: the high word of their product. The low word stays random."""
    from llvmlite import ir
    from numba import types

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(*(builder.zext(each, wide) for each in arguments))
        return builder.trunc(builder.lshr(product, wide(64)), ir.IntType(64))

    return types.uint64(types.uint64, types.uint64), build


@intrinsic
def prefetch(context: Any, table: Any, index: Any) -> Any:
    """Start to load a slot that was drawn from a large table, both ends of it, into the cache."""
    from llvmlite import ir
    from numba import types

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(table)(context, builder, arguments[0])
        pointer, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [pointer], kind)
        first = builder.bitcast(builder.gep(array.data, [arguments[1]]), pointer)
        for byte in (0, table.dtype.size - 1):
            builder.call(hint, [builder.gep(first, [word(byte)]), word(0), word(3), word(1)])
        return context.get_dummy_value()

    return types.void(table, types.uint64), build


def alias_table(weights: Floats, starts: Ints) -> tuple[Ints, Ints]:
    """Walker's table, as cuts and aliases, for each range of `weights` between two `starts`.

    Pick a slot of the range uniformly. Keep it if 32 random bits are below its cut, and else
    take its alias.
    """
    cuts = np.full(len(weights), 2**32 - 1, np.uint32)
    aliases = np.arange(len(weights), dtype=np.uint32)
    _fill_alias_table(np.array(weights, float), np.array(starts, np.int64), cuts, aliases)
    return cuts, aliases


@cached(_nrt=False)
def _fill_alias_table(shares: Floats, starts: Ints, cuts: Ints, aliases: Ints) -> None:
    for part in range(len(starts) - 1):
        first, stop, total = starts[part], starts[part + 1], 0.0
        for slot in range(first, stop):
            total += shares[slot]
        if not total > 0:
            continue
        for slot in range(first, stop):
            shares[slot] *= (stop - first) / total
        large = first
        for scanned in range(first, stop):
            small = scanned
            while shares[small] < 1:
                while large < stop and shares[large] < 1:
                    large += 1
                if large == stop:
                    break
                cuts[small], aliases[small] = shares[small] * 2**32, large
                shares[large] -= 1 - shares[small]
                if large > scanned:
                    break
                small = large  # it has been passed, so if it is now small it must be filled here
