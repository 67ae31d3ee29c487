id: variable_remezfir_band_reject_taps
label: Optimal Band Reject Taps
category: '[Remez FIR]'
flags: [show_id, python, cpp]

value: &value >-
    ${ remezfir.blocks.previewed(remezfir.blocks.shape_taps, 'bandstop', samp_rate, gain, (low_pass,
    low_stop, high_stop, high_pass), ripple_db, atten_db, db_per_octave, numtaps, str(parity),
    multiple, max_taps) }

parameters:
-   id: samp_rate
    label: Sample Rate (Hz)
    dtype: real
    default: samp_rate
-   id: gain
    label: Gain
    dtype: real
    default: '1'
-   id: low_pass
    label: Lower Passband Edge (Hz)
    dtype: real
    default: 0.1 * samp_rate
-   id: low_stop
    label: Lower Stopband Edge (Hz)
    dtype: real
    default: 0.15 * samp_rate
-   id: high_stop
    label: Upper Stopband Edge (Hz)
    dtype: real
    default: 0.25 * samp_rate
-   id: high_pass
    label: Upper Passband Edge (Hz)
    dtype: real
    default: 0.3 * samp_rate
-   id: ripple_db
    label: Passband Ripple (dB)
    dtype: real
    default: '0.1'
-   id: atten_db
    label: Stopband Attenuation (dB)
    dtype: real
    default: '60'
-   id: db_per_octave
    label: Stopband Fall (dB/octave)
    dtype: real
    default: '0'
    hide: ${ 'none' if db_per_octave else 'part' }
-   id: numtaps
    label: Number of Taps
    dtype: int
    default: '0'
    category: Length
    hide: ${ 'none' if numtaps else 'part' }
-   id: parity
    label: Parity
    dtype: enum
    default: any
    options: [any, odd, even]
    option_labels: [Any, Odd, Even]
    category: Length
    hide: part
-   id: multiple
    label: Multiple Of
    dtype: int
    default: '1'
    category: Length
    hide: part
-   id: max_taps
    label: Max Taps
    dtype: int
    default: '8000'
    category: Length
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
        self.${id} = ${id} = remezfir.blocks.shape_taps('bandstop', ${samp_rate}, ${gain},
        (${low_pass}, ${low_stop}, ${high_stop}, ${high_pass}), ${ripple_db}, ${atten_db},
        ${db_per_octave}, ${numtaps}, '${parity}', ${multiple}, ${max_taps})
    callbacks:
    - >-
        self.set_${id}(remezfir.blocks.or_keep(self.get_${id}(), lambda:
        remezfir.blocks.shape_taps('bandstop', ${samp_rate}, ${gain}, (${low_pass}, ${low_stop},
        ${high_stop}, ${high_pass}), ${ripple_db}, ${atten_db}, ${db_per_octave}, ${numtaps},
        '${parity}', ${multiple}, ${max_taps})))

cpp_templates:
    includes: ['#include <gnuradio/logger.h>', '#include <sstream>', '#include <stdexcept>']
    var_make: <%! from gnuradio.remezfir.blocks import cpp %>${ cpp.variable(context.kwargs) }
    make: <%! from gnuradio.remezfir.blocks import cpp %>${ cpp.start_checks(context.kwargs) }
    callbacks:
    - <%! from gnuradio.remezfir.blocks import cpp %>${ cpp.setter_warning(context.kwargs) }

documentation: |-
    The shortest linear-phase band-reject filter that meets a spec. Put this block's ID in the Taps field of any filter block.

    Edges: in hertz, ascending, from 0 to half the sample rate. They are where the ripple and the attenuation hold, not -6 dB points.

    Gain: linear, in the passband.

    Passband Ripple: peak to peak. Between the bands the gain never rises above the top of it.

    Stopband Attenuation: below the gain.

    Stopband Fall: further attenuation for each octave away from the passband.

    Number of Taps: 0 gives the fewest that meet the spec. Any other number gives the best filter of that length, and the log says so if it misses the spec.

    Parity, Multiple Of: allow only such lengths, for a whole-sample delay or for polyphase arms.

    Max Taps: a spec that needs more is an error. A running stock filter cannot grow past about 8,000 taps.

    The taps follow sliders. If a value is impossible while the flowgraph runs, the last good taps stay and the log says why.

    C++ output: the taps are designed when the code is generated, and cannot change with a variable.

file_format: 1
