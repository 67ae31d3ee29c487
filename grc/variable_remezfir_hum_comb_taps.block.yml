id: variable_remezfir_hum_comb_taps
label: Hum Comb Taps
category: '[Remez FIR]'
flags: [show_id, python, cpp]

value: &value >-
    ${ remezfir.blocks.previewed(remezfir.blocks.spec_taps, 'hum_comb', {'fs': samp_rate, 'mains':
    mains, 'harmonics': harmonics, 'ripple_db': ripple_db, 'atten_db': atten_db, 'notch_width':
    notch_width, 'drift': drift, 'odd_only': odd_only}, str(designer), size, max_taps) }

parameters:
-   id: samp_rate
    label: Sample Rate (Hz)
    dtype: real
    default: samp_rate
-   id: mains
    label: Mains Frequency (Hz)
    dtype: real
    default: '50'
-   id: harmonics
    label: Notches
    dtype: int
    default: '3'
-   id: ripple_db
    label: Ripple (dB)
    dtype: real
    default: '0.5'
    hide: part
-   id: atten_db
    label: Depth (dB)
    dtype: real
    default: '40'
-   id: notch_width
    label: Notch Width (Hz)
    dtype: real
    default: '10'
-   id: drift
    label: Drift (Hz)
    dtype: real
    default: '0.1'
    hide: part
-   id: odd_only
    label: Odd Multiples Only
    dtype: bool
    default: 'False'
    hide: part
-   id: designer
    label: Filter
    dtype: enum
    default: iir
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
# GRC takes the C++ variable's type from this field.
-   id: value
    dtype: float_vector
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
        self.${id} = ${id} = remezfir.blocks.spec_taps('hum_comb', {'fs': ${samp_rate}, 'mains':
        ${mains}, 'harmonics': ${harmonics}, 'ripple_db': ${ripple_db}, 'atten_db': ${atten_db},
        'notch_width': ${notch_width}, 'drift': ${drift}, 'odd_only': ${odd_only}}, '${designer}',
        ${size}, ${max_taps})
    callbacks:
    - >-
        self.set_${id}(remezfir.blocks.or_keep(self.get_${id}(), lambda:
        remezfir.blocks.spec_taps('hum_comb', {'fs': ${samp_rate}, 'mains': ${mains}, 'harmonics':
        ${harmonics}, 'ripple_db': ${ripple_db}, 'atten_db': ${atten_db}, 'notch_width':
        ${notch_width}, 'drift': ${drift}, 'odd_only': ${odd_only}}, '${designer}', ${size},
        ${max_taps})))

cpp_templates:
    includes: ['#include <gnuradio/logger.h>', '#include <sstream>', '#include <stdexcept>']
    var_make: <%! from gnuradio.remezfir.blocks import cpp %>${ cpp.variable(context.kwargs) }
    make: <%! from gnuradio.remezfir.blocks import cpp %>${ cpp.start_checks(context.kwargs) }
    callbacks:
    - <%! from gnuradio.remezfir.blocks import cpp %>${ cpp.setter_warning(context.kwargs) }

documentation: |-
    Notches at the mains frequency and its multiples. At audio rates, an FIR comb takes over ten thousand taps.

    Notch Width: from the passband below a notch to the one above it.

    Drift: how far the mains frequency may wander either way, with the notches keeping their depth.

    Filter: for an FIR filter, put this block's ID in the Taps field of any filter block. For an IIR filter, put it in an IIR Cascade Filter.

    Taps or Order: 0 gives the least that meets the spec. Any other number gives the best filter of that size, and the log says so if it misses the spec.

    Max Taps: an FIR filter that needs more is an error. A running stock filter cannot grow past about 8,000 taps.

    The taps follow sliders. If a value is impossible while the flowgraph runs, the last good taps stay and the log says why.

    C++ output: the taps are designed when the code is generated, and cannot change with a variable.

file_format: 1
