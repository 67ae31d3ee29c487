id: variable_remezfir_mask_taps
label: Mask Taps
category: '[Remez FIR]'
flags: [show_id, python, cpp]

value: &value >-
    ${ remezfir.blocks.previewed(remezfir.blocks.spec_taps, 'mask', {'fs': samp_rate, 'file': file,
    'table': table, 'log_frequency': log_frequency}, str(designer), size, max_taps) }

parameters:
-   id: samp_rate
    label: Sample Rate (Hz)
    dtype: real
    default: samp_rate
-   id: file
    label: File
    dtype: file_open
    default: ''
-   id: table
    label: Rows
    dtype: raw
    default: '[(0, -0.1, 0.1), (0.15 * samp_rate, -0.1, 0.1), (0.17 * samp_rate, None, 0.1), (0.2 * samp_rate, None, -40), (0.5 * samp_rate, None, -70)]'
    hide: ${ 'part' if file else 'none' }
-   id: log_frequency
    label: Logarithmic Frequency
    dtype: bool
    default: 'False'
    hide: part
-   id: designer
    label: Filter
    dtype: enum
    default: fir
    options: [fir, minimum_phase, iir]
    option_labels: [FIR, Minimum-phase FIR, IIR]
-   id: size
    label: Taps or Order
    dtype: int
    default: '0'
    hide: ${ 'none' if size else 'part' }
-   id: max_taps
    label: Max Taps
    dtype: int
    default: '8000'
    hide: part
-   id: tap_type
    label: Tap Type for C++
    dtype: enum
    default: float_vector
    options: [float_vector, complex_vector]
    option_labels: [Real, Complex]
    hide: part
# GRC takes the C++ variable's type from this field.
-   id: value
    dtype: ${ tap_type }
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

templates:
    imports: from gnuradio import remezfir
    var_make: >-
        self.${id} = ${id} = remezfir.blocks.spec_taps('mask', {'fs': ${samp_rate}, 'file': ${file},
        'table': (${table}), 'log_frequency': ${log_frequency}}, '${designer}', ${size},
        ${max_taps})
    callbacks:
    - >-
        self.set_${id}(remezfir.blocks.or_keep(self.get_${id}(), lambda:
        remezfir.blocks.spec_taps('mask', {'fs': ${samp_rate}, 'file': ${file}, 'table': (${table}),
        'log_frequency': ${log_frequency}}, '${designer}', ${size}, ${max_taps})))

cpp_templates:
    includes: ['#include <gnuradio/logger.h>', '#include <sstream>', '#include <stdexcept>']
    var_make: <%! from gnuradio.remezfir.blocks import cpp %>${ cpp.variable(context.kwargs) }
    make: <%! from gnuradio.remezfir.blocks import cpp %>${ cpp.start_checks(context.kwargs) }
    callbacks:
    - <%! from gnuradio.remezfir.blocks import cpp %>${ cpp.setter_warning(context.kwargs) }

documentation: |-
    The shortest filter that stays inside a mask.

    File: a CSV or text table of frequency, lower limit and upper limit. Leave it empty to use Rows.

    Rows: a list of (frequency in hertz, lower limit in dB, upper limit in dB), in ascending order. The limits are gains, so 60 dB of attenuation is -60, and None is no limit. They run in straight lines from row to row, and two rows at one frequency make a step. Negative frequencies give complex taps.

    Logarithmic Frequency: whether those lines are straight on a logarithmic axis.

    Filter: for an FIR filter, put this block's ID in the Taps field of any filter block. For an IIR filter, put it in an IIR Cascade Filter.

    Taps or Order: 0 gives the least that meets the spec. Any other number gives the best filter of that size, and the log says so if it misses the spec.

    Max Taps: an FIR filter that needs more is an error. A running stock filter cannot grow past about 8,000 taps.

    The taps follow sliders. If a value is impossible while the flowgraph runs, the last good taps stay and the log says why.

    C++ output: the taps are designed when the code is generated, and cannot change with a variable.

file_format: 1
