"""Gives compiled outside code two things that Python has: a current line, and loops that can be interrupted.

Each thread has a probe of two words. The code writes its line into the first. Each of its loops reads the second, and
if another thread has set that, it calls into Python, where signal handlers run and pending exceptions are raised.
"""

import ctypes
import threading
from typing import Any

from llvmlite import ir as llvm
from numba.core import analysis, cgutils, compiler, ir, lowering, typed_passes
from numba.core.compiler_machinery import register_pass

from pads_lab.native.struct import WORD

_LINE, _POKED = range(2)
_PLACES: list[tuple[str, int]] = []  # the file and line of each number in a probe, from 1
_LIBC, _KEY, _THREAD = ctypes.CDLL(None), ctypes.c_ulong(), threading.local()
_LIBC.pthread_key_create(ctypes.byref(_KEY), None)


class Probe:
    """What one thread's compiled outside code is doing."""

    def __init__(self) -> None:
        self._words = (ctypes.c_int64 * 2)()
        _LIBC.pthread_setspecific(_KEY, self._words)

    def take_place(self) -> tuple[str, int] | None:
        """The file and line that ran last, if any has since the previous call."""
        number, self._words[_LINE] = self._words[_LINE], 0
        return _PLACES[number - 1] if number else None

    def poke(self) -> None:
        """Make the next pass of a loop visit Python."""
        self._words[_POKED] = 1


def probe() -> Probe:
    """The calling thread's probe."""
    if not hasattr(_THREAD, "probe"):
        _THREAD.probe = Probe()
    return _THREAD.probe


def _visit() -> None:
    probe()._words[_POKED] = 0


class _Lower(lowering.Lower):
    def pre_lower(self) -> None:
        super().pre_lower()
        builder, prototype = self.builder, llvm.FunctionType(WORD.as_pointer(), [WORD])
        own = builder.call(
            cgutils.get_or_insert_function(self.module, prototype, "pthread_getspecific"), [WORD(_KEY.value)]
        )
        spare = cgutils.alloca_once(builder, WORD, size=2)  # for a thread that has no probe
        builder.store(WORD(0), builder.gep(spare, [WORD(_POKED)]))
        self._probe = builder.select(cgutils.is_null(builder, own), spare, own)
        heads = analysis.compute_cfg_from_blocks(self.blocks).loops()
        self._loop_ends = {id(self.blocks[head].terminator) for head in heads}

    def lower_inst(self, inst: Any) -> None:
        if not self.generator_info:  # a generator is resumed past its entry, where the probe is found
            if not isinstance(inst, ir.Del):
                self._note(inst.loc)
            if id(inst) in self._loop_ends:
                self._visit_if_poked()
        super().lower_inst(inst)

    def _note(self, loc: Any) -> None:
        if not _PLACES or _PLACES[-1] != (loc.filename, loc.line):
            _PLACES.append((loc.filename, loc.line))
        self.builder.store(WORD(len(_PLACES)), self._probe)

    def _visit_if_poked(self) -> None:
        builder = self.builder
        poked = builder.load_atomic(builder.gep(self._probe, [WORD(_POKED)]), "monotonic", 8)
        with cgutils.if_unlikely(builder, cgutils.is_not_null(builder, poked)):
            python = self.context.get_python_api(builder)
            gil = python.gil_ensure()
            result = python.call_function_objargs(builder.inttoptr(WORD(id(_visit)), python.pyobj), [])
            python.decref(result)
            python.gil_release(gil)
            with cgutils.if_unlikely(builder, cgutils.is_null(builder, result)):
                self.call_conv.return_exc(builder)


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):
    _name = "pads_lab_probing_lowering"
    lowering_class = _Lower


class ProbingCompiler(compiler.CompilerBase):
    """numba's usual pipeline, with the probes added as it emits code."""

    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [
            (_Lowering if step is typed_passes.NativeLowering else step, text) for step, text in pipeline.passes
        ]
        pipeline.finalize()
        return [pipeline]
