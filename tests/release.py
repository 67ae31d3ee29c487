"""What a release promises: its interface, and the values that users may have saved.

Run this file with a release installed, and it records both in a new folder:

    python tests/release.py tests/cases/release_2
"""

import importlib
import inspect
import json
import pickle
import pkgutil
import shutil
import sys
from contextlib import suppress
from pathlib import Path

import click
import mpmath
import numpy as np
import yaml
from gnuradio import remezfir
from gnuradio.remezfir import Band, FixedFir, Format, Spec, approx, families, shaping
from gnuradio.remezfir.cli import command

from helpers import ROOT

MODULES = (
    "", "approx", "blocks", "cli", "compat", "export", "families", "files", "fixed", "minimax",
    "optfir", "shaping", "shaping.frames", "spec",
)  # fmt: skip


def is_ours(thing):
    return (getattr(thing, "__module__", None) or "").startswith("gnuradio.remezfir")


def module_named(name):
    return importlib.import_module(f"gnuradio.remezfir.{name}".rstrip("."))


def public_names(module):
    if hasattr(module, "__all__") and module is not remezfir:
        return sorted(module.__all__)
    if module is remezfir:
        on_first_use = "approx blocks export families shaping design_iir IirDesign load save Taps"
        return sorted({*module.__all__, *on_first_use.split(), "install", "uninstall"})
    return [
        name
        for name, value in vars(module).items()
        if name[0] != "_" and getattr(value, "__module__", None) == module.__name__
    ]


def arguments(function):
    """A line of "name kind default" for each. None if it is not a function written in Python."""
    try:
        found = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    return [
        f"{one.name} {one.kind.name} "
        + ("required" if one.default is one.empty else repr(one.default))
        for one in found
        if one.name != "self"
    ]


def members(cls):
    """The public ones that we define, without those from GNU Radio, tuple and the like."""
    names = set()
    for base in filter(is_ours, cls.__mro__):
        names |= {*vars(base), *inspect.get_annotations(base)}
    # The scheduler calls these, and users do not.
    names -= {"forecast", "general_work", "handle_general_work", "work", "start", "stop"}
    return sorted(name for name in names if name[0] != "_")


def python_interface():
    """The arguments of each public name, by its dotted path."""
    found = {}
    for module_name in MODULES:
        module = module_named(module_name)
        for name in public_names(module):
            thing, path = getattr(module, name), f"{module_name}:{name}"
            found[path] = None if isinstance(thing, click.Command) else arguments(thing)
            for member in members(thing) if inspect.isclass(thing) else ():
                found[f"{path}.{member}"] = arguments(getattr(thing, member, None))
    return found


def grc_interface():
    found = {}
    for path in sorted((ROOT / "grc").glob("*.block.yml")):
        block = yaml.safe_load(path.read_text())
        found[block["id"]] = {
            "parameters": {
                one["id"]: {
                    "default": str(one.get("default", "")),
                    "options": [str(option) for option in one.get("options", [])],
                }
                for one in block["parameters"]
            },
            # A flowgraph names a stream port by its number, and a message port by its id.
            **{
                side: [port.get("id", "stream") for port in block.get(side, [])]
                for side in ("inputs", "outputs")
            },
        }
    return found


def command_interface(parent=command, line="remezfir"):
    """The flags of each command, with an equals sign after those that take a value."""
    flags = [
        flag if one.is_flag else f"{flag}="
        for one in parent.params
        if isinstance(one, click.Option)
        for flag in one.opts
    ]
    found = {line: sorted(flags)}
    if isinstance(parent, click.Group):
        context = click.Context(parent)
        files = ["spec.toml"] if parent.name == "design" else []
        for name in *parent.list_commands(context), *files:
            found |= command_interface(parent.get_command(context, name), f"{line} {name}")
    return found


