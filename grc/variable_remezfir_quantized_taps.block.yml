id: variable_remezfir_quantized_taps
label: Quantized Taps
category: '[Remez FIR]'
flags: [show_id, python, cpp]

value: &value >-
    ${ remezfir.blocks.previewed(remezfir.blocks.quantized_taps, taps, bits, fraction_bits,
    str(output), str(method), effort, str(gain), time_limit) }

parameters:
-   id: taps
    label: Taps
    dtype: raw
    default: taps
-   id: bits
    label: Bits
    dtype: int
    default: '16'
-   id: fraction_bits
    label: Fraction Bits
    dtype: raw
    default: None
    hide: ${ 'part' if fraction_bits is None else 'none' }
-   id: output
    label: Output
    dtype: enum
    default: float
    options: [float, int]
    option_labels: [Exact floats, Integers]
-   id: method
    label: Method
    dtype: enum
    default: lattice
    options: [lattice, round, exact]
    option_labels: [Lattice search, Rounding, Proven optimum]
-   id: gain
    label: Gain
    dtype: enum
    default: fixed
    options: [fixed, free]
    option_labels: [As designed, Free]
    hide: ${ 'none' if str(gain) == 'free' else 'part' }
-   id: effort
    label: Effort
    dtype: real
    default: '1'
    hide: ${ 'all' if str(method) == 'round' else 'part' }
-   id: time_limit
    label: Time Limit (s)
    dtype: real
    default: '10'
    hide: ${ 'part' if str(method) == 'exact' else 'all' }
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
-   id: ftr_decimation
    label: AD9361 Decimation
    category: Export
    dtype: int
    default: '1'
    hide: ${ 'part' if str(export) != 'off' and 'ftr' in str(export_formats) else 'all' }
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
-   id: input_bits
    label: Input Bits
    category: Export
    dtype: int
    default: '16'
    hide: ${ 'part' if str(export) in ('vhdl', 'verilog') else 'all' }
-   id: input_fraction_bits
    label: Input Fraction Bits
    category: Export
    dtype: int
    default: '15'
    hide: ${ 'part' if str(export) in ('vhdl', 'verilog') else 'all' }
-   id: output_bits
    label: Output Bits
    category: Export
    dtype: int
    default: '16'
    hide: ${ 'part' if str(export) in ('vhdl', 'verilog') else 'all' }
-   id: output_fraction_bits
    label: Output Fraction Bits
    category: Export
    dtype: int
    default: '15'
    hide: ${ 'part' if str(export) in ('vhdl', 'verilog') else 'all' }
-   id: rounding
    label: Rounding
    category: Export
    dtype: enum
    default: nearest
    options: [nearest, truncate, convergent]
    option_labels: [Nearest, Truncate, Convergent]
    hide: ${ 'part' if str(export) in ('vhdl', 'verilog') else 'all' }
-   id: sums
    label: Sums
    category: Export
    dtype: enum
    default: exact
    options: [exact, last_bit]
    option_labels: [Exact, Accurate to the last bit]
    hide: ${ 'part' if str(export) in ('vhdl', 'verilog') else 'all' }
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
# GRC takes the C++ variable's type from this field.
-   id: value
    dtype: ${ 'complex_vector' if isinstance(taps, tuple) and any(isinstance(tap, complex) for tap in taps) else 'float_vector' }
    hide: all
# The C++ templates read the flowgraph's variables from this field.
-   id: namespace
    dtype: raw
    default: globals()
    hide: all
# With this they check that GRC's value of the block is up to date.
-   id: recipe
    dtype: enum
    options: [value]
    option_attributes: {code: [*value]}
    hide: all

asserts:
- ${ str(export) == 'off' or not export_name or remezfir.export.is_name(export_name) }
- ${ str(export) == 'off' or (export_folder != '' and clocks_per_sample >= 0) }
- ${ str(export) in ('off', 'taps') or (channels >= 1 and lanes >= 1) }
- ${ str(sums) == 'exact' or str(rounding) != 'truncate' }

