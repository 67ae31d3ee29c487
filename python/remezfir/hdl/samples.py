"""Keeps past inputs, and hands the multipliers those that each step needs."""

from __future__ import annotations

from collections.abc import Mapping

from .datapath import Datapath
from .value import ZERO, Value

# For each step at which it matters, a sample's lag. None stands for a zero.
Port = Mapping[int, int | None]

# Memories pay if they replace wide multiplexers, and do not hold each sample too many times over.
_LEAST_LAGS_FOR_MEMORY = 8
_MOST_COPIES = 16


def fetched(path: Datapath, sample: Value, ports: dict[str, Port]) -> dict[str, Value]:
    """Each port's sample, all at one stage."""
    lags = {name: set(port.values()) for name, port in ports.items()}
    oldest = {name: max(lag or 0 for lag in some) for name, some in lags.items()}
    words = sum(1 << _address_bits(lag) for lag in oldest.values())
    length = max(oldest.values()) + 1
    if max(map(len, lags.values())) >= _LEAST_LAGS_FOR_MEMORY and words <= _MOST_COPIES * length:
        return _from_memories(path, sample, ports, oldest)

    process = path.process("input", "past(N) is the input of N samples ago.", "take = '1'")
    process.signal("past", path.array_of(sample.width, length), f"(others => {ZERO})", state=True)
    shift = f"past <= {sample.name} & past(0 to {length - 2});"
    process.body.append(shift if length > 1 else f"past(0) <= {sample.name};")
    path.stage += 1
    if all(len(some) == 1 for some in lags.values()):
        return {name: sample._replace(name=f"past({lag})") for name, lag in oldest.items()}
    process = path.process("commutator", "The samples for this step's products.")
    values = {}
    for name, port in ports.items():
        lags_by_step = (port.get(step, oldest[name]) for step in range(path.period))
        choices = [ZERO if lag is None else f"past({lag})" for lag in lags_by_step]
        values[name] = path.choose(process, sample._replace(name=name), choices)
    path.stage += 1
    return values


def _address_bits(oldest: int) -> int:
    """Two more samples may be written before a read is done."""
    return (oldest + 2).bit_length()


def _from_memories(
    path: Datapath, sample: Value, ports: dict[str, Port], oldest: dict[str, int]
) -> dict[str, Value]:
    most = max(oldest.values()) + 1
    bits = _address_bits(most - 1)
    unsigned = f"unsigned({bits - 1} downto 0)"
    counts = path.process(
        "counting",
        "A reset cannot clear the memories, so the samples since then are counted, and any that is "
        "older reads as zero.",
        "take = '1'",
    )
    counts.signal("place", unsigned, state=True)
    counts.signal("filled", unsigned, state=True)
    counts.body += [
        "place <= place + 1;",
        f"if filled /= {most} then",
        "  filled <= filled + 1;",
        "end if;",
    ]
    writes = path.process("input", "A circular buffer for each operand.", "take = '1'")
    reads = path.process("fetch", "Looks up each operand's age, then its address, and reads it.")
    newest = {name for name, port in ports.items() if set(port.values()) == {0}}
    values = dict.fromkeys(newest, sample._replace(name="newest(2)"))
    if newest:
        writes.register(sample._replace(name="latest"), sample.name)
        reads.signal("newest", path.array_of(sample.width, 3), f"(others => {ZERO})")
        reads.body.append("newest <= latest & newest(0 to 1);")
    for name, port in ports.items():
        if name in newest:
            continue
        top = _address_bits(oldest[name]) - 1
        low = f"({top} downto 0)" * (top < bits - 1)
        memory = writes.signal(
            f"{name}_memory", path.array_of(sample.width, 2 << top), f"(others => {ZERO})"
        )
        writes.body.append(f"{memory}(to_integer(place{low})) <= {sample.name};")
        lags = (port.get(step, 0) for step in range(path.period))
        ages = [most + 1 if lag is None else lag + 1 for lag in lags]
        remark = f"The sample for each step: 1 is the newest, and {most + 1} reads as zero."
        by_step = path.table(f"{name.upper()}_AGES", ages, 0, remark)
        age = reads.signal(f"{name}_age", unsigned)
        address = reads.signal(f"{name}_address", f"unsigned({top} downto 0)")
        known = reads.signal(f"{name}_known", "std_logic_vector(2 to 3)")
        read = reads.register(sample._replace(name=f"{name}_read")).name
        values[name] = reads.register(sample._replace(name=name))
        reads.new_paragraph()
        reads.body += [
            f"{age} <= to_unsigned({by_step}, {bits});",
            f"{address} <= place{low} - {age}{low};",
            f"{known} <= '0' & {known}(2);",
            f"if {age} <= filled then",
            f"  {known}(2) <= '1';",
            "end if;",
            f"{read} <= {memory}(to_integer({address}));",
            f"{name} <= {ZERO};",
            f"if {known}(3) = '1' then",
            f"  {name} <= {read};",
            "end if;",
        ]
    path.stage += 4
    return values