def samples(scratch):
    """One or more values of each type that a user can hold."""
    spec = Spec.lowpass(48e3, (4e3, 12e3), 0.5, 40)
    design, q15 = remezfir.design(spec), Format(16, 15)
    fixed = remezfir.quantize(design, 10)
    fir, modulator = FixedFir(fixed, q15, q15, 2), shaping.standard(2)
    polynomial = approx.minimax(np.log2, (1, 2), 5, relative=True, origin=1)
    unlike_sides = Spec.complex_bandpass(48e3, (-4e3, 2e3, 6e3, 16e3), 1, (40, 25))
    curve = Spec(2, [Band(0, 0.4, np.exp, ripple_db=0.5), Band(0.7, 1, 0, atten_db=30)])
    (scratch / "taps.txt").write_text("0.25\n0.5\n0.25\n")
    return {
        "band": spec.bands[0],
        "spec": spec,
        "format": q15,
        "fir": design,
        "firpm": remezfir.firpm(20, [0.1, 0.9], [1, 1], None, "hilbert"),
        "curve": remezfir.design(curve),
        "held": remezfir.design(spec, 19, hold=0),
        "complex": remezfir.design(unlike_sides),
        "delay": remezfir.design(spec, 16, delay=5),
        "minimum_phase": families.minimum_phase(spec),
        "halfband": families.halfband(48e3, 6e3, atten_db=50),
        "pulse": families.root_nyquist(4, 0.4, numtaps=21),
        "measured": remezfir.measure(design.taps, spec),
        "multistage": families.multistage(96e3, 12, 2e3, ripple_db=0.5, atten_db=40),
        "fixed": fixed,
        "fixed_complex": remezfir.quantize(remezfir.design(unlike_sides), 10, effort=0.1),
        "multiplierless": remezfir.multiplierless(spec, effort=0.1),
        "integer_taps": remezfir.blocks.quantized_taps(design, 10, output="int"),
        "fixed_fir": fir,
        "fixed_fir_of_integers": FixedFir([1, -2, 1], q15, tap_fraction_bits=2),
        "taps": remezfir.load(scratch / "taps.txt"),
        "iir": remezfir.design_iir(spec),
        "polynomial": polynomial,
        "polynomial_in_digits": approx.minimax(mpmath.exp, (0, 1), 4, digits=25),
        "combination": approx.minimax(np.exp, (0, 1), basis=[np.sin, np.cos, np.sqrt]),
        "rational": approx.rational(np.exp, (-np.inf, 0), (4, 4)),
        "fixed_approximation": polynomial.quantize(14),
        "modulator": modulator,
        "exponential_modulator": shaping.exponential(3),
        "optimal_modulator": shaping.optimal(np.cos, gamma=48, oversampling=4, order=2),
        "frame": shaping.frames.harmonic(4, 16, terminate=1),
        "transition_peak": remezfir.TransitionPeak(0.1, 0.2, 0.15, 3.0),
    }


def behaviour(value):
    """What it computes, on fixed inputs."""
    x = np.array([1.1, 1.5, 1.9])
    if isinstance(value, approx.Approximation):
        return value(x - 2 if isinstance(value, approx.Rational) else x)
    if isinstance(value, FixedFir):
        return value.simulate(np.arange(-20, 20) * 900)
    if isinstance(value, shaping.Modulator):
        return value.run(0.1 * np.cos(np.arange(30)))
    if isinstance(value, shaping.frames.Frame):
        return value.encode(value.project(np.arange(4.0)), order=1, step=0.5)
    return value.response(x / 4) if hasattr(value, "response") else None


def figures(value):
    """Its public attributes and its behaviour, as plain JSON."""
    if isinstance(value, np.generic | np.ndarray):
        return figures(value.tolist())
    if isinstance(value, complex | mpmath.mpc):
        return [float(value.real), float(value.imag)]
    if isinstance(value, mpmath.mpf):
        return float(value)
    if value is None or isinstance(value, int | float | str):
        return value
    if not is_ours(type(value)):
        return "a function" if callable(value) else [figures(one) for one in value]
    # These are the solvers' working forms, or need the function, which a pickle leaves out.
    inner = {"quotient", "multiples", "target", "forced_zeros", "coefficient_error"}
    found = {"type": type(value).__name__, "behaviour": figures(behaviour(value))}
    if isinstance(value, tuple):
        found["items"] = figures(tuple(value))
    for name in sorted(set(members(type(value))) - inner):
        with suppress(remezfir.SpecError):  # complex taps have no count of adders
            if not inspect.isroutine(member := getattr(value, name)):
                found[name] = figures(member)
    return found


def record(folder):
    for part in "flowgraphs", "pickles", "saved":
        (folder / part).mkdir(parents=True)
    recorded = {
        "python": python_interface(),
        "grc": grc_interface(),
        "command": command_interface(),
    }
    for name, value in samples(folder / "saved").items():
        (folder / f"pickles/{name}.pickle").write_bytes(pickle.dumps(value))
        recorded.setdefault("pickles", {})[name] = figures(value)
        if hasattr(value, "save"):
            loaded = remezfir.load(value.save(folder / f"saved/{name}.json"))
            recorded.setdefault("saved", {})[name] = figures(loaded)
    (folder / "saved/taps.txt").unlink()
    for part, entries in recorded.items():
        lines = (f"{json.dumps(name)}: {json.dumps(entry)}" for name, entry in entries.items())
        (folder / f"{part}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    modules = pkgutil.walk_packages(remezfir.__path__, f"{remezfir.__name__}.")
    names = (one.name.removeprefix(f"{remezfir.__name__}.") for one in modules)
    (folder / "modules.txt").write_text("".join(f"{name}\n" for name in names if name[0] != "_"))
    for flowgraph in (ROOT / "examples").glob("*.grc"):
        shutil.copy(flowgraph, folder / "flowgraphs")


if __name__ == "__main__":
    record(Path(sys.argv[1]))
