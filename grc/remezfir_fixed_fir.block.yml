id: remezfir_fixed_fir
label: Fixed-Point FIR
category: '[Remez FIR]'
flags: [python, cpp]

parameters:
-   id: ports
    label: Ports
    dtype: enum
    default: int
    options: [int, iq, float, complex]
    option_labels: [Integers, Integer I/Q pairs, Float, Complex]
    hide: part
-   id: taps
    label: Taps
    dtype: raw
    default: fixed_taps
-   id: tap_fraction_bits
    label: Tap Fraction Bits
    dtype: int
    default: '15'
    hide: ${ 'all' if hasattr(getattr(taps, 'design', taps), 'integers') else 'none' }
-   id: input_bits
    label: Input Bits
    dtype: int
    default: '16'
-   id: input_fraction_bits
    label: Input Fraction Bits
    dtype: int
    default: '15'
-   id: output_bits
    label: Output Bits
    dtype: int
    default: '16'
-   id: output_fraction_bits
    label: Output Fraction Bits
    dtype: int
    default: '15'
-   id: rounding
    label: Rounding
    dtype: enum
    default: nearest
    options: [nearest, truncate, convergent]
    option_labels: [Nearest, Truncate, Convergent]
    hide: part
-   id: sums
    label: Sums
    dtype: enum
    default: exact
    options: [exact, last_bit]
    option_labels: [Exact, Accurate to the last bit]
    hide: part
-   id: decimation
    label: Decimation
    dtype: int
    default: '1'
    hide: ${ 'none' if decimation != 1 else 'part' }
-   id: interpolation
    label: Interpolation
    dtype: int
    default: '1'
    hide: ${ 'none' if interpolation != 1 else 'part' }
-   id: max_taps
    label: Max Taps
    dtype: int
    default: '32768'
    category: Size
    hide: part
-   id: chunk
    label: Chunk (samples)
    dtype: real
    default: '32768'
    category: Size
    hide: part
-   id: export
    label: Export
    category: Export
    dtype: enum
    default: 'off'
    options: ['off', taps, vhdl, verilog]
    option_labels: [Nothing, Tap files, VHDL filter and tap files, Verilog filter and tap files]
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
-   id: export_formats
    label: More Formats
    category: Export
    dtype: string
    default: ''
    hide: ${ 'all' if str(export) == 'off' else 'part' }
-   id: architecture
    label: Architecture
    category: Export
    dtype: enum
    default: shift_add
    options: [shift_add, systolic, folded]
    option_labels: [Shift and add, Systolic for DSP slices, Folded]
    hide: ${ 'part' if str(export) in ('vhdl', 'verilog') else 'all' }
-   id: clocks_per_sample
    label: Clocks per Sample
    category: Export
    dtype: int
    default: '0'
    hide: ${ 'part' if str(export) in ('vhdl', 'verilog') and str(architecture) == 'folded' else 'all' }
-   id: pipelining
    label: Pipelining
    category: Export
    dtype: enum
    default: full
    options: [full, medium, minimal]
    option_labels: [Full, Medium, Minimal]
    hide: ${ 'part' if str(export) in ('vhdl', 'verilog') else 'all' }
-   id: channels
    label: Channels
    category: Export
    dtype: int
    default: '1'
    hide: ${ 'part' if str(export) in ('vhdl', 'verilog') else 'all' }
-   id: lanes
    label: Lanes
    category: Export
    dtype: int
    default: '1'
    hide: ${ 'part' if str(export) in ('vhdl', 'verilog') else 'all' }
-   id: reload
    label: Reload Port
    category: Export
    dtype: enum
    default: 'False'
    options: ['False', 'True', "'symmetric'"]
    option_labels: ['None', Any taps, Symmetric taps]
    hide: ${ 'part' if str(export) in ('vhdl', 'verilog') else 'all' }
