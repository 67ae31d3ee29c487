id: variable_remezfir_response_taps
label: Measured Response Taps
category: '[Remez FIR]'
flags: [show_id, python, cpp]

value: &value >-
    ${ remezfir.blocks.previewed(remezfir.blocks.spec_taps, 'response', {'fs': samp_rate, 'file':
    file, 'table': table, 'invert': invert, 'ripple_db': ripple_db, 'smoothing_octaves':
    smoothing_octaves, 'smoothing_hz': smoothing_hz, 'reference': reference, 'max_boost_db':
    max_boost_db, 'ignore_phase': ignore_phase, 'center_freq': center_freq, 'edges': edges,
    'stopband': stopband, 'atten_db': atten_db}, str(designer), size, max_taps) }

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
    default: '[(0, 0), (0.2 * samp_rate, -1), (0.4 * samp_rate, -4)]'
    hide: ${ 'part' if file else 'none' }
-   id: invert
    label: Response
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: [Match it, Undo it]
-   id: ripple_db
    label: Ripple (dB)
    dtype: real
    default: '0.5'
-   id: smoothing_octaves
    label: Smoothing (octaves)
    dtype: real
    default: '0'
    hide: ${ 'none' if smoothing_octaves else 'part' }
-   id: smoothing_hz
    label: Smoothing (Hz)
    dtype: real
    default: '0'
    hide: ${ 'none' if smoothing_hz else 'part' }
-   id: reference
    label: 0 dB At (Hz)
    dtype: raw
    default: None
    hide: ${ 'part' if reference is None else 'none' }
-   id: max_boost_db
    label: Max Boost (dB)
    dtype: raw
    default: None
    hide: ${ 'part' if max_boost_db is None else 'none' }
-   id: ignore_phase
    label: Ignore Phase
    dtype: bool
    default: 'False'
    hide: part
-   id: center_freq
    label: Center Frequency (Hz)
    dtype: real
    default: '0'
    hide: ${ 'none' if center_freq else 'part' }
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
        self.${id} = ${id} = remezfir.blocks.spec_taps('response', {'fs': ${samp_rate}, 'file':
        ${file}, 'table': (${table}), 'invert': ${invert}, 'ripple_db': ${ripple_db},
        'smoothing_octaves': ${smoothing_octaves}, 'smoothing_hz': ${smoothing_hz}, 'reference':
        (${reference}), 'max_boost_db': (${max_boost_db}), 'ignore_phase': ${ignore_phase},
        'center_freq': ${center_freq}, 'edges': (${edges}), 'stopband': (${stopband}), 'atten_db':
        ${atten_db}}, '${designer}', ${size}, ${max_taps})
    callbacks:
    - >-
        self.set_${id}(remezfir.blocks.or_keep(self.get_${id}(), lambda:
        remezfir.blocks.spec_taps('response', {'fs': ${samp_rate}, 'file': ${file}, 'table':
        (${table}), 'invert': ${invert}, 'ripple_db': ${ripple_db}, 'smoothing_octaves':
        ${smoothing_octaves}, 'smoothing_hz': ${smoothing_hz}, 'reference': (${reference}),
        'max_boost_db': (${max_boost_db}), 'ignore_phase': ${ignore_phase}, 'center_freq':
        ${center_freq}, 'edges': (${edges}), 'stopband': (${stopband}), 'atten_db': ${atten_db}},
        '${designer}', ${size}, ${max_taps})))

cpp_templates:
    includes: ['#include <gnuradio/logger.h>', '#include <sstream>', '#include <stdexcept>']
    var_make: <%! from gnuradio.remezfir.blocks import cpp %>${ cpp.variable(context.kwargs) }
    make: <%! from gnuradio.remezfir.blocks import cpp %>${ cpp.start_checks(context.kwargs) }
    callbacks:
    - <%! from gnuradio.remezfir.blocks import cpp %>${ cpp.setter_warning(context.kwargs) }

documentation: |-
    A filter that matches a measured response, or that undoes it. It chooses its own length and delay.

    File: a Touchstone file, whose S21 is used, or a CSV or text table of frequency, gain and perhaps phase. Leave it empty to use Rows.

    Rows: a list of (hertz, dB), or of (hertz, dB, degrees).

    Ripple: how far the filter may stray from the curve, peak to peak.

    Smoothing: the width over which to average the measurement, such as 1/6 of an octave. Give one of the two. Without it, the filter must follow the noise too.

    0 dB At: None, or a frequency at which to scale the curve to 0 dB.

    Max Boost: None, or the highest gain that the filter may have.

    Ignore Phase: follow only the magnitude. Minimum-phase and IIR filters need that.

    Center Frequency: this is subtracted from the measurement's frequencies. Negative frequencies give complex taps.

    Edges: None, or the lowest and the highest frequency to follow.

    Stopband Edge: None, or where a stopband begins beyond the curve, or a pair for one on each side. Attenuation is its depth below the curve's highest gain.

    Filter: for an FIR filter, put this block's ID in the Taps field of any filter block. For an IIR filter, put it in an IIR Cascade Filter.

    Taps or Order: 0 gives the least that meets the spec. Any other number gives the best filter of that size, and the log says so if it misses the spec.

    Max Taps: an FIR filter that needs more is an error. A running stock filter cannot grow past about 8,000 taps.

    The taps follow sliders. If a value is impossible while the flowgraph runs, the last good taps stay and the log says why.

    C++ output: the taps are designed when the code is generated, and cannot change with a variable.

file_format: 1
