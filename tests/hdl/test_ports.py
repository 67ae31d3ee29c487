"""The ports as the manual describes them, driven clock by clock without the generated bench."""

import re
import sys

import numpy as np
import pytest
from gnuradio import remezfir
from gnuradio.remezfir import FixedChain, FixedFir, Format, export

import fixed_reference
import hdl_tools
from commands import said
from helpers import run

TAPS = [3, -21, 77, 120, 50, -9, 6]


def small(taps=TAPS, *rates):
    return FixedFir(taps, Format(8, 0), Format(20, 0), *rates, tap_fraction_bits=0)


def drive(folder, clocks):
    """Each clock is the inputs that are not 0. Returns the outputs at each clock's end."""
    ports = re.findall(r"(input|output) +wire (\[.*\])? *(\w+)", (folder / "fir.v").read_text())
    inputs = [name for way, _, name in ports if way == "input" and name != "clk"]
    outputs = [name for way, _, name in ports if way == "output"]
    lines = ["module fir_tb;"]
    lines += [f"{'reg' if way == 'input' else 'wire'} {bits} {name};" for way, bits, name in ports]
    lines += [f"fir filter ({', '.join(name for _, _, name in ports)});", "initial begin"]
    for clock in [{"rst": 1}, *clocks, *[{}] * 60]:
        given = {"m_axis_tready": 1} | clock
        lines += [f"{name} = {given.get(name, 0)};" for name in inputs]
        lines.append(
            f'clk = 0; #1 $display("{"%d " * len(outputs)}", {", ".join(outputs)}); clk = 1; #1;'
        )
    (folder / "fir_tb.v").write_text("\n".join(["`timescale 1ns / 1ps", *lines, "end endmodule\n"]))
    rows = hdl_tools.run_verilog_bench(folder).splitlines()[1:]
    return [dict(zip(outputs, map(int, row.split()), strict=True)) for row in rows]


def results(rows, port="m_axis_tdata", lanes=1):
    words = [row[port] for row in rows if row["m_axis_tvalid"]]
    numbers = [word >> (20 * lane) & 0xFFFFF for word in words for lane in range(lanes)]
    return [number - (number >> 19 << 20) for number in numbers]


def sending(samples, gap=0, **more):
    words = ({"s_axis_tvalid": 1, "s_axis_tdata": int(sample), **more} for sample in samples)
    return [clock for word in words for clock in (word, *[{}] * gap)]


def loading(taps, **more):
    return [
        {
            "s_axis_taps_tvalid": 1,
            "s_axis_taps_tdata": tap,
            "s_axis_taps_tlast": int(at == len(taps)),
            **more,
        }
        for at, tap in enumerate(taps, 1)
    ]


def noise(count):
    return fixed_reference.random_integers(np.random.default_rng(0), 8, count)


def wanted(fir, samples):
    return fixed_reference.outputs(fir, samples)[0]


@pytest.mark.parametrize(
    ("down", "up", "lanes", "input_lanes", "output_lanes"),
    [(1, 1, 4, 4, 4), (2, 1, 4, 4, 2), (8, 1, 4, 4, 1), (3, 1, 4, 4, 4), (1, 4, 8, 2, 8)],
)
def test_lanes_have_the_earliest_sample_lowest(
    down, up, lanes, input_lanes, output_lanes, tmp_path
):
    fir, samples = small(TAPS, down, up), noise(96)
    export.verilog(fir, tmp_path, lanes=lanes)
    words = (samples.reshape(-1, input_lanes) % 256) @ 256 ** np.arange(input_lanes)
    assert results(drive(tmp_path, sending(words)), lanes=output_lanes) == wanted(fir, samples)


def test_a_load_takes_over_with_the_next_sample_while_the_stream_runs(tmp_path):
    export.verilog(small(), tmp_path, reload=True)
    samples, new = noise(40), [-128, 5, 127, 0, -3, 2, 1]
    clocks = sending(samples)
    clocks[13:20] = [one | other for one, other in zip(clocks[13:20], loading(new), strict=True)]
    rows = drive(tmp_path, clocks)
    assert results(rows) == wanted(small(), samples)[:20] + wanted(small(new), samples)[20:]
    assert results(rows, "m_axis_tuser") == [0] * 20 + [1] * 20