-   id: tap_bits
    label: Loaded Tap Bits
    category: Export
    dtype: int
    default: '0'
    hide: ${ 'part' if str(export) in ('vhdl', 'verilog') and str(reload) != 'False' else 'all' }
-   id: tap_sets
    label: More Tap Sets
    category: Export
    dtype: raw
    default: '[]'
    hide: ${ 'part' if str(export) in ('vhdl', 'verilog') else 'all' }
-   id: whole_bytes
    label: Whole Bytes
    category: Export
    dtype: enum
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'part' if str(export) in ('vhdl', 'verilog') else 'all' }
-   id: backpressure
    label: Back-Pressure
    category: Export
    dtype: enum
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'part' if str(export) in ('vhdl', 'verilog') else 'all' }
-   id: reset_datapath
    label: Reset Clears
    category: Export
    dtype: enum
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Control and samples', 'Control only']
    hide: ${ 'part' if str(export) in ('vhdl', 'verilog') else 'all' }
-   id: reset_active_low
    label: Reset Level
    category: Export
    dtype: enum
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Active low', 'Active high']
    hide: ${ 'part' if str(export) in ('vhdl', 'verilog') else 'all' }
# The C++ templates read the flowgraph's variables from this field.
-   id: namespace
    dtype: raw
    default: globals()
    hide: all

inputs:
-   domain: stream
    dtype: "${ str(ports) if str(ports) in ('float', 'complex') else 's32' if input_bits > 16 else 's16' if str(ports) == 'int' else 'sc16' }"
    vlen: "${ 1 if str(ports) in ('float', 'complex') or input_bits <= 16 else (1 + (input_bits > 32)) * (1 + (str(ports) == 'iq')) }"
-   domain: message
    id: taps
    optional: true

outputs:
-   domain: stream
    dtype: "${ ('complex' if any(isinstance(tap, (complex, tuple, list)) for tap in taps) else str(ports)) if str(ports) in ('float', 'complex') else 's32' if output_bits > 16 else 's16' if str(ports) == 'int' and not any(isinstance(tap, (complex, tuple, list)) for tap in taps) else 'sc16' }"
    vlen: "${ 1 if str(ports) in ('float', 'complex') or output_bits <= 16 else (1 + (output_bits > 32)) * (1 + (str(ports) == 'iq' or any(isinstance(tap, (complex, tuple, list)) for tap in taps))) }"
-   domain: message
    id: error
    optional: true

asserts:
- ${ hasattr(getattr(taps, 'design', taps), 'integers') or all(part == int(part) for tap in taps for part in (tap if isinstance(tap, (tuple, list)) else (tap.real, tap.imag))) }
- ${ 1 <= input_bits <= 64 and 1 <= output_bits <= 64 }
- ${ decimation >= 1 and interpolation >= 1 }
- ${ str(export) == 'off' or not export_name or remezfir.export.is_name(export_name) }
- ${ str(export) == 'off' or (export_folder != '' and clocks_per_sample >= 0) }
- ${ str(export) in ('off', 'taps') or (channels >= 1 and lanes >= 1) }
- ${ str(sums) == 'exact' or str(rounding) != 'truncate' }

templates:
    imports: from gnuradio import remezfir
    make: |-
        remezfir.blocks.fixed_fir(
            remezfir.FixedFir(
                (${taps}),
                remezfir.Format(${input_bits}, ${input_fraction_bits}),
                remezfir.Format(${output_bits}, ${output_fraction_bits}),
                ${decimation}, ${interpolation}, rounding='${rounding}', last_bit=${sums == 'last_bit'},
                tap_fraction_bits=remezfir.blocks.bare_fraction_bits((${taps}), ${tap_fraction_bits})),
            '${ports}', max_taps=${max_taps}, chunk=${chunk})
        % if export != 'off':
        remezfir.blocks.export_formats(
            self.${id}.fir(), ${export_folder}, (${export_name}) or '${id}', ${export_formats})
        % endif
        % if export == 'taps':
        remezfir.blocks.export_taps(self.${id}.fir(), ${export_folder}, (${export_name}) or '${id}')
        % elif export in ('vhdl', 'verilog'):
        remezfir.blocks.export_filter(
            self.${id}.fir(), ${export_folder}, (${export_name}) or '${id}', '${architecture}',
            ${clocks_per_sample}, iq=${ports in ('iq', 'complex')},
            language='${export}', pipelining='${pipelining}', channels=${channels}, lanes=${lanes},
            reload=${reload}, tap_bits=${tap_bits}, tap_sets=(${tap_sets}), whole_bytes=${whole_bytes},
            backpressure=${backpressure}, reset_datapath=${reset_datapath},
            reset_active_low=${reset_active_low})
        % endif
    callbacks:
    - self.${id}.request(${taps}, remezfir.blocks.bare_fraction_bits(${taps}, ${tap_fraction_bits}))

