<%
    def actual(one):
        if one.low is None:
            return one.signal
        return f"{one.signal}[{one.low}]" if one.high is None else f"{one.signal}[{one.high}:{one.low}]"

    column = max(len(one.port) for one in connections)
    has_frames, has_loads = options.channels > 1, bool(vectors.loads)
%>\
${header}

`timescale 1ns / 1ps

module ${name}_tb;

  // At the full rate, each channel has so many outputs in so many steps.
  localparam FIRST_OUTPUT    = ${timing.first_output};
  localparam PERIOD_OUTPUTS  = ${timing.period_outputs};
  localparam PERIOD_STEPS    = ${timing.period_steps};
  localparam CHANNELS        = ${options.channels};
  localparam CLOCKS_PER_WORD = ${timing.clocks_per_word};

  localparam PACE     = ${max(timing.pace, 1)};  // inputs this many clocks apart never wait
  localparam TIMED    = ${vectors.timed};  // the timing is checked up to this input
  localparam SETTLING = ${vectors.settling};  // outputs that a reset leaves undefined
  localparam PATIENCE = ${timing.patience};

  // Each word has tdata lowest. Above it are tlast and tuser, if the port has them.
  localparam INPUT_COUNT  = ${len(vectors.inputs)};
  localparam OUTPUT_COUNT = ${len(vectors.outputs)};
  reg [${in_bits - 1}:0] inputs [0:INPUT_COUNT - 1];
  reg [${out_bits - 1}:0] outputs [0:OUTPUT_COUNT - 1];
% if has_loads:

  // The first words put back the ${"settings" if setting_bits else "stored taps"}. Each later load ends just before an input whose top
  // bit is set.
  localparam LOAD_COUNT = ${len(vectors.loads)};
  localparam RESTORING  = ${vectors.restoring};
  localparam DRAIN      = ${timing.drain};
  reg [${load_bits - 1}:0] loads [0:LOAD_COUNT - 1];
% endif

  reg  clk = 1'b0;
  reg  rst = 1'b1;
% if options.reset_active_low:
  wire rst_n = !rst;
% endif
  reg  [${in_bits - 1}:0] s_data = 0;
  reg  s_valid = 1'b0;
  wire s_ready;
  wire [${out_bits - 1}:0] m_data;
  wire m_valid;
  reg  m_ready = 1'b0;
% if has_frames:
  wire tlast_error;
% endif
% if has_loads:
  reg  [${load_bits - 1}:0] load_data = 0;
  reg  load_valid = 1'b0;
  wire load_ready;
  wire taps_error;
% endif
% if setting_bits:
  reg  [${setting_bits - 1}:0] settings = ${setting_bits}'d${vectors.loads[0] % (1 << setting_bits)};

  assign {load_ready, taps_error} = 2'b10;
  always @(posedge clk) if (load_valid) settings <= load_data[${setting_bits - 1}:0];
% endif

  always #5 clk = !clk;

  ${name} filter (
% for one in connections:
    .${one.port.ljust(column)} (${actual(one)})${"" if loop.last else ","}
% endfor
  );

  integer seed = 1;
  reg played = 1'b0;

  function by_chance(input integer percent);
    by_chance = $dist_uniform(seed, 0, 99) < percent;
  endfunction

  // The clock at which an output comes at the full rate.
  function [63:0] due_at(input [63:0] number);
    due_at = FIRST_OUTPUT + CLOCKS_PER_WORD
        * (number / CHANNELS * PERIOD_STEPS / PERIOD_OUTPUTS * CHANNELS + number % CHANNELS);
  endfunction

  task reset;
    begin
      rst <= 1'b1;
      @(posedge clk);
      rst <= 1'b0;
    end
  endtask
% if has_loads:

  task restore;
    integer i, waited;
    begin
      s_valid    <= 1'b0;
      load_valid <= 1'b0;
      reset;
      for (i = 0; i <= RESTORING; i = i + 1) begin
        load_valid <= i < RESTORING;
        load_data  <= loads[i];
        @(posedge clk);
        for (waited = 0; load_ready !== 1'b1; waited = waited + 1) begin
          if (waited > PATIENCE) $fatal(1, "FAIL: the port takes no taps");
          @(posedge clk);
        end
      end
    end
  endtask
% endif

  // Resets the filter for one clock and plays the input, until `count` outputs have come.
  // `offers` and `accepts` are the percentages of clocks at which the source and the sink are
  // willing. A `shy` sink waits for tvalid before it raises tready. A `paced` source keeps to PACE.
  task play(input integer offers, input integer accepts, input shy, input paced, input integer count);
    integer sent, got, idle, clocks;
    reg offered, stalled, may_send;
    reg [${out_bits - 1}:0] held, expected;
% if has_frames:
    integer tlast_errors;
% endif
% if has_loads:
    integer loaded;
    reg loading, has_loaded, waits;
% endif
    begin
      {sent, got, idle, clocks, offered, stalled} = 0;
% if has_frames:
      tlast_errors = 0;
% endif
% if has_loads:
      loaded = RESTORING;
      {loading, has_loaded} = 0;
      if (played) restore;
% endif
      reset;
      while (idle <= PATIENCE && (got != count || count == OUTPUT_COUNT)) begin
        may_send = sent < INPUT_COUNT && (!paced || clocks % PACE == 0);
% if has_loads:
        waits    = sent < INPUT_COUNT && inputs[sent][${in_bits - 1}] && !has_loaded;
        may_send = may_send && !waits;
        if (!loading) begin
          loading = loaded < LOAD_COUNT && by_chance(offers)
              && (!loads[loaded][${load_tlast}] || (waits && idle >= DRAIN));
          load_valid <= loading;
          load_data  <= loading ? loads[loaded] : ~load_data;
        end
% endif
        if (!offered) begin
          offered = may_send && by_chance(offers);
          s_valid <= offered;
          s_data  <= offered ? inputs[sent] : ~s_data;
        end
% if options.backpressure:
        m_ready <= by_chance(accepts) && (stalled || !shy);
% else:
        m_ready <= 1'b1;
% endif
        @(posedge clk);

        if (stalled && (m_valid !== 1'b1 || m_data !== held))
          $fatal(1, "FAIL: output %0d changed while the sink stalled", got);
        if (paced && offered && sent < TIMED && s_ready !== 1'b1)
          $fatal(1, "FAIL: input %0d came at the stated pace, and had to wait", sent);
        stalled = m_valid && !m_ready;
        held    = m_data;
        idle    = idle + 1;
        if (offered && s_ready) begin
          offered = 1'b0;
          sent    = sent + 1;
          idle    = 0;
% if has_loads:
          has_loaded = 1'b0;
% endif
        end
% if has_loads:
        if (taps_error !== 1'b0) $fatal(1, "FAIL: a load was refused");
        if (loading && load_ready) begin
          has_loaded = has_loaded || load_data[${load_tlast}];
          loading      = 1'b0;
          loaded       = loaded + 1;
          idle         = 0;
        end
% endif
% if has_frames:
        if (tlast_error !== 1'b0) tlast_errors = tlast_errors + 1;
% endif
        if (m_valid !== 1'b0) begin
          if (got >= OUTPUT_COUNT) $fatal(1, "FAIL: there are too many outputs");
          expected = outputs[got];
          if (played && got < SETTLING) expected[${data_bits - 1}:0] = m_data[${data_bits - 1}:0];
          if (m_data !== expected || ^m_data === 1'bx)
            $fatal(1, "FAIL: output %0d is %b and should be %b", got, m_data, expected);
          idle = 0;
        end
        if (m_valid && m_ready) begin
% if timing.slack is None:
          if (!paced && sent < TIMED && offers == 100 && accepts == 100 && clocks != due_at(got))
% else:
          if (!paced && sent < TIMED && offers == 100 && accepts == 100 && clocks != due_at(got)
              && (got == 0 || clocks > due_at(got) + ${timing.slack}))
% endif
            $fatal(1, "FAIL: output %0d came at clock %0d and was due at %0d",
                   got, clocks, due_at(got));
          got = got + 1;
        end
        clocks = clocks + 1;
      end
      if (got != count || (count == OUTPUT_COUNT && sent != INPUT_COUNT))
        $fatal(1, "FAIL: the filter stopped after %0d inputs and %0d outputs", sent, got);
% if has_frames:
      if (count == OUTPUT_COUNT && tlast_errors != ${vectors.tlast_errors})
        $fatal(1, "FAIL: tlast_error came %0d times", tlast_errors);
% endif
      played = 1'b1;
    end
  endtask

  initial begin
${verilog_words("inputs", vectors.inputs, in_bits)}

${verilog_words("outputs", vectors.outputs, out_bits)}
% if has_loads:

${verilog_words("loads", vectors.loads, load_bits)}
% endif

    play(100, 100, 1'b0, 1'b0, OUTPUT_COUNT);
    play(90, 20, 1'b0, 1'b0, (OUTPUT_COUNT + 8) / 9);
    play(40, 90, 1'b0, 1'b0, OUTPUT_COUNT);
    play(100, 100, 1'b0, 1'b${int(timing.pace > 0)}, (OUTPUT_COUNT + 3) / 4);
    play(80, 50, 1'b1, 1'b0, OUTPUT_COUNT);
    $display("PASS: %0d outputs, three times over", OUTPUT_COUNT);
    $finish(0);
  end

endmodule