@pytest.mark.parametrize("count", [1, 6, 8, 23])
def test_a_load_of_the_wrong_length_is_refused_and_the_next_one_works(count, tmp_path):
    export.verilog(small(), tmp_path, reload=True)
    samples, new = noise(30), TAPS[::-1]
    clocks = [*loading([99] * count), *sending(samples[:15]), *loading(new), *sending(samples[15:])]
    rows = drive(tmp_path, clocks)
    assert results(rows) == wanted(small(), samples)[:15] + wanted(small(new), samples)[15:]
    assert sum(row["taps_error"] for row in rows) == 1


def test_a_reset_keeps_loaded_taps_and_abandons_half_a_load(tmp_path):
    export.verilog(small(), tmp_path, reload=True)
    new, pause = TAPS[::-1], [{}] * 20
    clocks = [*loading(new), *pause, *loading([99] * 7)[:3], {"rst": 1}, *sending(noise(20))]
    assert results(drive(tmp_path, clocks)) == wanted(small(new), noise(20))


def test_two_loads_in_one_pause_flip_the_marker_once(tmp_path):
    export.verilog(small(), tmp_path, reload=True)
    loads = [*loading([1] * 7), *[{}] * 20, *loading(TAPS[::-1])]
    rows = drive(tmp_path, [*sending(noise(5)), *loads, *sending(noise(5))])
    assert results(rows, "m_axis_tuser") == [0] * 5 + [1] * 5


def test_a_load_for_a_set_that_does_not_exist_is_refused(tmp_path):
    export.verilog(small(), tmp_path, "fir", reload=True, tap_sets=[[1], [2]])
    rows = drive(tmp_path, [*loading([9] * 7, s_axis_taps_tdest=3), *sending(noise(9))])
    assert (
        results(rows) == wanted(small(), noise(9)) and sum(row["taps_error"] for row in rows) == 1
    )


def test_a_decimator_changes_sets_at_the_inputs_that_its_header_names(tmp_path):
    sets = [small(taps, 3) for taps in (TAPS, [1, 2, 3], TAPS[::-1])]
    text = export.verilog(sets[0], tmp_path, tap_sets=sets[1:]).files[0].read_text()
    assert "whose number is 0 or 1 + 3 k" in re.sub(r"\n// *", " ", text)
    samples = noise(36)
    numbers = np.repeat([1, 2, 3], [11, 11, 14])  # 3 is no set, and so means 0
    clocks = [
        sending([sample], s_axis_tuser=n)[0] for sample, n in zip(samples, numbers, strict=True)
    ]
    outputs = [wanted(fir, samples) for fir in sets]
    assert results(drive(tmp_path, clocks)) == outputs[1][:5] + outputs[2][5:8] + outputs[0][8:]


@pytest.mark.parametrize("fault", ["a lost word", "an extra word", "an extra tlast", "no tlast"])
def test_a_source_that_cannot_wait_regains_its_channels(fault, tmp_path):
    export.verilog(small(), tmp_path, channels=4, backpressure=False)
    levels = [10, 20, 30, 40]
    clocks = [sending([level], s_axis_tlast=int(level == 40))[0] for level in levels * 30]
    if fault == "a lost word":
        del clocks[21]
    elif fault == "an extra word":
        clocks.insert(21, clocks[21])
    else:
        clocks[21 if fault == "an extra tlast" else 23]["s_axis_tlast"] ^= 1
    rows = drive(tmp_path, clocks)
    assert results(rows)[-40:] == [level * sum(TAPS) for level in levels] * 10
    assert set(np.reshape(results(rows, "m_axis_tlast"), (-1, 4)) @ [8, 4, 2, 1]) == {1}
    assert 1 <= sum(row["tlast_error"] for row in rows) <= 2


def test_sixteen_channels_of_a_resampler_keep_up_on_two_multipliers(tmp_path):
    fir = small(np.resize(TAPS, 461).tolist(), 25, 24)
    hardware = export.verilog(
        fir, tmp_path, architecture="folded", clocks_per_sample=125 // 8, channels=16
    )
    assert hardware.multipliers == 2
    samples = noise(16 * 30)
    rows = drive(tmp_path, [*sending(samples, gap=14), *[{}] * 300])
    assert (
        results(rows)
        == np.column_stack([wanted(fir, samples[c::16]) for c in range(16)]).ravel().tolist()
    )


