id: remezfir_low_pass_filter
label: Optimal Low Pass Filter
category: '[Remez FIR]'
flags: [python, cpp]

parameters:
-   id: type
    label: Type
    dtype: enum
    default: cc
    options: [cc, ff, cc_translating, fc_translating]
    option_labels: [Complex, Float, "Complex, translating", "Float to complex, translating"]
    option_attributes:
        input: [complex, float, complex, float]
        output: [complex, float, complex, complex]
        translates: ['no', 'no', 'yes', 'yes']
    hide: part
-   id: samp_rate
    label: Input Rate (Hz)
    dtype: real
    default: samp_rate
-   id: center_freq
    label: Center Frequency (Hz)
    dtype: real
    default: '0'
    hide: ${ 'none' if type.translates == 'yes' else 'all' }
-   id: decimation
    label: Decimation
    dtype: int
    default: '1'
    hide: ${ 'none' if decimation != 1 else 'part' }
-   id: interpolation
    label: Interpolation
    dtype: int
    default: '1'
    hide: ${ 'none' if interpolation != 1 else 'part' }
-   id: gain
    label: Gain
    dtype: real
    default: '1'
    hide: ${ 'none' if gain != 1 else 'part' }
-   id: pass_edge
    label: Passband Edge (Hz)
    dtype: real
    default: 0.2 * samp_rate
-   id: stop_edge
    label: Stopband Edge (Hz)
    dtype: real
    default: 0.25 * samp_rate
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
    category: Size
    hide: ${ 'none' if numtaps else 'part' }
-   id: max_taps
    label: Max Taps
    dtype: int
    default: '32768'
    category: Size
    hide: part
-   id: chunk
    label: Chunk (samples)
    dtype: real
    default: '0'
    category: Size
    hide: part
# The C++ templates read the flowgraph's variables from this field.
-   id: namespace
    dtype: raw
    default: globals()
    hide: all

inputs:
-   domain: stream
    dtype: ${ type.input }
-   domain: message
    id: spec
    optional: true
-   domain: message
    id: taps
    optional: true

outputs:
-   domain: stream
    dtype: ${ type.output }
-   domain: message
    id: error
    optional: true

asserts:
- ${ decimation >= 1 and interpolation >= 1 }
- ${ interpolation == 1 or (decimation == 1 and type.translates == 'no') }
- ${ 0 <= pass_edge <= stop_edge <= samp_rate * interpolation / 2 }
- ${ pass_edge < stop_edge }
- ${ ripple_db > 0 and atten_db > 0 }
- >-
    ${ remezfir.blocks.spec_can_be_met('lowpass', decimation, interpolation, max_taps,
    fs=samp_rate, edges=(pass_edge, stop_edge), ripple_db=ripple_db, atten_db=atten_db,
    gain=gain, db_per_octave=db_per_octave, numtaps=numtaps) }

templates:
    imports: from gnuradio import remezfir
    make: >-
        remezfir.blocks.low_pass_filter(type='${type.input}', decimation=${decimation},
        interpolation=${interpolation}, max_taps=${max_taps}, chunk=(${chunk}) or None,
        fs=${samp_rate}, edges=(${pass_edge}, ${stop_edge}), ripple_db=${ripple_db},
        atten_db=${atten_db}, gain=${gain}, db_per_octave=${db_per_octave}, numtaps=${numtaps}
        ${ ', center_freq=' + str(center_freq) if type.translates == 'yes' else '' })
    # The keys are quoted, or GRC would rewrite those that are also the names of variables.
    callbacks:
    - >-
        self.${id}.request(**{'shape': 'lowpass', 'fs': ${samp_rate}, 'edges': (${pass_edge},
        ${stop_edge}), 'ripple_db': ${ripple_db}, 'atten_db': ${atten_db}, 'gain': ${gain},
        'db_per_octave': ${db_per_octave}, 'numtaps': ${numtaps}})
    - ${ 'request(**dict([("center_freq", %s)]))' % center_freq if type.translates == 'yes' else '' }

cpp_templates:
    includes: ['#include <gnuradio/remezfir/fir_filter.h>', '#include <sstream>']
    declarations: gr::remezfir::fir_filter::sptr ${id};
    make: |-
        <%! from gnuradio.remezfir.blocks import cpp %>\
        ${ cpp.spec_filter(context.kwargs, 'lowpass',
        edges=(pass_edge(), stop_edge()),
        ripple_db=ripple_db(), atten_db=atten_db()) }
    callbacks:
    - <%! from gnuradio.remezfir.blocks import cpp %>${ cpp.setter_warning(context.kwargs) }
    - <%! from gnuradio.remezfir.blocks import cpp %>${ cpp.retune(context.kwargs) }
    packages:
    - <%! from gnuradio.remezfir.blocks import cpp %>${ cpp.package() }
    link: ['gnuradio::gnuradio-remezfir']

documentation: |-
    The shortest linear-phase low-pass filter that meets a spec. It convolves directly or by FFTs, whichever is faster. It follows sliders and messages without losing a sample, and tags each change with new_taps.

    Edges: in hertz, ascending. They are where the ripple (peak to peak) and the attenuation hold, not -6 dB points.

    Translating: moves Center Frequency to 0 and then filters, so the edges count from there.

    Decimation, Interpolation: one at a time, and fixed once the flowgraph starts. An interpolator's edges go up to half the output's rate, and its gain is made up for. The log warns if a decimator would alias into the passband.

    A spec that cannot be met, as within Max Taps, marks the block as wrong in the editor, and GRC's terminal says why.

    Number of Taps: 0 gives the fewest that meet the spec. Max Taps: the longest filter that there is room for.

    Chunk: a cap on the samples in one call. 0 gives the default. With thousands of taps, 4096 keeps the buffers at their default size, for less lag but more CPU time.

    spec: a dictionary, or one (key . value) pair, of what is to change: edges, ripple_db, atten_db, gain, numtaps, center_freq and so on. Of a burst, the last wins.

    taps: a vector of taps, or the Filter Designer's message.

    error: a dictionary that says why a request failed. The last good taps stay.

    C++ output: the filter is designed when the code is generated. Only Center Frequency follows a variable or a spec message, and the taps port takes only a vector.

file_format: 1
