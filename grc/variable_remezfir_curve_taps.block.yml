id: variable_remezfir_curve_taps
label: Standard Curve Taps
category: '[Remez FIR]'
flags: [show_id, python, cpp]

value: &value >-
    ${ remezfir.blocks.previewed(remezfir.blocks.spec_taps, 'curve', {'fs': samp_rate, 'curve':
    str(curve), 'tau': tau, 'invert': invert, 'ripple_db': ripple_db, 'gain': gain, 'edges': edges,
    'stopband': stopband, 'atten_db': atten_db}, str(designer), size, max_taps) }

parameters:
-   id: samp_rate
    label: Sample Rate (Hz)
    dtype: real
    default: samp_rate
-   id: curve
    label: Curve
    dtype: enum
    default: deemphasis
    options: [a_weighting, c_weighting, riaa, preemphasis, deemphasis]
    option_labels: [A weighting, C weighting, RIAA playback, Pre-emphasis, De-emphasis]
-   id: tau
    label: Time Constant (s)
    dtype: real
    default: '75e-6'
    hide: ${ 'none' if 'emphasis' in str(curve) else 'part' }
-   id: invert
    label: Invert
    dtype: bool
    default: 'False'
    hide: part
-   id: ripple_db
    label: Ripple (dB)
    dtype: real
    default: '0.1'
-   id: gain
    label: Gain
    dtype: real
    default: '1'
    hide: part
-   id: edges
    label: Edges (Hz)
    dtype: raw
    default: None
    hide: ${ 'part' if edges is None else 'none' }
-   id: stopband
    label: Stopband Edge (Hz)
    dtype: raw
    default: None
    hide: ${ 'part' if stopband is None else 'none' }
-   id: atten_db
    label: Attenuation (dB)
    dtype: real
    default: '60'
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
        self.${id} = ${id} = remezfir.blocks.spec_taps('curve', {'fs': ${samp_rate}, 'curve':
        '${curve}', 'tau': ${tau}, 'invert': ${invert}, 'ripple_db': ${ripple_db}, 'gain': ${gain},
        'edges': (${edges}), 'stopband': (${stopband}), 'atten_db': ${atten_db}}, '${designer}',
        ${size}, ${max_taps})
    callbacks:
    - >-
        self.set_${id}(remezfir.blocks.or_keep(self.get_${id}(), lambda:
        remezfir.blocks.spec_taps('curve', {'fs': ${samp_rate}, 'curve': '${curve}', 'tau': ${tau},
        'invert': ${invert}, 'ripple_db': ${ripple_db}, 'gain': ${gain}, 'edges': (${edges}),
        'stopband': (${stopband}), 'atten_db': ${atten_db}}, '${designer}', ${size}, ${max_taps})))

cpp_templates:
    includes: ['#include <gnuradio/logger.h>', '#include <sstream>', '#include <stdexcept>']
    var_make: <%! from gnuradio.remezfir.blocks import cpp %>${ cpp.variable(context.kwargs) }
    make: <%! from gnuradio.remezfir.blocks import cpp %>${ cpp.start_checks(context.kwargs) }
    callbacks:
    - <%! from gnuradio.remezfir.blocks import cpp %>${ cpp.setter_warning(context.kwargs) }

documentation: |-
    A filter with the magnitude of a standard weighting or emphasis network. The weightings and RIAA take over a thousand FIR taps at audio rates, and an IIR filter of order 3 or 4.

    Time Constant: of the emphasis, such as 50e-6 or 75e-6.

    Invert: undoes the curve, which gives RIAA's recording curve.

    Ripple: how far the filter may stray from the curve, peak to peak.

    Gain: at 1 kHz, or for emphasis at DC.

    Edges: the lowest and the highest frequency to follow. None is 20 Hz to 20 kHz, or 0 to 15 kHz for emphasis, but no higher than 0.45 times the sample rate.

    Stopband Edge: None, or where a stopband begins beyond the curve, or a pair for one on each side. Attenuation is its depth below the curve's highest gain.

    Filter: for an FIR filter, put this block's ID in the Taps field of any filter block. For an IIR filter, put it in an IIR Cascade Filter.

    Taps or Order: 0 gives the least that meets the spec. Any other number gives the best filter of that size, and the log says so if it misses the spec.

    Max Taps: an FIR filter that needs more is an error. A running stock filter cannot grow past about 8,000 taps.

    The taps follow sliders. If a value is impossible while the flowgraph runs, the last good taps stay and the log says why.

    C++ output: the taps are designed when the code is generated, and cannot change with a variable.

file_format: 1
