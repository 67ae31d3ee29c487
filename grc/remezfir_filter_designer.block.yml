id: remezfir_filter_designer
label: Filter Designer
category: '[Remez FIR]'
flags: [python]

parameters:
-   id: shape
    label: Shape
    dtype: enum
    default: lowpass
    options: [lowpass, highpass, bandpass, bandstop]
    option_labels: [Low-pass, High-pass, Band-pass, Band-reject]
-   id: samp_rate
    label: Sample Rate (Hz)
    dtype: real
    default: samp_rate
-   id: edges
    label: Edges (Hz)
    dtype: real_vector
    default: '[0.2 * samp_rate, 0.25 * samp_rate]'
-   id: gain
    label: Gain
    dtype: real
    default: '1'
    hide: part
-   id: ripple_db
    label: Passband Ripple (dB)
    dtype: real
    default: '0.1'
-   id: atten_db
    label: Stopband Attenuation (dB)
    dtype: real
    default: '60'
-   id: numtaps
    label: Number of Taps
    dtype: int
    default: '0'
    hide: ${ 'none' if numtaps else 'part' }
-   id: output
    label: Output
    dtype: enum
    default: float
    options: [float, int]
    option_labels: [Real taps, Integers too]
-   id: bits
    label: Bits
    dtype: int
    default: '16'
    hide: ${ 'none' if str(output) == 'int' else 'all' }
-   id: max_taps
    label: Max Taps
    dtype: int
    default: '32768'
    hide: part

inputs:
-   domain: message
    id: spec

outputs:
-   domain: message
    id: taps
    optional: true
-   domain: message
    id: error
    optional: true

asserts:
- ${ 0 <= bits <= 32 }

templates:
    imports: from gnuradio import remezfir
    make: >-
        remezfir.blocks.filter_designer(max_taps=${max_taps}, shape='${shape}', fs=${samp_rate},
        edges=(${edges}), gain=${gain}, ripple_db=${ripple_db}, atten_db=${atten_db},
        numtaps=${numtaps}, bits=${ bits if str(output) == 'int' else None })
    # The keys are quoted, or GRC would rewrite those that are also the names of variables.
    callbacks:
    - >-
        self.${id}.set_defaults(**{'shape': '${shape}', 'fs': ${samp_rate}, 'edges': (${edges}),
        'gain': ${gain}, 'ripple_db': ${ripple_db}, 'atten_db': ${atten_db}, 'numtaps':
        ${numtaps}, 'bits': ${ bits if str(output) == 'int' else None }})

documentation: |-
    Designs a filter for each request, in the background. Of a burst, the last wins.

    spec: a dictionary, or one (key . value) pair. The fields above stand in for keys that it leaves out. Keys: shape (lowpass, highpass, bandpass, bandstop or multiband), fs and edges in hertz, gain, ripple_db, atten_db, db_per_octave, numtaps (0 for the fewest), parity and multiple; gains and limits_db for a multiband; bits (0 for the fewest), fraction_bits, method and effort for integers; and id, which comes back in the answer.

    taps: a dictionary with taps, numtaps, meets_spec, achieved_db and other figures; with integers, bits and fraction_bits if they were asked for. Connect it to the taps port of any Remez FIR filter. For an interpolator, give its output rate, and its interpolation as the gain.

    error: a dictionary with the reason under error, and the request.

    Like any message block, it ends when a block that feeds it ends. With none, a finite flowgraph does not stop by itself.

file_format: 1
