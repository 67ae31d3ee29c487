id: remezfir_frame_decoder
label: Frame Decoder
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

inputs:
-   domain: stream
    dtype: ${ 'complex' if str(path) == 'fourier' else 'float' }

outputs:
-   domain: stream
    dtype: ${ 'complex' if str(path) == 'fourier' else 'float' }

asserts:
- ${ 1 <= order <= 24 and 1 <= dimension < length <= 65536 }
- ${ str(path) != 'repetition' or length % dimension == 0 }

templates:
    imports: from gnuradio import remezfir
    make: >-
        remezfir.blocks.frame_decoder(remezfir.shaping.frames.spanning('${path}', ${dimension},
        ${length}, ${order}))

documentation: |-
    Undoes a Frame Encoder. Give it the same settings, and a stream that starts with a whole group.

    Each Coded Samples per Group inputs give Samples per Group outputs. It is linear, so it takes the coded samples after any channel or scaling.

    A tag moves to the start of its group. The settings do not follow sliders.

file_format: 1
