id: variable_remezfir_matched_rrc_taps
label: Matched RRC Taps
category: '[Remez FIR]'
flags: [show_id, python, cpp]

value: &value >-
    ${ remezfir.blocks.previewed(remezfir.blocks.family_taps, 'matched_rrc', {'sps': sps, 'rolloff':
    rolloff, 'numtaps': numtaps, 'arms': arms, 'gain': gain, 'isi_db': isi_db, 'loss_db': loss_db,
    'jitter_db': jitter_db, 'tx_numtaps': tx_numtaps}) }

parameters:
-   id: sps
    label: Samples per Symbol
    dtype: int
    default: '4'
-   id: rolloff
    label: Roll-off
    dtype: real
    default: '0.35'
-   id: numtaps
    label: Number of Taps
    dtype: int
    default: '45'
-   id: arms
    label: Polyphase Filters
    dtype: int
    default: '1'
-   id: gain
    label: Gain
    dtype: real
    default: '1'
    hide: ${ 'none' if gain != 1 else 'part' }
-   id: isi_db
    label: Interference (dB down)
    dtype: real
    default: '0'
    hide: part
-   id: loss_db
    label: Mismatch Loss (dB)
    dtype: real
    default: '0.03'
    hide: part
-   id: jitter_db
    label: Extra Jitter (dB)
    dtype: real
    default: '0'
    hide: part
-   id: tx_numtaps
    label: Transmitter's Taps
    dtype: int
    default: '0'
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
        self.${id} = ${id} = remezfir.blocks.family_taps('matched_rrc', {'sps': ${sps}, 'rolloff':
        ${rolloff}, 'numtaps': ${numtaps}, 'arms': ${arms}, 'gain': ${gain}, 'isi_db': ${isi_db},
        'loss_db': ${loss_db}, 'jitter_db': ${jitter_db}, 'tx_numtaps': ${tx_numtaps}})
    callbacks:
    - >-
        self.set_${id}(remezfir.blocks.or_keep(self.get_${id}(), lambda:
        remezfir.blocks.family_taps('matched_rrc', {'sps': ${sps}, 'rolloff': ${rolloff}, 'numtaps':
        ${numtaps}, 'arms': ${arms}, 'gain': ${gain}, 'isi_db': ${isi_db}, 'loss_db': ${loss_db},
        'jitter_db': ${jitter_db}, 'tx_numtaps': ${tx_numtaps}})))

cpp_templates:
    includes: ['#include <gnuradio/logger.h>', '#include <sstream>', '#include <stdexcept>']
    var_make: <%! from gnuradio.remezfir.blocks import cpp %>${ cpp.variable(context.kwargs) }
    make: <%! from gnuradio.remezfir.blocks import cpp %>${ cpp.start_checks(context.kwargs) }
    callbacks:
    - <%! from gnuradio.remezfir.blocks import cpp %>${ cpp.setter_warning(context.kwargs) }

documentation: |-
    The receiver's filter for a transmitter that has a standard root-raised cosine. It has a deeper stopband and less interference than that pulse at the same length. Put this block's ID in a Taps field.

    Polyphase Filters: 1 for a plain filter. For Polyphase Clock Sync, give its Filter Size. Number of Taps then counts them all, such as 11 * sps * 32 + 1.

    Gain: at DC, of each polyphase filter.

    Interference: the total power from all other symbols. 0 makes it 6 dB better than the root-raised cosine's.

    Mismatch Loss: the most signal-to-noise ratio to give up.

    Extra Jitter: with several polyphase filters, how much more self-noise the timing loop may have than with the root-raised cosine. About 1 dB gives a far deeper stopband.

    Transmitter's Taps: the length of its pulse, if you know it, or 0 for the standard's endless pulse.

    The taps follow sliders. If a value is impossible while the flowgraph runs, the last good taps stay and the log says why.

    C++ output: the taps are designed when the code is generated, and cannot change with a variable.

file_format: 1
