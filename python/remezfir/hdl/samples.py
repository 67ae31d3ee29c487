"""Stores past inputs, and supplies the multipliers with those that each step needs."""

from __future__ import annotations

from collections.abc import Mapping

from .datapath import Datapath
from .value import ZERO, Value

# A read port maps each step at which it is used to the lag of its sample. None reads as zero.
ReadPort = Mapping[int, int | None]

# Memories are worth using if some port reads this many different lags, which would otherwise take a
# wide multiplexer. But each port needs its own memory, so the total size is limited to this many
# times that of one delay line.
_MIN_LAGS_FOR_MEMORY = 8
_MAX_COPIES = 16


def build_sample_store(
    datapath: Datapath, sample: Value, ports: dict[str, ReadPort]
) -> dict[str, Value]:
    """Builds a delay line or memories, and returns each port's sample, all at the same stage."""
    lags = {name: set(port.values()) for name, port in ports.items()}
    oldest = {name: max(lag or 0 for lag in port_lags) for name, port_lags in lags.items()}
    words = sum(1 << _address_bits(lag) for lag in oldest.values())
    length = max(oldest.values()) + 1
    if max(map(len, lags.values())) >= _MIN_LAGS_FOR_MEMORY and words <= _MAX_COPIES * length:
        return _build_memories(datapath, sample, ports, oldest)

    process = datapath.add_process("input", "past(N) is the input of N samples ago.", "take = '1'")
    process.add_signal(
        "past", datapath.declare_array(sample.width, length), f"(others => {ZERO})", state=True
    )
    shift = f"past <= {sample.name} & past(0 to {length - 2});"
    process.body.append(shift if length > 1 else f"past(0) <= {sample.name};")
    datapath.stage += 1
    if all(len(port_lags) == 1 for port_lags in lags.values()):
        return {name: sample._replace(name=f"past({lag})") for name, lag in oldest.items()}
    process = datapath.add_process("commutator", "The samples for this step's products.")
    values = {}
    for name, port in ports.items():
        lags_by_step = (port.get(step, oldest[name]) for step in range(datapath.period))
        choices = [ZERO if lag is None else f"past({lag})" for lag in lags_by_step]
        values[name] = datapath.add_multiplexer(process, sample._replace(name=name), choices)
    datapath.stage += 1
    return values


def _address_bits(oldest: int) -> int:
    """The address width for lags up to `oldest`, plus two samples that may arrive during a read."""
    return (oldest + 2).bit_length()


def _build_memories(
    datapath: Datapath, sample: Value, ports: dict[str, ReadPort], oldest: dict[str, int]
) -> dict[str, Value]:
    """Builds a circular buffer for each port. A port that reads only lag 0 gets registers
    instead.
    """
    history = max(oldest.values()) + 1
    bits = _address_bits(history - 1)
    unsigned = f"unsigned({bits - 1} downto 0)"
    counts = datapath.add_process(
        "counting",
        "A reset cannot clear the memories, so the samples since then are counted, and any that is "
        "older reads as zero.",
        "take = '1'",
    )
    counts.add_signal("place", unsigned, state=True)
    counts.add_signal("filled", unsigned, state=True)
    counts.body += [
        "place <= place + 1;",
        f"if filled /= {history} then",
        "  filled <= filled + 1;",
        "end if;",
    ]
    writes = datapath.add_process("input", "A circular buffer for each operand.", "take = '1'")
    reads = datapath.add_process(
        "fetch", "Looks up each operand's age, then its address, and reads it."
    )
    newest = {name for name, port in ports.items() if set(port.values()) == {0}}
    values = dict.fromkeys(newest, sample._replace(name="newest(2)"))
    if newest:
        writes.add_register(sample._replace(name="latest"), sample.name)
        reads.add_signal("newest", datapath.declare_array(sample.width, 3), f"(others => {ZERO})")
        reads.body.append("newest <= latest & newest(0 to 1);")
    for name, port in ports.items():
        if name in newest:
            continue
        top = _address_bits(oldest[name]) - 1
        low_bits = f"({top} downto 0)" if top < bits - 1 else ""
        memory = writes.add_signal(
            f"{name}_memory", datapath.declare_array(sample.width, 2 << top), f"(others => {ZERO})"
        )
        writes.body.append(f"{memory}(to_integer(place{low_bits})) <= {sample.name};")
        lags = (port.get(step, 0) for step in range(datapath.period))
        ages = [history + 1 if lag is None else lag + 1 for lag in lags]
        remark = f"The sample for each step: 1 is the newest, and {history + 1} reads as zero."
        by_step = datapath.add_table(f"{name.upper()}_AGES", ages, 0, remark)
        age = reads.add_signal(f"{name}_age", unsigned)
        address = reads.add_signal(f"{name}_address", f"unsigned({top} downto 0)")
        known = reads.add_signal(f"{name}_known", "std_logic_vector(2 to 3)")
        read = reads.add_register(sample._replace(name=f"{name}_read")).name
        values[name] = reads.add_register(sample._replace(name=name))
        reads.new_paragraph()
        reads.body += [
            f"{age} <= to_unsigned({by_step}, {bits});",
            f"{address} <= place{low_bits} - {age}{low_bits};",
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
    datapath.stage += 4
    return values
