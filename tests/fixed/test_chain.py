"""Bit-true chains: against plain Python numbers, and against their spec by real tones."""

import json
import pickle

import numpy as np
import pytest
from gnuradio import remezfir
from gnuradio.remezfir import FixedChain, FixedCic, FixedFir, FixedMixer, Format, SpecError
from scipy import signal

import chains
import fixed_reference
from chains import down_by_64, fitted, seeded_chain, through

Q15 = Format(16, 15)


def noise(word, shape, seed=0):
    return fixed_reference.random_integers(np.random.default_rng(seed), word.bits, shape)


def db(ratio):
    return 20 * np.log10(ratio)


@pytest.mark.parametrize("seed", range(14))
def test_a_planned_chain_equals_plain_arithmetic_and_meets_its_spec_on_tones(seed):
    chain = seeded_chain(seed)
    pairs = np.concatenate([chains.worst_input(chain)[:600], noise(chain.input, (40, 2))])
    pairs = pairs[: 60 if chain.interpolating else None]
    assert chain.simulate(pairs).tolist() == chains.outputs(chain, pairs)

    low, high = sorted((chain.fs_in, chain.fs_out))
    edge = np.floor(chain.passband / low * 512) / 512 * low
    tones = edge / 7.1, edge / 2, -edge  # at 0 Hz, an 8-bit input's rounding would not average out
    gains = [fitted(through(chain, f), f / chain.fs_out)[0] / 0.9 for f in tones]
    assert np.abs(db(gains)).max() < chain.ripple_db / 2 + 0.01
    assert gains == pytest.approx(np.abs(chain.response(tones)), abs=2e-3)
    f = np.linspace(0, max(high / 2, low), 200_001)
    is_rejected = (np.abs(f - low * np.round(f / low)) <= chain.passband) & (f > low / 2)
    is_rejected = (f >= chain.stopband if chain.stopband else is_rejected) & (f <= high / 2)
    if is_rejected.any():
        assert (
            -db(np.abs(chain.response(f[is_rejected])).max())
            >= chain.figures.bands[1].achieved_db - 0.02
        )
    assert chain.meets_spec and chain.figures.bands[1].achieved_db >= chain.atten_db
    assert np.abs(chain.response(f[f <= high / 2])).max() < 10 ** (chain.ripple_db / 40) + 1e-4


def test_down_by_64_has_its_sinad_and_rejects_its_worst_alias():
    chain = down_by_64()
    amplitude, rest = fitted(through(chain, 301_234.5, 0.997, 8192), 301_234.5 / 1.92e6)
    measured = 10 * np.log10(amplitude**2 / rest)
    assert measured >= 100 and measured == pytest.approx(chain.sinad_db, abs=0.7)
    f = np.linspace(1.152e6, 2.688e6, 3001)
    worst = f[np.abs(chain.response(f)).argmax()]
    assert 85 <= -db(fitted(through(chain, worst, 0.99, 4096), worst / 1.92e6)[0] / 0.99) < 88
    assert chain.group_delay([0, 700e3]) == pytest.approx(chain.delay)
    for word in "ripple", "alias band", "SINAD", "Headroom", "Latency", "1 DSP":
        assert word in chain.report()


def test_the_headroom_is_that_of_the_worst_input():
    chain = down_by_64()
    for sign in 1, -1:
        worst = chains.worst_input(chain, sign)
        peak = np.abs(chain.simulate(np.trunc(worst * chain.safe_input * 0.998))).max()
        assert 0.99 < peak / chain.output.highest < 1
        # At full scale only the output clips: with room there, it is just the louder.
        *first, last = chain.stages
        wide = FixedFir(
            last.integers,
            last.input,
            Format(20, 17),
            last.decimation,
            tap_fraction_bits=last.tap_fraction_bits,
        )
        loud = FixedChain([*first, wide], chain.fs_in, chain.passband).simulate(worst)
        assert np.abs(loud).max() == pytest.approx(2**17 / chain.safe_input, rel=0.01)


