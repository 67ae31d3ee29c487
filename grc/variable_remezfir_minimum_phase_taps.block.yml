id: variable_remezfir_minimum_phase_taps
label: Minimum-Phase Taps
category: '[Remez FIR]'
flags: [show_id, python, cpp]

value: &value >-
    ${ remezfir.blocks.previewed(remezfir.blocks.family_taps, 'minimum_phase', {'taps': taps,
    'numtaps': numtaps}) }

parameters:
-   id: taps
    label: Taps
    dtype: raw
    default: taps
-   id: numtaps
    label: Number of Taps
    dtype: int
    default: '0'
    hide: ${ 'none' if numtaps else 'part' }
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

templates:
    imports: from gnuradio import remezfir
    var_make: >-
        self.${id} = ${id} = remezfir.blocks.family_taps('minimum_phase', {'taps': (${taps}),
        'numtaps': ${numtaps}})
    callbacks:
    - >-
        self.set_${id}(remezfir.blocks.or_keep(self.get_${id}(), lambda:
        remezfir.blocks.family_taps('minimum_phase', {'taps': (${taps}), 'numtaps': ${numtaps}})))

cpp_templates:
    includes: ['#include <gnuradio/logger.h>', '#include <sstream>', '#include <stdexcept>']
    var_make: <%! from gnuradio.remezfir.blocks import cpp %>${ cpp.variable(context.kwargs) }
    make: <%! from gnuradio.remezfir.blocks import cpp %>${ cpp.start_checks(context.kwargs) }
    callbacks:
    - <%! from gnuradio.remezfir.blocks import cpp %>${ cpp.setter_warning(context.kwargs) }

documentation: |-
    A filter that meets the spec of another taps block with the least delay, and usually with fewer taps. Its phase is not linear. Put this block's ID in a Taps field.

    Taps: the bare ID of an Optimal Low Pass, High Pass, Band Pass, Band Reject or Multiband Taps block, with up to 120 dB of attenuation. Any other taps, such as those of firdes, keep their length and their magnitude.

    Number of Taps: 0 gives the fewest that meet the limits. Any other number gives the best filter of that length, and the log says so if it misses them.

    The taps follow sliders. If a value is impossible while the flowgraph runs, the last good taps stay and the log says why.

    C++ output: the taps are designed when the code is generated, and cannot change with a variable.

file_format: 1
