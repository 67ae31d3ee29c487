id: remezfir_fixed_chain
label: Fixed-Point Converter (DDC, DUC)
category: '[Remez FIR]'
flags: [python]

parameters:
-   id: ports
    label: Ports
    dtype: enum
    default: complex
    options: [int, iq, float, complex]
    option_labels: [Integers, Integer I/Q pairs, Float, Complex]
    hide: part
-   id: fs_in
    label: Input Rate (Hz)
    dtype: real
    default: samp_rate
-   id: fs_out
    label: Output Rate (Hz)
    dtype: real
    default: samp_rate / 16
-   id: passband
    label: Passband (Hz)
    dtype: real
    default: samp_rate / 40
-   id: stopband
    label: Stopband (Hz)
    dtype: real
    default: '0'
    hide: ${ 'none' if stopband else 'part' }
-   id: ripple_db
    label: Ripple (dB)
    dtype: real
    default: '0.1'
-   id: atten_db
    label: Rejection (dB)
    dtype: real
    default: '80'
-   id: mixer
    label: Mixer
    dtype: enum
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: part
-   id: center_freq
    label: Center Frequency (Hz)
    dtype: real
    default: '0'
    hide: ${ 'none' if str(mixer) == 'True' else 'all' }
-   id: sfdr_db
    label: SFDR (dB)
    dtype: real
    default: '0'
    hide: ${ 'part' if str(mixer) == 'True' else 'all' }
-   id: min_rate
    label: Least Rate (Hz)
    dtype: real
    default: '0'
    hide: ${ 'none' if min_rate else 'part' }
-   id: rate
    label: CIC Rate
    dtype: int
    default: '0'
    hide: ${ 'none' if min_rate else 'all' }
-   id: pdm
    label: PDM Input
    category: Hardware
    dtype: enum
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: part
-   id: input_bits
    label: Input Bits
    category: Hardware
    dtype: int
    default: '16'
    hide: ${ 'all' if str(pdm) == 'True' else 'part' }
-   id: input_fraction_bits
    label: Input Fraction Bits
    category: Hardware
    dtype: int
    default: '15'
    hide: ${ 'all' if str(pdm) == 'True' else 'part' }
-   id: output_bits
    label: Output Bits
    category: Hardware
    dtype: int
    default: '16'
    hide: part
-   id: output_fraction_bits
    label: Output Fraction Bits
    category: Hardware
    dtype: int
    default: '15'
    hide: part
-   id: clock
    label: Clock (Hz)
    category: Hardware
    dtype: real
    default: '0'
    hide: part
-   id: multipliers
    label: Multipliers
    category: Hardware
    dtype: enum
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Allowed', 'None']
    hide: part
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
-   id: reset_datapath
    label: Reset Clears
    category: Export
    dtype: enum
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Control and samples', 'Control only']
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
    dtype: "${ str(ports) if str(ports) in ('float', 'complex') else 's32' if input_bits > 16 and str(pdm) == 'False' else 's16' if str(ports) == 'int' else 'sc16' }"
    vlen: "${ 2 if str(ports) == 'iq' and input_bits > 16 and str(pdm) == 'False' else 1 }"
-   domain: message
    id: command
    optional: true

outputs:
-   domain: stream
    dtype: "${ ('complex' if str(mixer) == 'True' else str(ports)) if str(ports) in ('float', 'complex') else 's32' if output_bits > 16 else 's16' if str(ports) == 'int' and str(mixer) == 'False' else 'sc16' }"
    vlen: "${ 2 if str(ports) in ('int', 'iq') and output_bits > 16 and (str(ports) == 'iq' or str(mixer) == 'True') else 1 }"
-   domain: message
    id: error
    optional: true

asserts:
- >-
    ${ remezfir.blocks.converter_can_be_met(
    {'fs_in': fs_in, 'fs_out': fs_out, 'passband': passband, 'stopband': stopband,
    'ripple_db': ripple_db, 'atten_db': atten_db, 'clock': clock, 'min_rate': min_rate,
    'input': 'pdm' if str(pdm) == 'True' else (input_bits, input_fraction_bits),
    'output': (output_bits, output_fraction_bits), 'iq': str(ports) in ('iq', 'complex'),
    'multipliers': str(multipliers) == 'True',
    **({'center_freq': center_freq, 'sfdr_db': sfdr_db} if str(mixer) == 'True' else {})}) }
- ${ str(export) == 'off' or not export_name or remezfir.export.is_name(export_name) }
- ${ str(export) == 'off' or (export_folder != '' and channels >= 1) }

templates:
    imports: from gnuradio import remezfir
    make: |-
        remezfir.blocks.fixed_chain(
            remezfir.blocks.planned_chain({
                'fs_in': (${fs_in}), 'fs_out': (${fs_out}), 'passband': (${passband}),
                'stopband': (${stopband}), 'ripple_db': (${ripple_db}), 'atten_db': (${atten_db}),
                'clock': (${clock}), 'min_rate': (${min_rate}),
        % if mixer == 'True':
                'center_freq': (${center_freq}), 'sfdr_db': (${sfdr_db}),
        % endif
                'input': 'pdm' if ${pdm} else (${input_bits}, ${input_fraction_bits}),
                'output': (${output_bits}, ${output_fraction_bits}),
                'iq': ${ports in ('iq', 'complex')}, 'multipliers': ${multipliers}}),
            '${ports}')
        if (${min_rate}) and (${rate}):
            self.${id}.request(rate=${rate})
        % if export != 'off':
        remezfir.blocks.export_chain(
            self.${id}.chain(), ${export_folder}, (${export_name}) or '${id}', '${export}',
            iq=${ports in ('iq', 'complex')}, pipelining='${pipelining}', channels=${channels},
            whole_bytes=${whole_bytes}, backpressure=${backpressure},
            reset_datapath=${reset_datapath}, reset_active_low=${reset_active_low})
        % endif
    callbacks:
    - "self.${id}.request(**{'center_freq': ${center_freq}})"
    - "self.${id}.request(**{'rate': (${rate}) or self.${id}.chain().rates[0]})"

documentation: |-
    A whole down- or up-converter on integers, bit for bit as its hardware computes it. It chooses CIC filters, half-bands and FIR filters, their taps and the words between them, for the fewest DSP slices and then the least logic. The gain is 1.

    Ports: as for the Fixed-Point FIR. With a mixer, the output is complex or I/Q pairs.

    Input Rate, Output Rate: their ratio must be a simple fraction.

    Stopband: the edge from which everything is rejected. 0 rejects only what would alias into the passband, or its images.

    Mixer: brings Center Frequency to 0 Hz ahead of a down-converter, or takes 0 Hz there after an up-converter. Center Frequency can follow a variable. SFDR: 0 suits the output's word.

    Least Rate: if it is not 0, the lower sample rate can be set at run time, down to this. CIC Rate then sets the CIC filter's rate, and can follow a variable; 0 is the one for the rates above. The log gives its range if it is wrong.

    The other fields are fixed when the flowgraph starts.

    Hardware: bits count the sign. With PDM Input, any value above 0 is a high bit. Clock: 0 is the higher sample rate. A faster clock needs fewer multipliers.

    command: a dictionary with freq, rate or both. The change is tagged with retuned.

    error: a dictionary that says why a message was refused.

    Export: writes one top level and its test bench into Folder each time the flowgraph starts. Name is an identifier, or empty for the block's ID. The least logic comes with no Back-Pressure, and a reset of the control only.

    A snippet can print self.ID.chain().report(), and a Function Probe can read saturations.

file_format: 1
