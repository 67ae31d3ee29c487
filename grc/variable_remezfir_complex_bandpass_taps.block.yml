id: variable_remezfir_complex_bandpass_taps
label: Optimal Complex Band Pass Taps
category: '[Remez FIR]'
flags: [show_id, python, cpp]

value: &value >-
    ${ remezfir.blocks.previewed(remezfir.blocks.family_taps, 'complex_bandpass', {'fs': samp_rate,
    'gain': gain, 'ripple_db': ripple_db, 'numtaps': numtaps, 'edges': (stop_low, pass_low,
    pass_high, stop_high), 'atten_db': (atten_low, atten_high)}) }

parameters:
-   id: samp_rate
    label: Sample Rate (Hz)
    dtype: real
    default: samp_rate
-   id: gain
    label: Gain
    dtype: real
    default: '1'
    hide: ${ 'none' if gain != 1 else 'part' }
-   id: stop_low
    label: Lower Stopband Edge (Hz)
    dtype: real
    default: -0.05 * samp_rate
-   id: pass_low
    label: Lower Passband Edge (Hz)
    dtype: real
    default: 0.01 * samp_rate
-   id: pass_high
    label: Upper Passband Edge (Hz)
    dtype: real
    default: 0.2 * samp_rate
-   id: stop_high
    label: Upper Stopband Edge (Hz)
    dtype: real
    default: 0.3 * samp_rate
-   id: ripple_db
    label: Passband Ripple (dB)
    dtype: real
    default: '0.1'
-   id: atten_low
    label: Lower Attenuation (dB)
    dtype: real
    default: '60'
-   id: atten_high
    label: Upper Attenuation (dB)
    dtype: real
    default: '60'
-   id: numtaps
    label: Number of Taps
    dtype: int
    default: '0'
    hide: ${ 'none' if numtaps else 'part' }
# GRC takes the C++ variable's type from this field.
-   id: value
    dtype: complex_vector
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
        self.${id} = ${id} = remezfir.blocks.family_taps('complex_bandpass', {'fs': ${samp_rate},
        'gain': ${gain}, 'ripple_db': ${ripple_db}, 'numtaps': ${numtaps}, 'edges': (${stop_low},
        ${pass_low}, ${pass_high}, ${stop_high}), 'atten_db': (${atten_low}, ${atten_high})})
    callbacks:
    - >-
        self.set_${id}(remezfir.blocks.or_keep(self.get_${id}(), lambda:
        remezfir.blocks.family_taps('complex_bandpass', {'fs': ${samp_rate}, 'gain': ${gain},
        'ripple_db': ${ripple_db}, 'numtaps': ${numtaps}, 'edges': (${stop_low}, ${pass_low},
        ${pass_high}, ${stop_high}), 'atten_db': (${atten_low}, ${atten_high})})))

cpp_templates:
    includes: ['#include <gnuradio/logger.h>', '#include <sstream>', '#include <stdexcept>']
    var_make: <%! from gnuradio.remezfir.blocks import cpp %>${ cpp.variable(context.kwargs) }
    make: <%! from gnuradio.remezfir.blocks import cpp %>${ cpp.start_checks(context.kwargs) }
    callbacks:
    - <%! from gnuradio.remezfir.blocks import cpp %>${ cpp.setter_warning(context.kwargs) }

documentation: |-
    The shortest linear-phase filter with complex taps that meets a spec. Its two sides may differ, and each costs only what it must. Use a filter block with complex taps. Put this block's ID in a Taps field.

    Edges: in hertz, ascending, from minus half the sample rate to half of it.

    Number of Taps: 0 gives the fewest that meet the limits. Any other number gives the best filter of that length, and the log says so if it misses them.

    The taps follow sliders. If a value is impossible while the flowgraph runs, the last good taps stay and the log says why.

    C++ output: the taps are designed when the code is generated, and cannot change with a variable.

file_format: 1