def remake(path, heading):
    """Runs the command in the file's header, in a new folder."""
    block = re.search(rf"{heading}:\n((?:(?://|--)   .*\n)+)", path.read_text())[1]
    folder = path.parent / "again"
    folder.mkdir()
    programs = f'python3() {{ "{sys.executable}" "$@"; }}\n'
    programs += 'remezfir() { python3 -m gnuradio.remezfir "$@"; }'
    run("sh", "-c", f"{programs}\n{re.sub(r'(?m)^.{5}', '', block)}", cwd=folder)
    return (folder / path.name).read_text()


def test_the_command_has_every_option_and_its_header_remakes_the_file(tmp_path):
    shape = "lowpass --fs 48k --ripple-db 1 --atten-db 30 --numtaps 15 --bits 10 --fraction-bits 10"
    said(f"design {shape} --edges 3k,9k -o {tmp_path}/other.json -o {tmp_path}/other.coe")
    report = said(
        f"design {shape} --edges 4k,10k --architecture folded --clocks-per-sample 4 --channels 2 "
        "--lanes 2 --iq --symmetric-reload --tap-bits 12 --whole-bytes --rounding convergent "
        "--no-backpressure --no-reset-datapath --reset-active-low --pipelining medium "
        f"--input-bits 12 --without-clipping --tap-sets {tmp_path}/other.json,{tmp_path}/other.coe "
        f"-o {tmp_path}/lp.v"
    )
    assert "Estimate for" in report and "never clips: full scale" in report
    text = (tmp_path / "lp.v").read_text()
    header = re.sub(r"\n// *", " ", text)
    for fact in (
        *(
            f"gr-remezfir {remezfir.__version__}",
            "yours, with no conditions",
            "section 7 of the GPL",
        ),
        *("(convergent)", "among 3 sets", "8 words of 12 bits", "2 channels", "no m_axis_tready"),
        *("rst_n", "leaves earlier samples", "[63:0] s_axis_tdata", "Peak gain: 0.5"),
    ):
        assert fact in header
    assert "PASS" in hdl_tools.run_verilog_bench(tmp_path, "lp")
    assert remake(tmp_path / "lp.v", "To make it again") == text


@pytest.mark.parametrize("write", [export.vhdl, export.verilog])
def test_the_header_of_an_export_from_python_remakes_the_file(write, tmp_path):
    fir = FixedFir([1 + 2j, -30, 7j] * 20, Format(8, 7), Format(9, 5), 2, 3, tap_fraction_bits=6)
    files = write(
        fir, tmp_path, tap_sets=[[5, 6]], iq=True, backpressure=False, tap_files=True
    ).files
    assert remake(files[0], "To make the same logic again") == files[0].read_text()
    assert remezfir.load(tmp_path / "fir_im.coe").taps.tolist() == [2, 0, 7] * 20
    assert all("yours, with no conditions" in path.read_text() for path in files)


@pytest.mark.parametrize(("clocks", "center_freq"), [(1, 1e6), (4, 1e6), (4, None)])
def test_a_converter_reads_its_settings_with_each_word(clocks, center_freq, tmp_path):
    spec = {"input": Format(8, 7), "output": Format(20, 19), "clock": clocks * 8e6}
    chain = FixedChain.from_spec(
        8e6, 1e6, 1e5, atten_db=50, min_rate=4e5, center_freq=center_freq, **spec
    )
    export.verilog(chain, tmp_path, iq=True, backpressure=False)
    pairs = np.random.default_rng(0).integers(-128, 128, (200, 2))
    rates = {0: chain.rates[0], 49: chain.rates[-1], 130: chain.rates[1]}
    hertz = {0: 1e6, 77: -2.5e6} if center_freq else {}
    words, settings = [], {}
    for at, (i, q) in enumerate(pairs.tolist()):
        settings |= {"rate": rates[at]} if at in rates else {}
        settings |= {"frequency": chain.frequency_word(hertz[at])} if at in hertz else {}
        words += sending([q % 256 << 8 | i % 256], clocks - 1, **settings)
    rows = drive(tmp_path, [{}, *words, *[{}] * 100])
    wanted = chain.simulate(pairs, rate=rates, center_freq=hertz or None)
    assert results(rows, lanes=2) == wanted.ravel().tolist()
