"""Builds the rounding and saturation from the exact sum to the output format."""

from __future__ import annotations

from ..fixed import FixedFir
from .datapath import Datapath
from .value import Value, element

_ROUNDINGS = {
    "nearest": "Rounds to nearest, with ties up.",
    "convergent": "Rounds to nearest, with ties to even.",
}


def build_output(datapath: Datapath, fir: FixedFir, total: Value) -> str:
    """Builds the rounding and saturation stages that are needed.

    Returns a VHDL expression with the output's width, which reads registers of the last stage.
    """
    word = Value("result", fir.output.lowest, fir.output.highest)
    value = total.shifted(-fir.shift)
    if value.scale < 0:
        value = _build_rounding(datapath, fir, value)
    if word.lowest <= value.lowest << value.scale and value.highest << value.scale <= word.highest:
        return element(value.aligned_to(word))

    process = datapath.add_process(
        "saturation", "A value that does not fit becomes the nearest that does."
    )
    process.add_register(word)
    top = value.width - 1
    sign = word.width - 1
    first = max(sign - value.scale, 0)
    # The value fits if all its bits from the output's sign bit upwards are equal.
    high_bits = f"{value.name}({top} downto {first})"
    fits = f"{high_bits} = 0"
    if value.scale <= sign:
        fits += f" or {high_bits} = -1"
    process.body += [
        f"if {fits} then",
        f"  result <= {value.aligned_to(word)};",
        "else",
        f"  result <= (others => not {value.name}({top}));",
        f"  result({sign}) <= {value.name}({top});",
        "end if;",
    ]
    datapath.stage += 1
    return word.name


def _build_rounding(datapath: Datapath, fir: FixedFir, total: Value) -> Value:
    """Builds a stage that drops the bits of `total` below the output's LSB.

    Rounding to nearest adds the highest dropped bit as a carry. Convergent rounding leaves that
    carry out if the other dropped bits are zero and the result is already even.
    """
    dropped_bits = -total.scale
    top = total.width - 1
    name = total.name
    kept = Value(
        f"{name}({top} downto {min(dropped_bits, top)})",
        total.lowest >> dropped_bits,
        total.highest >> dropped_bits,
    )
    if fir.rounding == "truncate":
        truncated = kept._replace(name="rounded")
        datapath.stage += 1
        return datapath.add_process("rounding", "Truncates.").add_register(truncated, kept.name)
    highest = fir.rounded(total.highest << (fir.shift - dropped_bits))
    result = Value("rounded", min(kept.lowest, -2), highest)  # at least as wide as the 2-bit carry
    process = datapath.add_process("rounding", _ROUNDINGS[fir.rounding])
    half_bit = f"{name}({min(dropped_bits - 1, top)})"
    carry = f"signed'('0' & {half_bit})"
    if fir.rounding == "convergent":
        below = (
            f" or {name}({min(dropped_bits - 2, top)} downto 0) /= 0" if dropped_bits > 1 else ""
        )
        condition = f"{half_bit} = '1' and ({name}({min(dropped_bits, top)}) = '1'{below})"
        carry = "carry"
        process.add_wire(carry, "signed(1 downto 0)", f'"01" when {condition} else "00"')
    datapath.stage += 1
    return process.add_register(result, f"{kept.aligned_to(result)} + {carry}")
