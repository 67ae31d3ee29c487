"""From the exact sum to the output's format."""

from __future__ import annotations

from ..fixed import FixedFir
from ..numerics import Status
from .datapath import Datapath
from .value import Value, element

_ROUNDINGS = {
    "nearest": "Rounds to nearest, with ties up.",
    "convergent": "Rounds to nearest, with ties to even.",
}


def output_of(path: Datapath, fir: FixedFir, total: Value) -> str:
    """An expression of the output's width, on registers of the last stage."""
    word = Value("result", fir.output.lowest, fir.output.highest)
    value = total.shifted(-fir.shift)
    if value.scale < 0:
        value = _rounded(path, fir, value)
    if word.lowest <= value.lowest << value.scale and value.highest << value.scale <= word.highest:
        return element(value.into(word))

    process = path.process("saturation", "A value that does not fit becomes the nearest that does.")
    process.register(word)
    top, sign = value.width - 1, word.width - 1
    first = max(sign - value.scale, 0)
    spare = f"{value.name}({top} downto {first})"
    fits = f"{spare} = 0" + f" or {spare} = -1" * (value.scale <= sign)
    process.body += [
        f"if {fits} then",
        f"  result <= {value.into(word)};",
        "else",
        f"  result <= (others => not {value.name}({top}));",
        f"  result({sign}) <= {value.name}({top});",
        "end if;",
    ]
    path.stage += 1
    return word.name


def _rounded(path: Datapath, fir: FixedFir, total: Value) -> Value:
    lost, top, name = -total.scale, total.width - 1, total.name
    kept = Value(
        f"{name}({top} downto {min(lost, top)})", total.lowest >> lost, total.highest >> lost
    )
    if fir.rounding == "truncate":
        truncated = kept._replace(name=Status.ROUNDED)
        path.stage += 1
        return path.process("rounding", "Truncates.").register(truncated, kept.name)
    highest = fir.rounded(total.highest << (fir.shift - lost))
    result = Value(Status.ROUNDED, min(kept.lowest, -2), highest)  # the carry takes two bits
    process = path.process("rounding", _ROUNDINGS[fir.rounding])
    half = f"{name}({min(lost - 1, top)})"
    carry = f"signed'('0' & {half})"
    if fir.rounding == "convergent":
        below = f" or {name}({min(lost - 2, top)} downto 0) /= 0" * (lost > 1)
        condition = f"{half} = '1' and ({name}({min(lost, top)}) = '1'{below})"
        carry = "carry"
        process.wire(carry, "signed(1 downto 0)", f'"01" when {condition} else "00"')
    path.stage += 1
    return process.register(result, f"{kept.into(result)} + {carry}")