templates:
    imports: from gnuradio import remezfir
    var_make: >-
        self.${id} = ${id} = remezfir.blocks.quantized_taps((${taps}), ${bits}, ${fraction_bits},
        '${output}', '${method}', ${effort}, '${gain}', ${time_limit})
    make: |-
        % if export != 'off':
        remezfir.blocks.export_formats(
            self.${id}, ${export_folder}, (${export_name}) or '${id}', ${export_formats}, ${ftr_decimation})
        % endif
        % if export == 'taps':
        remezfir.blocks.export_taps(self.${id}, ${export_folder}, (${export_name}) or '${id}')
        % elif export in ('vhdl', 'verilog'):
        remezfir.blocks.export_filter(
            self.${id}, ${export_folder}, (${export_name}) or '${id}', '${architecture}', ${clocks_per_sample},
            formats=((${input_bits}, ${input_fraction_bits}), (${output_bits}, ${output_fraction_bits})),
            rounding='${rounding}', last_bit=${sums == 'last_bit'},
            language='${export}', pipelining='${pipelining}', channels=${channels}, lanes=${lanes},
            reload=${reload}, tap_bits=${tap_bits}, tap_sets=(${tap_sets}), whole_bytes=${whole_bytes},
            backpressure=${backpressure}, reset_datapath=${reset_datapath},
            reset_active_low=${reset_active_low})
        % endif
    callbacks:
    - >-
        self.set_${id}(remezfir.blocks.or_keep(self.get_${id}(), lambda:
        remezfir.blocks.quantized_taps((${taps}), ${bits}, ${fraction_bits}, '${output}',
        '${method}', ${effort}, '${gain}', ${time_limit})))

cpp_templates:
    includes: ['#include <gnuradio/logger.h>', '#include <sstream>', '#include <stdexcept>']
    var_make: <%! from gnuradio.remezfir.blocks import cpp %>${ cpp.variable(context.kwargs) }
    make: <%! from gnuradio.remezfir.blocks import cpp %>${ cpp.start_checks(context.kwargs) }
    callbacks:
    - <%! from gnuradio.remezfir.blocks import cpp %>${ cpp.setter_warning(context.kwargs) }

documentation: |-
    The best taps that fit a word length, for the filter of another Remez FIR taps block. Put this block's ID in the Taps field of any filter block.

    Taps: the bare ID of that block.

    Bits: the word length, with the sign, from 2 to 48. 0 gives the fewest that meet the spec. The log says so if a given word misses the spec.

    Fraction Bits: a tap is its integer divided by 2 to this power. None gives the most for which the taps fit.

    Output: the integers, or their exact values, which keep the filter's gain. Stock filter blocks hold words of up to 25 bits exactly.

    Method: the lattice search is up to 25 dB better than rounding, and takes about a second for 125 taps. The proof suits up to about 45 taps, and stops at the time limit with the best taps found.

    Gain: Free scales the filter by whatever factor suits the word best. The report gives that factor.

    Effort: scales the search's work. Use 0.1 behind a slider.

    Export: writes files into Folder each time the flowgraph starts, and never while you edit it. Tap files are a Xilinx .coe, a VHDL package and a C header. The VHDL or Verilog filter comes with a self-checking test bench. Name is an identifier, or empty for the block's ID. Clocks per Sample: 0 gives one multiplier. A failure goes to the log. For I/Q pairs or a change of rate, export from a Fixed-Point FIR block.

    Export, for HDL: Channels take turns on one stream, and Lanes are samples in each clock. Less Pipelining saves registers, and slows the clock. Reload Port and More Tap Sets, a list of other Quantized Taps blocks, need multipliers, so Shift and add then gives way to Systolic. Loaded Tap Bits: 0 takes the taps' own. The least logic comes with no Back-Pressure, and a reset of the control only. The log warns if the output can clip a tone, or is too coarse for the stopband.

    A snippet can print self.ID.report(). If a value is impossible while the flowgraph runs, the last good taps stay and the log says why.

    C++ output: the taps are designed when the code is generated, and cannot change with a variable. Export needs Python output.

    More Formats: any of integers (a list for Intel's FIR II), mem, mif, vh (a Verilog include), wav, ftr (AD9361 and PlutoSDR), and q15, q31 or float (CMSIS-DSP headers), with commas between them.

file_format: 1
