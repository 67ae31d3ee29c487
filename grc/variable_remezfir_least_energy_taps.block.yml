id: variable_remezfir_least_energy_taps
label: Least-Energy Taps
category: '[Remez FIR]'
flags: [show_id, python, cpp]

value: &value >-
    ${ remezfir.blocks.previewed(remezfir.blocks.redesigned_taps, taps, str(objective), numtaps,
    flatness) }

parameters:
-   id: taps
    label: Taps
    dtype: raw
    default: taps
-   id: numtaps
    label: Number of Taps
    dtype: int
    default: '0'
-   id: flatness
    label: Flatness
    dtype: raw
    default: '{}'
    hide: ${ 'none' if flatness else 'part' }
-   id: objective
    label: Minimise
    dtype: enum
    default: energy
    options: [energy, minimax]
    option_labels: [Stopband energy, Largest error]
    hide: part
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
        self.${id} = ${id} = remezfir.blocks.redesigned_taps((${taps}), '${objective}', ${numtaps},
        (${flatness}))
    callbacks:
    - >-
        self.set_${id}(remezfir.blocks.or_keep(self.get_${id}(), lambda:
        remezfir.blocks.redesigned_taps((${taps}), '${objective}', ${numtaps}, (${flatness}))))

cpp_templates:
    includes: ['#include <gnuradio/logger.h>', '#include <sstream>', '#include <stdexcept>']
    var_make: <%! from gnuradio.remezfir.blocks import cpp %>${ cpp.variable(context.kwargs) }
    make: <%! from gnuradio.remezfir.blocks import cpp %>${ cpp.start_checks(context.kwargs) }
    callbacks:
    - <%! from gnuradio.remezfir.blocks import cpp %>${ cpp.setter_warning(context.kwargs) }

documentation: |-
    A filter that meets the spec of another taps block, with the least power in its stopbands. That is what a decimator in noise wants. Put this block's ID in a Taps field.

    Taps: the bare ID of an Optimal Low Pass, High Pass, Band Pass, Band Reject, Multiband or Mask Taps block. Its Stopband Fall weights the power too.

    Number of Taps: 0 gives the fewest that meet the limits. Each further tap lowers the power.

    Flatness: orders of flatness by frequency. With {0: 4}, the gain at DC is exact, and its first four derivatives are 0.

    Minimise: choose Largest error for an equiripple filter with that flatness.

    The taps follow sliders. If a value is impossible while the flowgraph runs, the last good taps stay and the log says why.

    C++ output: the taps are designed when the code is generated, and cannot change with a variable.

file_format: 1
