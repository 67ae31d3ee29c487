"""The table of options: every setting that a design can be given by name.

The command line, spec files, the blocks' messages and the test of the GRC files all read it. An
option that only one family has is declared in that family's module.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from .limits import MAX_BANDS, MAX_TAPS
from .spec import KINDS, TRANSITIONS
from .standard_curves import CURVES
from .values import checked_int, checked_positive, checked_real, checked_reals, one_of


class Form(Enum):
    """What kind of value an option takes."""

    NUMBER = auto()
    NUMBERS = auto()  # a list
    NUMBER_OR_PAIR = auto()
    NUMBER_OR_AUTO = auto()  # "auto" stands for None
    WORD = auto()
    FLAG = auto()
    POINTS = auto()  # pairs of a frequency and a gain
    TABLE = auto()  # the path of a file, or in a spec file the rows themselves
    FILES = auto()  # paths, with commas between them
    BANDS = auto()  # a table for each band, which only a spec file can give


@dataclass(frozen=True)
class Option:
    """One setting.

    Attributes:
        name: the Python keyword. With dashes for underscores, it is the command's flag.
        help: what the command's --help says of it.
        choices: the words that it may be, if the table knows them.
        synonyms: other names that a spec file may use, in lower case and without underscores.
        zero_is_unset: whether 0 in a GRC field leaves the option out. A field cannot be empty.
        check_message: checks a value that a block gets in a message or a setter, and returns it in
            plain form. None if the blocks do not take this option.
    """

    name: str
    help: str
    form: Form = Form.NUMBER
    choices: tuple[str, ...] = ()
    synonyms: tuple[str, ...] = ()
    zero_is_unset: bool = False
    check_message: Callable[[str, Any], Any] | None = None


def by_name(*options: Option) -> dict[str, Option]:
    return {option.name: option for option in options}


def _list_of_numbers(name: str, values: Any) -> tuple[float, ...]:
    return tuple(checked_reals(name, values, 2 * MAX_BANDS))


_PARITIES = ("odd", "even")

# These describe the response that is wanted.
RESPONSE_OPTIONS = by_name(
    Option(
        "fs",
        "The sample rate in hertz, such as 48k.",
        synonyms=("samplerate", "samprate", "samplingrate", "samplingfrequency", "samplingfreq"),
        check_message=checked_positive,
    ),
    Option(
        "edges",
        "The band edges in hertz, in ascending order, such as 8k,10k.",
        Form.NUMBERS,
        check_message=_list_of_numbers,
    ),
    Option(
        "ripple_db",
        "The passband ripple, peak to peak.",
        synonyms=("ripple", "passbandripple", "passbandrippledb"),
        check_message=checked_positive,
    ),
    Option(
        "atten_db",
        "The stopband attenuation.",
        synonyms=(
            *("atten", "attenuation", "attenuationdb"),
            *("stopbandattenuation", "stopbandattenuationdb", "stopbandattendb"),
        ),
        check_message=checked_positive,
    ),
    Option("gain", "The passband gain, as a ratio.", check_message=checked_real),
    Option("gains", "The gain of each band.", Form.NUMBERS, check_message=_list_of_numbers),
    Option(
        "limits_db",
        "The ripple of each passband, or the attenuation of each stopband.",
        Form.NUMBERS,
        check_message=_list_of_numbers,
    ),
    Option("weights", "The weight of each band.", Form.NUMBERS),
    Option("bands", "A table for each band.", Form.BANDS, synonyms=("band",)),
    Option(
        "db_per_octave",
        "How fast the stopbands fall, away from the passband.",
        check_message=checked_real,
    ),
    Option("kind", "bandpass (the default), hilbert or differentiator.", Form.WORD, KINDS),
    Option(
        "transitions",
        "The gain between the bands: monotonic (the default), bounded or free.",
        Form.WORD,
        TRANSITIONS,
    ),
    Option("forced", "Exact gains, as frequency:gain pairs such as 0:1,50:0.", Form.POINTS),
    Option(
        "flatness",
        "Orders of flatness, as frequency:order pairs such as 0:4.",
        Form.POINTS,
        synonyms=("flat",),
    ),
    Option("table", "A CSV or text file.", Form.TABLE, synonyms=("rows", "mask", "file")),
    Option("decimal", "The table's decimal mark, if it is ambiguous.", Form.WORD),
    Option("log_frequency", "The mask's lines are straight on a logarithmic axis.", Form.FLAG),
    Option("invert", "Undo the response, as an equaliser does.", Form.FLAG),
    Option("smoothing_octaves", "Average the response over this many octaves."),
    Option("smoothing_hz", "Average the response over this many hertz."),
    Option("reference", "A frequency at which to scale the curve to 0 dB."),
    Option("max_boost_db", "The highest gain that the filter may have."),
    Option("ignore_phase", "Follow only the magnitude.", Form.FLAG),
    Option("center_freq", "The frequency that is brought to 0 Hz."),
    Option("curve", f"One of {', '.join(CURVES)}.", Form.WORD, CURVES),
    Option("tau", "The time constant of the emphasis, in seconds; 75e-6 by default."),
    Option("mains", "The frequency of the first notch; 50 by default."),
    Option("harmonics", "The number of notches; 3 by default."),
    Option("notch_width", "The width of each notch, in hertz; 10 by default."),
    Option("drift", "How far the mains frequency may wander, in hertz; 0.1 by default."),
    Option("odd_only", "Notch only the odd multiples.", Form.FLAG),
    Option("passband", "The passband edge, in hertz."),
    Option("stopband", "The stopband edge, in hertz.", zero_is_unset=True),
)

# These are keywords of `design`.
DESIGN_OPTIONS = by_name(
    Option(
        "numtaps",
        "The length. By default, the shortest that meets the spec.",
        synonyms=("taps", "ntaps", "length"),
        zero_is_unset=True,
        check_message=lambda name, value: checked_int(name, value, 0, MAX_TAPS),
    ),
    Option(
        "parity",
        "Allow only odd, or only even, lengths.",
        Form.WORD,
        _PARITIES,
        check_message=lambda name, value: one_of(name, value, ("any", *_PARITIES)),
    ),
    Option(
        "multiple",
        "Allow only lengths that are a multiple of this.",
        check_message=lambda name, value: checked_int(name, value, 1, MAX_TAPS),
    ),
    Option("delay", "The delay in samples. The taps then lose their symmetry."),
    Option(
        "objective",
        "What to minimise: minimax, the largest error (the default), or energy, that of the "
        "stopbands.",
        Form.WORD,
    ),
)

# These choose another designer in place of `design`.
DESIGNER_OPTIONS = by_name(
    Option("minimum_phase", "Meet the magnitude with the least delay.", Form.FLAG),
    Option("iir", "Design an IIR filter.", Form.FLAG),
    Option(
        "orders",
        "With --iir: the order, or the numerator's and denominator's.",
        Form.NUMBER_OR_PAIR,
    ),
    Option("multiplierless", "Find the integer taps that need the fewest adders.", Form.FLAG),
)

# These are keywords of `quantize`.
INTEGER_OPTIONS = by_name(
    Option(
        "bits",
        "Quantise the taps to this word length; auto for the fewest that meet the spec.",
        Form.NUMBER_OR_AUTO,
    ),
    Option(
        "fraction_bits", "The taps' bits after the binary point. By default, the most that fit."
    ),
    Option(
        "method",
        "How to find the integers: lattice (the default), round or exact.",
        Form.WORD,
        ("lattice", "round", "exact"),
    ),
    Option("effort", "Scales the work of the search for integers; 1 by default."),
    Option("seed", "Another seed gives another search."),
)

# These make the bit-true filter from the integer taps.
ARITHMETIC_OPTIONS = by_name(
    Option("input_bits", "The word length of the HDL's input; 16 by default."),
    Option("output_bits", "The word length of the HDL's output; by default, the input's."),
    Option("headroom_bits", "How many of the output's bits lie above the input's full scale."),
    Option("decimation", "The factor by which the rate falls."),
    Option("interpolation", "The factor by which the rate rises."),
    Option(
        "rounding",
        "How the HDL rounds its output: nearest (the default), truncate or convergent.",
        Form.WORD,
        ("nearest", "truncate", "convergent"),
    ),
    Option("last_bit", "Cut each product to what an output within one LSB needs.", Form.FLAG),
    Option("without_clipping", "Halve the HDL's gain until no input can clip.", Form.FLAG),
)

# These are keywords of `export.vhdl` and `export.verilog`. One that is True by default there has a
# flag that begins with "no".
CIRCUIT_OPTIONS = by_name(
    Option(
        "architecture",
        "The HDL's structure: shift_add (the default), systolic or folded.",
        Form.WORD,
        ("shift_add", "systolic", "folded"),
    ),
    Option("clocks_per_sample", "How many clocks the folded architecture has for each input."),
    Option(
        "pipelining",
        "full (the default), medium or minimal: fewer registers, for a slower clock.",
        Form.WORD,
        ("full", "medium", "minimal"),
    ),
    Option("iq", "The HDL filters I/Q pairs.", Form.FLAG),
    Option("channels", "How many channels take turns on the stream."),
    Option("lanes", "Samples in each clock, at the higher of the two rates."),
    Option("reload", "Add a port that loads new taps.", Form.FLAG),
    Option(
        "symmetric_reload", "Add a port that loads the first half of symmetric taps.", Form.FLAG
    ),
    Option("tap_bits", "The word length of loaded taps; by default, that of the filter's own."),
    Option("tap_sets", "Files of integer taps to store as further sets.", Form.FILES),
    Option("whole_bytes", "Pad each sample to whole bytes.", Form.FLAG),
    Option("no_backpressure", "Leave out m_axis_tready: the sink never stalls.", Form.FLAG),
    Option("no_reset_datapath", "A reset does not clear past samples.", Form.FLAG),
    Option("reset_active_low", "The reset is rst_n, and active low.", Form.FLAG),
)

HARDWARE_OPTIONS = ARITHMETIC_OPTIONS | CIRCUIT_OPTIONS

# These are for `FixedChain.from_spec`. The command's --pdm stands for input="pdm".
CHAIN_OPTIONS = by_name(
    Option("fs_in", "The input's sample rate in hertz, such as 122.88M."),
    Option("fs_out", "The output's sample rate in hertz."),
    *(RESPONSE_OPTIONS[name] for name in ("passband", "stopband", "ripple_db", "atten_db")),
    *(ARITHMETIC_OPTIONS[name] for name in ("input_bits", "output_bits", "headroom_bits")),
    Option("pdm", "The input is one PDM bit.", Form.FLAG),
    Option(
        "clock", "The hardware's clock in hertz; by default, the higher rate.", zero_is_unset=True
    ),
    Option("no_multipliers", "Build everything from adders.", Form.FLAG),
    Option("center_freq", "Add a mixer, which starts at this frequency."),
    Option("sfdr_db", "The mixer's least SFDR.", zero_is_unset=True),
    Option(
        "min_rate",
        "Let the lower sample rate be set at run time, down to this.",
        zero_is_unset=True,
    ),
)

# These are keywords of `load`. Its `bits` is the command's --word-bits.
READING_OPTIONS = by_name(
    Option("column", "The column, variable, sheet or channel that has the taps.", Form.WORD),
    Option("decimal", "The file's decimal mark, if that is ambiguous.", Form.WORD),
    Option("radix", "16 or 2, for a file of bare words as $readmemh or $readmemb take."),
    Option("word_bits", "The length of the file's two's complement words, if it does not say."),
    Option("dtype", "The type of raw samples, such as float32, int16 or complex64.", Form.WORD),
    Option("header", "A first line of numbers is a heading, as pandas writes it.", Form.FLAG),
    Option("no_header", "A first line of 0 is a tap.", Form.FLAG),
)

# This is a keyword of `save`.
WRITING_OPTIONS = by_name(
    Option(
        "format",
        "integers, for a .txt of the integers alone; q15, q31 or float, for a CMSIS-DSP .h.",
        Form.WORD,
        ("integers", "q15", "q31", "float"),
    )
)

OPTIONS = (
    RESPONSE_OPTIONS
    | DESIGN_OPTIONS
    | DESIGNER_OPTIONS
    | INTEGER_OPTIONS
    | HARDWARE_OPTIONS
    | WRITING_OPTIONS
)

# What `remezfir.plot` can draw.
VIEWS = "magnitude", "passband", "phase", "group_delay", "impulse", "step", "pole_zero"
