id: remezfir_fixed_iir
label: Fixed-Point IIR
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
-   id: design
    label: Design
    dtype: raw
    default: iir
-   id: bits
    label: Coefficient Bits
    dtype: int
    default: '0'
-   id: method
    label: Method
    dtype: enum
    default: lattice
    options: [lattice, round]
    option_labels: [Search, Round]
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
-   id: output_bits
    label: Output Bits
    dtype: int
    default: '16'
    hide: part
-   id: output_fraction_bits
    label: Output Fraction Bits
    dtype: int
    default: '15'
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
-   id: architecture
    label: Architecture
    category: Export
    dtype: enum
    default: shift_add
    options: [shift_add, folded]
    option_labels: [Shifts and adders, One multiplier]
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
    dtype: "${ str(ports) if str(ports) in ('float', 'complex') else 's32' if output_bits > 16 else 's16' if str(ports) == 'int' else 'sc16' }"
    vlen: "${ 2 if str(ports) == 'iq' and output_bits > 16 else 1 }"

asserts:
- ${ str(ports) in ('float', 'complex') or max(input_bits, output_bits) <= 32 }
- >-
    ${ remezfir.blocks.model_can_be_made(remezfir.blocks.iir_model, design, bits, str(method),
    (input_bits, input_fraction_bits), (output_bits, output_fraction_bits)) }
- ${ str(export) == 'off' or not export_name or remezfir.export.is_name(export_name) }
- ${ str(export) == 'off' or (export_folder != '' and channels >= 1) }

templates:
    imports: from gnuradio import remezfir
    make: |-
        remezfir.blocks.fixed_iir(
            remezfir.blocks.iir_model(
                ${design}, ${bits}, '${method}',
                (${input_bits}, ${input_fraction_bits}), (${output_bits}, ${output_fraction_bits})),
            '${ports}')
        % if export != 'off':
        remezfir.blocks.export_chain(
            self.${id}.iir(), ${export_folder}, (${export_name}) or '${id}', '${export}',
            iq=${ports in ('iq', 'complex')}, pipelining='${pipelining}', channels=${channels},
            whole_bytes=${whole_bytes}, backpressure=${backpressure},
            reset_active_low=${reset_active_low}, tap_files=True,
            architecture='${architecture}')
        % endif

documentation: |-
    An IIR filter on integers, bit for bit as its hardware computes it. No input overflows it inside, its output is within one last bit of the exact filter's, and it has no limit cycles.

    Ports: as for the Fixed-Point FIR.

    Design: the ID of an Optimal IIR Design block. A result of quantize, or rows of (b0, b1, b2, 1, a1, a2) that are quantised already, are taken as they are.

    Coefficient Bits: 0 gives the fewest that meet the spec. If a given word misses it, the log says by how much. Bits count the sign.

    The output saturates. An output with fewer fraction bits than its word allows has headroom.

    All the fields are fixed when the flowgraph starts.

    Export: writes the HDL, its test bench and a C header for CMSIS-DSP into Folder each time the flowgraph starts. Name is an identifier, or empty for the block's ID. Shifts and adders take a sample in each clock. One multiplier is smaller and allows a faster clock, and takes about five clocks for each section.

    A snippet can print self.ID.iir().report(), and a Function Probe can read saturations.

file_format: 1
