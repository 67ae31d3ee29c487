id: remezfir_qtgui_filter_response
label: QT GUI Filter Response
category: '[Remez FIR]'
flags: [python, need_qt_gui]

parameters:
-   id: title
    label: Title
    dtype: string
    default: ''
    hide: ${ 'none' if title else 'part' }
-   id: source
    label: Show
    dtype: enum
    default: taps
    options: [taps, block, message]
    option_labels: [Taps, A filter block, Messages]
-   id: taps
    label: Taps
    dtype: ${ 'raw' if str(source) == 'taps' else 'string' }
    default: taps
    hide: ${ 'none' if str(source) == 'taps' else 'all' }
-   id: block
    label: Block ID
    dtype: ${ 'name' if str(source) == 'block' else 'string' }
    default: ''
    hide: ${ 'none' if str(source) == 'block' else 'all' }
-   id: samp_rate
    label: Sample Rate (Hz)
    dtype: real
    default: samp_rate
-   id: view
    label: View
    dtype: enum
    default: magnitude
    options: [magnitude, passband, phase, group_delay, impulse, step, pole_zero]
    option_labels: [Magnitude, Passband, Phase, Group delay, Impulse, Step, Poles and zeros]
    hide: part
-   id: log_frequency
    label: Logarithmic Frequency
    dtype: bool
    default: 'False'
    hide: part
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    hide: part

inputs:
-   domain: message
    id: taps
    optional: true

templates:
    imports: from gnuradio import remezfir
    make: |-
        <% win = 'self._%s_win' % id %>\
        remezfir.blocks.filter_response(${ taps if source == 'taps' else 'None' }, ${samp_rate}, title=${title}, view='${view}', log_frequency=${log_frequency})
        % if source == 'block':
        self.${id}.follow(lambda: getattr(self, ${ repr(block.strip().strip('"').strip("'")) }))
        % endif
        ${win} = self.${id}.qwidget()
        ${gui_hint() % win}
    callbacks:
    - set_sample_rate(${samp_rate})
    - set_taps(${ taps if source == 'taps' else 'None' })

documentation: |-
    Shows a filter's response, with its mask and its figures, and follows sliders.

    Show: Taps takes the bare ID of any taps block, or any other taps, such as a call of firdes. A filter block takes the ID of an Optimal filter, a Rate Converter, an IIR Cascade Filter, or a stock FIR or FFT filter, and shows what that block is running. Messages shows only what arrives on the taps port.

    The taps port is always there. It takes what a Filter Designer sends, or a vector of taps.

    Sample Rate: for plain taps. A design has its own.

    The wheel zooms, a drag pans, and a double click shows everything.

file_format: 1
