id: remezfir_frame_encoder
label: Frame Encoder
category: '[Remez FIR]'
flags: [python]

parameters:
-   id: path
    label: Frame
    dtype: enum
    default: harmonic
    options: [harmonic, reversible, semicircle, repetition, fourier]
    option_labels: [Harmonic, Reversible, Semicircle, Repetition, Fourier (complex)]
-   id: dimension
    label: Samples per Group
    dtype: int
    default: '4'
-   id: length
    label: Coded Samples per Group
    dtype: int
    default: '128'
-   id: order
    label: Order
    dtype: int
    default: '2'
-   id: step
    label: Step
    dtype: real
    default: '1'
-   id: levels
    label: Levels
    dtype: int
    default: '0'

inputs:
-   domain: stream
    dtype: ${ 'complex' if str(path) == 'fourier' else 'float' }

outputs:
-   domain: stream
    dtype: ${ 'complex' if str(path) == 'fourier' else 'float' }

asserts:
- ${ 1 <= order <= 24 and 1 <= dimension < length <= 65536 }
- ${ str(path) != 'repetition' or length % dimension == 0 }
- ${ step > 0 and (levels == 0 or levels >= 2 ** min(order, 25)) }

templates:
    imports: from gnuradio import remezfir
    make: >-
        remezfir.blocks.frame_encoder(remezfir.shaping.frames.spanning('${path}', ${dimension},
        ${length}, ${order}), ${order}, ${step}, (${levels}) or None)

documentation: |-
    Turns each group of samples into a longer group of coarse ones, which a Frame Decoder with the same settings turns back. Groups are coded apart, and the error falls as the coded length to the power of minus the Order.

    Step: between the output's levels. Levels: at least 2^Order, or 0 for as many as it takes.

    An overload is counted and logged, with the largest safe length of a group. NaN is taken as 0. A Function Probe can read overloads.

    A tag moves to the start of its group. A last, partial group is dropped. The settings do not follow sliders.

file_format: 1
