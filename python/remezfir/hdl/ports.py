"""The filter's ports, and the layout of the samples in them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ..fixed import FixedFir
from .options import Options, lane_counts
from .rtl import (
    BIT,
    Module,
    Process,
    Signal,
    Type,
    Wiring,
    counter_type,
    field,
    inverse,
    signed,
    vector,
)


class WordLayout(NamedTuple):
    """A word of tdata: `lanes` samples, the earliest lowest, each with I below Q if it has both.

    Each number has a slot of `slot` bits, and is in the lowest `bits` of them.
    """

    lanes: int
    components: int
    bits: int
    slot: int

    @classmethod
    def of(cls, lanes: int, is_complex: bool, bits: int, whole_bytes: bool) -> WordLayout:
        return cls(lanes, 1 + is_complex, bits, bits + -bits % 8 if whole_bytes else bits)

    @property
    def width(self) -> int:
        return self.lanes * self.components * self.slot

    def number(self, word: Wiring, lane: int, component: int) -> Wiring:
        return field(word, (lane * self.components + component) * self.slot, signed(self.bits))

    def packed(self, numbers: Iterable[int]) -> int:
        return sum(n % (1 << self.slot) << (self.slot * place) for place, n in enumerate(numbers))


_NO_TAPS = WordLayout(1, 1, 0, 0)


class Link(NamedTuple):
    """For a stage of a chain: the process that declares its ports as wires, and the reset.

    `user_bits` are the widths of the input's and the output's tuser, which carry a CIC filter's
    rate along with the words.
    """

    wiring: Process
    reset: Signal
    is_last: bool
    user_bits: tuple[int, int]


class Ports:
    """Declares the ports of a module. `ports[name]` is the signal, if `name in ports`.

    Attributes:
        input, output: the layouts of the samples' tdata.
        taps: that of the port that loads taps, if there is one.
        reset: the reset, active high.
    """

    @classmethod
    def of_fir(cls, module: Module, fir: FixedFir, options: Options) -> Ports:
        input_lanes, output_lanes = lane_counts(fir, options.lanes)
        is_complex, padded = fir.has_complex_taps, options.whole_bytes
        return cls(
            module,
            WordLayout.of(input_lanes, options.iq, fir.input.bits, padded),
            WordLayout.of(output_lanes, options.iq or is_complex, fir.output.bits, padded),
            options,
            WordLayout.of(1, is_complex, options.tap_bits or 0, padded),
        )

    def __init__(
        self,
        module: Module,
        input: WordLayout,
        output: WordLayout,
        options: Options,
        taps: WordLayout = _NO_TAPS,
        *,
        settings: Mapping[str, int] | None = None,
        link: Link | None = None,
    ) -> None:
        """`settings` are further inputs, with their widths."""
        self.input, self.output, self.taps = input, output, taps
        has_frames, reloads = options.channels > 1, bool(options.reload)
        checks_frames = has_frames and not link
        set_bits = counter_type(1 + len(options.tap_sets)).width if options.tap_sets else 0
        user_in, user_out = link.user_bits if link else (set_bits, set_bits + reloads)
        self._signals: dict[str, Signal] = {}

        def add(name: str, type: Type = BIT, *, is_input: bool, exists: bool = True) -> None:
            if exists and type.width and link:
                short = name.replace("s_axis_t", "in_").replace("m_axis_t", "result_")
                self._signals[name] = link.wiring.declare_wire(short, type)
            elif exists and type.width:
                self._signals[name] = module.add_port(name, type, is_input=is_input)

        add("rst_n" if options.reset_active_low else "rst", is_input=True, exists=not link)
        self.reset = link.reset if link else self._active_high_reset(module)
        module.begin_port_group()
        for name, width in (settings or {}).items():
            add(name, vector(width), is_input=True)
        module.begin_port_group()
        add("s_axis_tdata", vector(self.input.width), is_input=True)
        add("s_axis_tvalid", is_input=True)
        add("s_axis_tready", is_input=False)
        add("s_axis_tlast", is_input=True, exists=checks_frames)
        add("s_axis_tuser", vector(user_in), is_input=True)
        add("tlast_error", is_input=False, exists=checks_frames)
        if reloads:
            module.begin_port_group()
            add("s_axis_taps_tdata", vector(self.taps.width), is_input=True)
            add("s_axis_taps_tvalid", is_input=True)
            add("s_axis_taps_tready", is_input=False)
            add("s_axis_taps_tlast", is_input=True)
            add("s_axis_taps_tdest", vector(set_bits), is_input=True)
            add("taps_error", is_input=False)
        module.begin_port_group()
        add("m_axis_tdata", vector(self.output.width), is_input=False)
        add("m_axis_tvalid", is_input=False)
        add("m_axis_tready", is_input=True, exists=options.backpressure)
        add("m_axis_tlast", is_input=False, exists=has_frames and (not link or link.is_last))
        add("m_axis_tuser", vector(user_out), is_input=False)

    def _active_high_reset(self, module: Module) -> Signal:
        if "rst" in self:
            return self["rst"]
        return module.add_process("polarity", "").wire("rst", inverse(self["rst_n"]))

    def __getitem__(self, name: str) -> Signal:
        return self._signals[name]

    def __contains__(self, name: str) -> bool:
        return name in self._signals

    def get(self, name: str) -> Signal | None:
        return self._signals.get(name)

    def width(self, name: str) -> int:
        """0 for a port that is not there."""
        return self._signals[name].type.width if name in self else 0

    def names(self) -> list[str]:
        return list(self._signals)
