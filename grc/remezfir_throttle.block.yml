id: remezfir_throttle
label: Throttle (any GNU Radio)
category: '[Remez FIR]'
flags: [python, throttle]

parameters:
-   id: type
    label: Type
    dtype: enum
    default: complex
    options: [complex, float]
    option_labels: [Complex, Float]
    option_attributes:
        size: [gr.sizeof_gr_complex, gr.sizeof_float]
    hide: part
-   id: samples_per_second
    label: Sample Rate
    dtype: real
    default: samp_rate

inputs:
-   domain: stream
    dtype: ${ type }

outputs:
-   domain: stream
    dtype: ${ type }

asserts:
- ${ samples_per_second > 0 }

templates:
    imports: from gnuradio import blocks
    make: blocks.throttle(${type.size}, ${samples_per_second})
    callbacks:
    - set_sample_rate(${samples_per_second})

documentation: |-
    GNU Radio's own throttle, which holds a flowgraph with no hardware to about this many samples a second.

    Newer releases mark the old Throttle block as deprecated, and older ones do not have its successor. A flowgraph with this block opens on both without a warning.

file_format: 1
