id: variable_remezfir_minimum_phase_taps
label: Minimum-Phase Taps
category: '[Remez FIR]'
flags: [show_id, python]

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

value: >-
    ${ remezfir.blocks.family_taps('minimum_phase', {'taps': taps, 'numtaps': numtaps}) }

templates:
    imports: from gnuradio import remezfir
    var_make: >-
        self.${id} = ${id} = remezfir.blocks.family_taps('minimum_phase', {'taps': (${taps}),
        'numtaps': ${numtaps}})
    callbacks:
    - >-
        self.set_${id}(remezfir.blocks.or_keep(self.get_${id}(), lambda:
        remezfir.blocks.family_taps('minimum_phase', {'taps': (${taps}), 'numtaps': ${numtaps}})))

documentation: |-
    A filter that meets the spec of another taps block with the least delay, and usually with fewer taps. Its phase is not linear. Put this block's ID in a Taps field.

    Taps: the bare ID of an Optimal Low-pass, High-pass, Band-pass, Band-reject or Multiband Taps block, with up to 120 dB of attenuation.

    Number of Taps: 0 gives the fewest that meet the limits. Any other number gives the best filter of that length, and the log says so if it misses them.

    The taps follow sliders. If a value is impossible while the flowgraph runs, the last good taps stay and the log says why.

file_format: 1
