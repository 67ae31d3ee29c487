id: remezfir_fixed_modulator
label: Fixed-Point Modulator (Sigma-Delta DAC)
category: '[Remez FIR]'
flags: [python]

parameters:
-   id: ports
    label: Ports
    dtype: enum
    default: float
    options: [int, iq, float, complex]
    option_labels: [Integers, Integer I/Q pairs, Float, Complex]
    hide: part
-   id: kind
    label: Modulator
    dtype: enum
    default: band
    options: [band, given]
    option_labels: [Best for a band, My own]
-   id: modulator
    label: My Modulator
    dtype: raw
    default: remezfir.shaping.standard(1)
    hide: ${ 'none' if str(kind) == 'given' else 'all' }
-   id: fs_in
    label: Input Rate (Hz)
    dtype: real
    default: samp_rate
    hide: ${ 'all' if str(kind) == 'given' else 'none' }
-   id: fs_out
    label: Output Rate (Hz)
    dtype: real
    default: samp_rate * 64
    hide: ${ 'all' if str(kind) == 'given' else 'none' }
-   id: passband
    label: Passband (Hz)
    dtype: real
    default: samp_rate * 0.4
    hide: ${ 'all' if str(kind) == 'given' else 'none' }
-   id: ripple_db
    label: Ripple (dB)
    dtype: real
    default: '0.1'
    hide: ${ 'part' if str(kind) == 'band' and fs_out > fs_in else 'all' }
-   id: atten_db
    label: Rejection (dB)
    dtype: real
    default: '80'
    hide: ${ 'part' if str(kind) == 'band' and fs_out > fs_in else 'all' }
-   id: levels
    label: Levels
    dtype: int
    default: '2'
    hide: ${ 'all' if str(kind) == 'given' else 'none' }
-   id: order
    label: Order
    dtype: int
    default: '0'
    hide: ${ 'all' if str(kind) == 'given' else 'part' }
-   id: min_input
    label: Least Safe Input
    dtype: real
    default: '0'
    hide: ${ 'all' if str(kind) == 'given' else 'part' }
-   id: dither
    label: Dither (steps)
    dtype: real
    default: '0'
    hide: ${ 'all' if str(kind) == 'given' else 'part' }
-   id: gain
    label: Gain
    dtype: real
    default: '0'
    hide: part
-   id: input_bits
    label: Input Bits
    dtype: int
    default: '16'
    hide: part
-   id: input_fraction_bits
    label: Input Fraction Bits
    dtype: int
    default: '15'
    hide: part
-   id: bits
    label: Coefficient Bits
    dtype: int
    default: '0'
    hide: part
-   id: clock
    label: Clock (Hz)
    dtype: real
    default: '0'
    hide: ${ 'part' if str(kind) == 'band' and fs_out > fs_in else 'all' }
-   id: export
    label: Export
    category: Export
    dtype: enum
    default: 'off'
    options: ['off', verilog, vhdl]
    option_labels: [Nothing, Verilog, VHDL]
    hide: ${ 'part' if str(export) == 'off' else 'none' }
-   id: export_folder
    label: Folder
    category: Export
    dtype: dir_select
    default: hdl
    hide: ${ 'all' if str(export) == 'off' else 'part' }
-   id: export_name
    label: Name
    category: Export
    dtype: string
    default: ''
    hide: ${ 'all' if str(export) == 'off' else 'part' }
-   id: architecture
    label: Architecture
    category: Export
    dtype: enum
    default: shift_add
    options: [shift_add, folded]
    option_labels: [Shifts and adders, One multiplier]
    hide: ${ 'all' if str(export) == 'off' or (str(kind) == 'band' and fs_out > fs_in) else 'part' }
-   id: pipelining
    label: Pipelining
    category: Export
    dtype: enum
    default: full
    options: [full, medium, minimal]
    option_labels: [Full, Medium, Minimal]
    hide: ${ 'all' if str(export) == 'off' else 'part' }
-   id: channels
    label: Channels
    category: Export
    dtype: int
    default: '1'
    hide: ${ 'all' if str(export) == 'off' else 'part' }
