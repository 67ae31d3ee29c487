id: variable_remezfir_min_uncertainty_taps
label: Least-Uncertainty Half-band Taps
category: '[Remez FIR]'
flags: [show_id, python]

parameters:
-   id: n
    label: Order (n)
    dtype: int
    default: '5'

value: >-
    ${ remezfir.blocks.family_taps('min_uncertainty', {'n': n}) }

templates:
    imports: from gnuradio import remezfir
    var_make: >-
        self.${id} = ${id} = remezfir.blocks.family_taps('min_uncertainty', {'n': ${n}})
    callbacks:
    - >-
        self.set_${id}(remezfir.blocks.or_keep(self.get_${id}(), lambda:
        remezfir.blocks.family_taps('min_uncertainty', {'n': ${n}})))

documentation: |-
    The half-band of 4 n + 3 taps for which the distance from the ideal low-pass, times the spread in time, is least. It falls smoothly, with no ripple and little ringing, and has no deep stopband. Put this block's ID in a Taps field.

    Order: from 0 to 4096.

    The taps follow sliders. If a value is impossible while the flowgraph runs, the last good taps stay and the log says why.

file_format: 1