@pytest.mark.parametrize(
    "options", [{}, {"iq": False}, {"input": Format(14, 13), "output": Format(24, 23)}], ids=str
)
def test_down_by_1000_takes_few_multiplications(options):
    chain = FixedChain.from_spec(125e6, 125e3, 50e3, ripple_db=0.1, atten_db=90, **options)
    assert chain.meets_spec and chain.cost <= 0.1


def test_pruning_does_not_spoil_a_signal_of_a_few_lsbs():
    chain = FixedChain.from_spec(80e6, 10e3, 4e3, iq=False)
    for level in 1, -2, 7:
        assert set(chain.simulate(np.full(8000 * 60, level))[30:]) == {level}


def test_the_advice_for_an_up_converters_sfdr_works():
    def planned(sfdr_db, bits):
        words = {"output": Format(bits, bits - 1)}
        return FixedChain.from_spec(2e6, 8e6, 5e5, center_freq=0, sfdr_db=sfdr_db, **words).mixer

    with pytest.raises(SpecError, match=r"output 20 bits.* up to 90\."):
        planned(110, 16)
    assert planned(110, 20).sfdr_db >= 110 and planned(90, 16).sfdr_db >= 90
    assert planned(128, 24).sfdr_db >= 128


def test_a_low_ratio_with_a_range_of_rates_says_what_it_needs():
    assert FixedChain.from_spec(80e6, 10e6, 2.5e6, min_rate=1e6).meets_spec
    with pytest.raises(SpecError, match=r"droop changes .* raise ripple_db"):
        FixedChain.from_spec(80e6, 10e6, 4e6, ripple_db=0.02, min_rate=1e6)
    assert FixedChain.from_spec(80e6, 10e6, 4e6, ripple_db=0.3, min_rate=1e6).meets_spec


def test_an_output_with_less_range_than_the_input_gives_a_warning():
    with pytest.warns(remezfir.WordLengthWarning, match="same number of integer bits"):
        FixedChain.from_spec(8e6, 1e6, 2e5, input=Format(14, 0), output=Format(18, 17))


def test_a_pdm_microphone_gives_16_bit_audio():
    chain = FixedChain.from_spec(
        3.072e6, 48e3, 20e3, atten_db=90, input="pdm", iq=False, clock=49.152e6
    )
    sound = 0.3 * np.sin(2 * np.pi * 1500 / 3.072e6 * np.arange(64 * 4200))
    bits = remezfir.shaping.design(band=24e3, fs=3.072e6, bits=1).run(sound) > 0
    audio = Q15.values(chain.simulate(bits))[-4096:]
    spectrum = np.abs(np.fft.rfft(audio)) / 2048
    assert chain.output == Q15 and spectrum[128] == pytest.approx(0.3, rel=0.01)
    assert db(spectrum[128] / np.linalg.norm(np.delete(spectrum[:1706], 128))) > 85
    assert chain.simulate([1] * 6400)[-1] > 0.99 * Q15.highest
    with pytest.raises(SpecError, match="not PDM bits"):
        chain.simulate([2])


def test_an_up_converter_by_64_rejects_its_images():
    chain = FixedChain.from_spec(1.92e6, 122.88e6, 768e3, center_freq=30.72e6)
    tone = 204 / 512 * 1.92e6
    spectrum = np.abs(np.fft.fft(through(chain, tone, center_freq=30.72e6))) / (64 * 512)
    wanted = 16 * 512 + 204
    assert spectrum[wanted] == pytest.approx(0.9, rel=0.006)
    assert db(spectrum[wanted] / np.delete(spectrum, wanted).max()) >= 80
    assert (
        db(spectrum[wanted] / np.linalg.norm(np.delete(spectrum, wanted))) >= chain.sinad_db - 1.5
    )


@pytest.mark.parametrize("interpolating", [False, True])
def test_the_gain_follows_a_rate_that_is_set_at_run_time(interpolating):
    rates = (500e3, 50e6) if interpolating else (50e6, 500e3)
    chain = FixedChain.from_spec(*rates, 150e3, atten_db=70, min_rate=120e3)
    assert chain.rates[-1] / chain.rates[0] >= 500 / 120
    for rate in chain.rates[0], chain.rates[7], chain.rates[-1]:
        slow = rate / chain.rates[0]
        cycles = 0.3 / (100 * slow) if interpolating else 0.3
        values = through(chain, 150e3 if interpolating else 150e3 / slow, count=100, rate=rate)
        assert abs(db(fitted(values, cycles)[0] / 0.9)) <= 0.051


