"""Drives a byte-wide encoder and decoder with cocotbext-axi, against the golden model.

Run it with `python test_core.py`. It needs rllforge and Icarus Verilog on the PATH,
and writes to `build` in the working folder.
"""

import random
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.handle import HierarchyObject
from cocotb.triggers import ClockCycles
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner
from cocotbext.axi import AxiStreamBus, AxiStreamFrame, AxiStreamSink, AxiStreamSource

CORE = ["rll-256-371", "--data-width", "8", "--channel-width", "8"]
WORD_BYTES = 32
PAYLOADS = [random.Random(length).randbytes(length) for length in (1, 32, 33, 70)]


def rllforge(*arguments: str, data: bytes = b"") -> bytes:
    command = ["rllforge", *arguments]
    return subprocess.run(command, input=data, stdout=subprocess.PIPE, check=True).stdout


def encoded(payload: bytes) -> bytes:
    return rllforge("encode", *CORE, "--to", "bytes", data=payload)


def stalls() -> Iterator[bool]:
    while True:
        yield random.random() < 0.3


async def through(dut: HierarchyObject, frames: list[bytes]) -> list[AxiStreamFrame]:
    """Resets the circuit, and sends the frames through it with stalls on both sides."""
    dut.rst.value = 1
    Clock(dut.clk, 10, unit="ns").start()
    await ClockCycles(dut.clk, 2)
    source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), dut.clk)
    sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), dut.clk)
    source.set_pause_generator(stalls())
    sink.set_pause_generator(stalls())
    dut.rst.value = 0
    for frame in frames:
        await source.send(frame)
    return [await sink.recv(compact=False) for _ in frames]


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def encoder_equals_the_model(dut: HierarchyObject) -> None:
    frames = await through(dut, PAYLOADS)
    assert [bytes(frame.tdata) for frame in frames] == [encoded(data) for data in PAYLOADS]


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def decoder_returns_the_data_and_flags_damage(dut: HierarchyObject) -> None:
    all_ones = b"\xff" * len(encoded(PAYLOADS[0]))
    *frames, damaged = await through(dut, [*map(encoded, PAYLOADS), all_ones])
    for payload, frame in zip(PAYLOADS, frames, strict=True):
        assert bytes(frame.tdata) == payload + bytes(-len(payload) % WORD_BYTES)
        assert not any(frame.tuser)
    assert damaged.tuser[-1] & 1


def main() -> int:
    rtl = Path("build/rtl").resolve()
    rllforge("gen", *CORE, "--name", "link", "-o", str(rtl))
    sources = [rtl / name for name in (rtl / "link.f").read_text().split()]
    failures = 0
    for top, test in [("link_enc", "encoder_"), ("link_dec", "decoder_")]:
        runner = get_runner("icarus")
        runner.build(sources=sources, hdl_toplevel=top, build_dir=f"build/{top}")
        results = runner.test(test_module=Path(__file__).stem, hdl_toplevel=top, test_filter=test)
        failures += get_results(results)[1]
    return failures


if __name__ == "__main__":
    sys.exit(main())