-   id: whole_bytes
    label: Whole Bytes
    category: Export
    dtype: enum
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'all' if str(export) == 'off' else 'part' }
-   id: backpressure
    label: Back-Pressure
    category: Export
    dtype: enum
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'all' if str(export) == 'off' else 'part' }
-   id: reset_active_low
    label: Reset Level
    category: Export
    dtype: enum
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Active low', 'Active high']
    hide: ${ 'all' if str(export) == 'off' else 'part' }

inputs:
-   domain: stream
    dtype: "${ str(ports) if str(ports) in ('float', 'complex') else 's32' if input_bits > 16 else 's16' if str(ports) == 'int' else 'sc16' }"
    vlen: "${ 2 if str(ports) == 'iq' and input_bits > 16 else 1 }"

outputs:
-   domain: stream
    dtype: "${ str(ports) if str(ports) in ('float', 'complex') else 's32' if (getattr(modulator, 'levels', 2) if str(kind) == 'given' else levels) > 65536 else 's16' if str(ports) == 'int' else 'sc16' }"
    vlen: "${ 2 if str(ports) == 'iq' and (getattr(modulator, 'levels', 2) if str(kind) == 'given' else levels) > 65536 else 1 }"

asserts:
- ${ str(ports) in ('float', 'complex') or input_bits <= 32 }
- >-
    ${ remezfir.blocks.model_can_be_made(remezfir.blocks.modulator_model,
    {'input': (input_bits, input_fraction_bits), 'bits': bits, 'gain': gain or 'safe',
    **({'modulator': modulator} if str(kind) == 'given' else
    {'fs_in': fs_in, 'fs_out': fs_out, 'passband': passband, 'levels': levels, 'order': order,
    'min_input': min_input, 'dither': dither, 'ripple_db': ripple_db, 'atten_db': atten_db,
    'clock': clock})}) }
- ${ str(export) == 'off' or not export_name or remezfir.export.is_name(export_name) }
- ${ str(export) == 'off' or (export_folder != '' and channels >= 1) }

templates:
    imports: from gnuradio import remezfir
    make: |-
        remezfir.blocks.fixed_modulator(
            remezfir.blocks.modulator_model({
        % if kind == 'given':
                'modulator': (${modulator}),
        % else:
                'fs_in': (${fs_in}), 'fs_out': (${fs_out}), 'passband': (${passband}),
                'levels': (${levels}), 'order': (${order}), 'min_input': (${min_input}),
                'dither': (${dither}), 'ripple_db': (${ripple_db}), 'atten_db': (${atten_db}),
                'clock': (${clock}),
        % endif
                'input': (${input_bits}, ${input_fraction_bits}), 'bits': (${bits}),
                'gain': (${gain}) or 'safe'}),
            '${ports}')
        % if export != 'off':
        remezfir.blocks.export_chain(
            self.${id}.modulator(), ${export_folder}, (${export_name}) or '${id}', '${export}',
            iq=${ports in ('iq', 'complex')}, pipelining='${pipelining}', channels=${channels},
            whole_bytes=${whole_bytes}, backpressure=${backpressure},
            reset_active_low=${reset_active_low}, tap_files=True,
            **({} if self.${id}.modulator().chain else {'architecture': '${architecture}'}))
        % endif

documentation: |-
    A sigma-delta modulator on integers, bit for bit as its hardware computes it. With an Output Rate above the Input Rate, an up-converter runs ahead of it, which makes it the digital part of a whole DAC.

    Ports: as for the Fixed-Point FIR. Float ports give the levels, from -1 to 1. Integer ports give their codes, which for two levels are 0 and 1.

    Modulator: Best for a band has the highest SNR up to Passband. My own takes anything from remezfir.shaping, and keeps the sample rate.

    Ripple, Rejection, Clock: those of the up-converter. A Clock of 0 is the Output Rate. A faster one lets the loop share a multiplier.

    Order: 0 picks it. Least Safe Input: a smaller one gives a higher SNR; 0 is about 0.35.

    Gain: 0 scales a full-scale input to the largest safe input. Past that, the loop overloads and recovers.

    Coefficient Bits: 0 gives the fewest that keep the SNR. Bits count the sign.

    All the fields are fixed when the flowgraph starts.

    Export: writes one top level and its test bench into Folder each time the flowgraph starts. Name is an identifier, or empty for the block's ID. With no Back-Pressure, the outputs are evenly spaced, and m_axis_tdata can drive a pin.

    A snippet can print self.ID.modulator().report(), and a Function Probe can read overloads.

file_format: 1