@pytest.mark.parametrize("seed", range(24))
def test_a_cic_filter_equals_plain_arithmetic_and_never_wraps(seed):
    rng = np.random.default_rng(seed)
    order, rate = int(rng.integers(1, 9)), int(rng.choice([2, 3, 16, 25, 200]))
    word, output = (Format(int(bits), int(bits) - 1) for bits in rng.choice([2, 8, 16, 32], 2))
    most = rate + 9 if seed % 3 == 0 else None
    cic = FixedCic(order, rate, word, output, interpolating=seed % 4 == 1, max_rate=most)
    length = (order + 2) * (1 if cic.interpolating else rate + 9)
    samples = np.concatenate(
        [np.repeat([word.lowest, word.highest, word.lowest], length), noise(word, length)]
    )
    for chosen in {rate, most or rate}:
        assert cic.simulate(samples, rate=chosen).tolist() == chains.cic_outputs(
            cic, samples, chosen
        )


def test_hogenauers_example_and_the_noise_of_his_pruning():
    cic = FixedCic(4, 25, Q15, Q15)
    # His table drops 1, 6, 9, 13, 14, 15, 16 and 17 bits. We keep the first, which would add an
    # offset.
    assert cic.pruning == (0, 6, 9, 13, 14, 15, 16, 17)
    fine = FixedCic(4, 25, Q15, Format(40, 39), pruning=cic.pruning)
    samples = noise(Q15, 500_000)
    exact = Q15.values(samples)
    for _ in range(4):
        exact = signal.lfilter(np.ones(25) / 25, 1, exact)
    error = (fine.output.values(fine.simulate(samples)) - cic.gain * exact[::25])[10:]
    assert np.mean(error**2) == pytest.approx(cic.pruning_noise(), rel=0.1)
    assert cic.pruning_noise() < Q15.step**2 / 12 and abs(error.mean()) < 0.01 * Q15.step


def test_a_new_rate_restarts_the_filter_at_its_next_period():
    cic, samples = FixedCic(3, 4, Q15, Q15, max_rate=9), noise(Q15, 100)
    wanted = chains.cic_outputs(cic, samples[:24], 4) + chains.cic_outputs(cic, samples[24:], 7)
    assert cic.simulate(samples, rate={21: 7, 60: 7}).tolist() == wanted


@pytest.mark.parametrize("sfdr_db", [50, 90, 120])
@pytest.mark.parametrize("cycles", [1 / 8, 3 / 64, 1001 / 4096, -2047 / 4096])
def test_no_spur_of_the_mixer_is_above_its_stated_sfdr(sfdr_db, cycles):
    word = Format(24, 23)
    mixer = FixedChain.from_spec(
        4, 2, 0.1, atten_db=40, input=word, output=word, center_freq=0, sfdr_db=sfdr_db
    ).mixer
    wire = FixedFir([1], mixer.output, tap_fraction_bits=0)
    output = FixedChain([mixer, wire], 1, 0.1).simulate(
        [[word.highest, 0]] * 4096, center_freq=cycles
    )
    spectrum = np.abs(np.fft.fft(output @ [1, 1j]))
    wanted = round(-cycles * 4096) % 4096
    assert sfdr_db <= mixer.sfdr_db <= db(spectrum[wanted] / np.delete(spectrum, wanted).max())
    assert spectrum[wanted] / 4096 * mixer.output.step == pytest.approx(mixer.gain, rel=1e-3)


def test_channels_and_a_retuned_mixer():
    chain = seeded_chain(6)
    samples = noise(chain.input, (480, 2, 2))
    both = chain.simulate(samples.reshape(-1, 2), channels=2, center_freq={100: 1e6})
    assert np.array_equal(both[1::2], chain.simulate(samples[:, 1], center_freq={100: 1e6}))
    unchanged = chain.simulate(samples[:, 0])
    assert np.array_equal(both[:6:2], unchanged[:3]) and not np.array_equal(both[::2], unchanged)