cpp_templates:
    includes: ['#include <gnuradio/remezfir/fixed_fir.h>', '#include <sstream>']
    declarations: gr::remezfir::fixed_fir::sptr ${id};
    make: <%! from gnuradio.remezfir.blocks import cpp %>${ cpp.fixed_fir(context.kwargs) }
    callbacks:
    - <%! from gnuradio.remezfir.blocks import cpp %>${ cpp.setter_warning(context.kwargs) }
    packages:
    - <%! from gnuradio.remezfir.blocks import cpp %>${ cpp.package() }
    link: ['gnuradio::gnuradio-remezfir']

documentation: |-
    An FIR filter on integers, bit for bit as hardware computes it: the exact sum, rounded once and saturated.

    Ports: integers are shorts for words of up to 16 bits, and ints above that. A word of over 32 bits is one 64-bit item, which shows as a vector of two ints. Float and Complex carry the words' values, so the block can sit in an ordinary flowgraph; they are exact up to 25 bits.

    Taps: the bare ID of a Quantized Taps block; or a list of integers, with its Tap Fraction Bits. Complex taps make the output complex, or I/Q pairs, whatever the input is.

    Bits count the sign. A value is its integer divided by 2 to the power of the fraction bits.

    Rounding: Nearest sends ties up, Convergent sends them to even, and Truncate goes towards minus infinity.

    Sums: Accurate to the last bit cuts each product short, which narrows the hardware's adders. The error stays under one LSB. It does not go with Truncate.

    Interpolation inserts zeros, so give the taps that much gain.

    Max Taps: the longest filter that there is room for. Chunk: a cap on the samples in one call. It has no effect on lag, and you seldom need to change it.

    taps: a vector of integers, or the Filter Designer's message with bits. No sample is lost, and the change is tagged with new_taps.

    error: a dictionary that says why a message was refused. The last good taps stay.

    Export: writes files into Folder each time the flowgraph starts, and never while you edit it. Tap files are a Xilinx .coe, a VHDL package and a C header. The VHDL or Verilog filter comes with a self-checking test bench. Name is an identifier, or empty for the block's ID. Clocks per Sample: 0 gives one multiplier. A failure goes to the log. It gives this block's bits, for the taps that the flowgraph starts with.

    Export, for HDL: Channels take turns on one stream, and Lanes are samples in each clock. Less Pipelining saves registers, and slows the clock. Reload Port and More Tap Sets, a list of other Quantized Taps blocks, need multipliers, so Shift and add then gives way to Systolic. Loaded Tap Bits: 0 takes the taps' own. The least logic comes with no Back-Pressure, and a reset of the control only. The log warns if the output can clip a tone, or is too coarse for the stopband.

    A Function Probe can read saturations and input_saturations.

    C++ output: the taps are fixed when the code is generated. The taps port and Export need Python output.

    More Formats: any of integers (a list for Intel's FIR II), mem, mif, vh (a Verilog include), wav, ftr (AD9361 and PlutoSDR), and q15, q31 or float (CMSIS-DSP headers), with commas between them.

file_format: 1
