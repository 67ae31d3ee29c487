id: variable_remezfir_filter_bank_taps
label: Filter Bank Taps
category: '[Remez FIR]'
flags: [show_id, python, cpp]

value: &value >-
    ${ remezfir.blocks.previewed(remezfir.blocks.family_taps, 'filter_bank', {'channels': channels,
    'atten_db': atten_db, 'transition': transition}).part(str(part)) }

parameters:
-   id: part
    label: Taps For
    dtype: enum
    default: analysis
    options: [analysis, synthesis]
    option_labels: [Channelizer, Synthesizer]
-   id: channels
    label: Channels
    dtype: int
    default: '8'
-   id: atten_db
    label: Attenuation (dB)
    dtype: real
    default: '80'
-   id: transition
    label: Transition (channels)
    dtype: real
    default: '0.5'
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
        self.${id} = ${id} = remezfir.blocks.family_taps('filter_bank', {'channels': ${channels},
        'atten_db': ${atten_db}, 'transition': ${transition}}).part('${part}')
    callbacks:
    - >-
        self.set_${id}(remezfir.blocks.or_keep(self.get_${id}(), lambda:
        remezfir.blocks.family_taps('filter_bank', {'channels': ${channels}, 'atten_db':
        ${atten_db}, 'transition': ${transition}}).part('${part}')))

cpp_templates:
    includes: ['#include <gnuradio/logger.h>', '#include <sstream>', '#include <stdexcept>']
    var_make: <%! from gnuradio.remezfir.blocks import cpp %>${ cpp.variable(context.kwargs) }
    make: <%! from gnuradio.remezfir.blocks import cpp %>${ cpp.start_checks(context.kwargs) }
    callbacks:
    - <%! from gnuradio.remezfir.blocks import cpp %>${ cpp.setter_warning(context.kwargs) }

documentation: |-
    Prototypes with which the Polyphase Channelizer and the Polyphase Synthesizer give their input back. Use two of these blocks with the same settings, one for each.

    Set the channelizer's Oversampling Ratio to 2. Set the synthesizer's 2x Sample Rate to True, and for M channels its Channel Map to [*range(M // 2), *range(3 * M // 2, 2 * M)]. Its output has twice the sample rate, and every second sample is the input, with a gain of 1.

    Channels: an even number.

    Attenuation: of each channel's stopband. The error of the output is at most 3 dB above that.

    Transition: the width of a channel's transition band, centred halfway between two channels.

    The taps follow sliders. If a value is impossible while the flowgraph runs, the last good taps stay and the log says why.

    C++ output: the taps are designed when the code is generated, and cannot change with a variable.

file_format: 1