@pytest.mark.parametrize("seed", [1, 2, 3, 6])
def test_it_is_saved_pickled_and_drawn(seed, tmp_path):
    chain = seeded_chain(seed)
    assert isinstance(chain, remezfir.Filter)
    assert (
        remezfir.load(chain.save(tmp_path / "chain.json"))
        == chain
        == pickle.loads(pickle.dumps(chain))
    )
    assert chain.save(tmp_path / "chain.png").stat().st_size > 10_000
    saved = json.loads((tmp_path / "chain.json").read_text())
    next(stage for stage in saved["stages"] if stage["kind"] == "fir")["integers"][0] += 1
    (tmp_path / "chain.json").write_text(json.dumps(saved))
    with pytest.raises(SpecError, match="stages have been changed"):
        remezfir.load(tmp_path / "chain.json")
    for name, remedy in ("chain.v", "export.verilog"), ("chain.csv", "Save it as .json"):
        with pytest.raises(SpecError, match=remedy):
            chain.save(tmp_path / name)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"clock": 50e6}, "clock of 50 MHz cannot carry 64 MHz.* at least 64 MHz"),
        ({"output": Format(10, 9)}, r"output word of 10 bits .* 13 bits, as in Format\(13, 12\)"),
        ({"fs_out": 64e6}, "use FixedFir"),
        ({"fs_out": 1}, "passband is"),
        ({"fs_out": 1.0000001e6}, "A lower rate of 1000000.0 would do"),
        ({"fs_out": 900, "passband": 100}, "up to 65,536"),
        ({"passband": 499.99e3}, "No chain was found"),
        ({"stopband": 900e3}, "stopband is 900000"),
        ({"input": 16}, "Give a Format"),
        ({"ripple_db": 0}, "ripple_db is 0"),
        ({"sfdr_db": 90}, "Give center_freq too"),
        ({"center_freq": 1e9}, "center_freq is"),
        ({"min_rate": 2e6}, "min_rate is"),
        ({"min_rate": 1e5, "multipliers": False}, "needs one multiplier"),
        ({"fs_in": 1e6, "fs_out": 4e6, "input": "pdm"}, "for a down-converter"),
        ({"fs_in": 1e6, "fs_out": 4e6, "center_freq": 0, "sfdr_db": 110}, "limits the SFDR"),
    ],
)
def test_a_spec_that_cannot_be_met_says_what_would_do(changes, message):
    with pytest.raises(SpecError, match=message):
        FixedChain.from_spec(**{"fs_in": 64e6, "fs_out": 1e6, "passband": 300e3} | changes)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: FixedCic(13, 2, Q15, Q15), "order is 13"),
        (lambda: FixedCic(12, 60_000, Q15, Q15), "the limit is 108"),
        (lambda: FixedCic(2, 8, Q15, Q15, max_rate=8), "max_rate is 8"),
        (lambda: FixedCic(2, 8, Q15, Q15, pruning=(0, 3, 2, 4)), "do not fall"),
        (lambda: FixedCic(2, 8, Q15, Q15).simulate([0], rate=4), "can be set"),
        (lambda: FixedChain([], 1, 0.1), "A stage is None"),
        (
            lambda: FixedChain([FixedCic(2, 8, Q15, Format(9, 8))] * 2, 64, 0.1),
            "Make them the same",
        ),
        (
            lambda: FixedChain([FixedCic(2, 8, Q15, Q15), FixedMixer(Q15, Q15, 9)], 8, 0.1),
            "higher rate",
        ),
        (
            lambda: FixedChain(
                [FixedCic(2, 8, Q15, Q15), FixedCic(2, 2, Q15, Q15, interpolating=True)], 8, 0.1
            ),
            "both directions",
        ),
        (lambda: down_by_64().simulate([0], center_freq=1), "no mixer"),
    ],
)
def test_bad_stages(make, message):
    with pytest.raises(SpecError, match=message):
        make()
