id: variable_remezfir_quantized_taps
label: Quantized Taps
category: '[Remez FIR]'
flags: [show_id, python]

parameters:
-   id: taps
    label: Taps
    dtype: raw
    default: taps
-   id: bits
    label: Bits
    dtype: int
    default: '16'
-   id: fraction_bits
    label: Fraction Bits
    dtype: raw
    default: None
    hide: ${ 'part' if fraction_bits is None else 'none' }
-   id: output
    label: Output
    dtype: enum
    default: float
    options: [float, int]
    option_labels: [Exact floats, Integers]
-   id: method
    label: Method
    dtype: enum
    default: lattice
    options: [lattice, round, exact]
    option_labels: [Lattice search, Rounding, Proven optimum]
-   id: gain
    label: Gain
    dtype: enum
    default: fixed
    options: [fixed, free]
    option_labels: [As designed, Free]
    hide: ${ 'none' if str(gain) == 'free' else 'part' }
-   id: effort
    label: Effort
    dtype: real
    default: '1'
    hide: ${ 'all' if str(method) == 'round' else 'part' }
-   id: time_limit
    label: Time Limit (s)
    dtype: real
    default: '10'
    hide: ${ 'part' if str(method) == 'exact' else 'all' }

value: ${ remezfir.blocks.quantized_taps(taps, bits, fraction_bits, str(output), str(method), effort, str(gain), time_limit) }

templates:
    imports: from gnuradio import remezfir
    var_make: >-
        self.${id} = ${id} = remezfir.blocks.quantized_taps((${taps}), ${bits}, ${fraction_bits},
        '${output}', '${method}', ${effort}, '${gain}', ${time_limit})
    callbacks:
    - >-
        self.set_${id}(remezfir.blocks.or_keep(self.get_${id}(), lambda:
        remezfir.blocks.quantized_taps((${taps}), ${bits}, ${fraction_bits}, '${output}',
        '${method}', ${effort}, '${gain}', ${time_limit})))

documentation: |-
    The best taps that fit a word length, for the filter of another Remez FIR taps block. Put this block's ID in the Taps field of any filter block.

    Taps: the bare ID of that block.

    Bits: the word length, with the sign, from 2 to 48. 0 gives the fewest that meet the spec. The log says so if a given word misses the spec.

    Fraction Bits: a tap is its integer divided by 2 to this power. None gives the most for which the taps fit.

    Output: the integers, or their exact values, which keep the filter's gain. Stock filter blocks hold words of up to 25 bits exactly.

    Method: the lattice search is up to 25 dB better than rounding, and takes about a second for 125 taps. The proof suits up to about 45 taps, and stops at the time limit with the best taps found.

    Gain: Free scales the filter by whatever factor suits the word best. The report gives that factor.

    Effort: scales the search's work. Use 0.1 behind a slider.

    A snippet can print self.ID.report(). If a value is impossible while the flowgraph runs, the last good taps stay and the log says why.

file_format: 1
