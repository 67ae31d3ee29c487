<%
    def actual(one):
        if one.low is None:
            return one.signal
        return f"{one.signal}({one.low})" if one.high is None else f"{one.signal}({one.high} downto {one.low})"

    column = max(len(one.port) for one in connections)
    has_frames, has_loads = options.channels > 1, bool(vectors.loads)
%>\
${header}

library ieee;
use ieee.std_logic_1164.all;
use ieee.math_real.all;

entity ${name}_tb is
end entity ${name}_tb;

architecture bench of ${name}_tb is

  -- At the full rate, each channel has so many outputs in so many steps.
  constant FIRST_OUTPUT    : natural  := ${timing.first_output};
  constant PERIOD_OUTPUTS  : positive := ${timing.period_outputs};
  constant PERIOD_STEPS    : positive := ${timing.period_steps};
  constant CHANNELS        : positive := ${options.channels};
  constant CLOCKS_PER_WORD : positive := ${timing.clocks_per_word};

  constant PACE     : positive := ${max(timing.pace, 1)};  -- inputs this many clocks apart never wait
  constant TIMED    : natural  := ${vectors.timed};  -- the timing is checked up to this input
  constant SETTLING : natural  := ${vectors.settling};  -- outputs that a reset leaves undefined
  constant PATIENCE : natural  := ${timing.patience};

  -- Each word has tdata lowest. Above it are tlast and tuser, if the port has them.
  type inputs_t is array (natural range <>) of std_logic_vector(${4 * digits(in_bits) - 1} downto 0);
  type outputs_t is array (natural range <>) of std_logic_vector(${4 * digits(out_bits) - 1} downto 0);

  constant INPUTS : inputs_t := ${vhdl_words(vectors.inputs, in_bits)};

  constant OUTPUTS : outputs_t := ${vhdl_words(vectors.outputs, out_bits)};
% if has_loads:

  -- The first words put back the ${"settings" if setting_bits else "stored taps"}. Each later load ends just before an input whose top
  -- bit is set.
  type loads_t is array (natural range <>) of std_logic_vector(${4 * digits(load_bits) - 1} downto 0);
  constant RESTORING : natural := ${vectors.restoring};
  constant DRAIN     : natural := ${timing.drain};
  constant LOADS     : loads_t := ${vhdl_words(vectors.loads, load_bits)};
% endif

  signal done    : boolean := false;
  signal clk     : std_logic := '0';
  signal rst     : std_logic := '1';
% if options.reset_active_low:
  signal rst_n   : std_logic := '0';
% endif
  signal s_data  : std_logic_vector(${in_bits - 1} downto 0) := (others => '0');
  signal s_valid : std_logic := '0';
  signal s_ready : std_logic;
  signal m_data  : std_logic_vector(${out_bits - 1} downto 0);
  signal m_valid : std_logic;
  signal m_ready : std_logic := '0';
% if has_frames:

  signal tlast_error : std_logic;
% endif
% if has_loads:

  signal load_data  : std_logic_vector(${load_bits - 1} downto 0) := (others => '0');
  signal load_valid : std_logic := '0';
  signal load_ready : std_logic;
  signal taps_error : std_logic := '0';
% if setting_bits:
  signal settings   : std_logic_vector(${setting_bits - 1} downto 0) := LOADS(0)(${setting_bits - 1} downto 0);
% endif
% endif

  function image(word : std_logic_vector) return string is
    variable digits : string(word'length downto 1);
  begin
    for i in word'range loop
      digits(i + 1) := std_logic'image(word(i))(2);
    end loop;
    return digits;
  end function image;

  -- The clock at which an output comes at the full rate.
  function due_at(number : natural) return natural is
    constant FRAME : natural := number / CHANNELS;
    constant STEP  : natural := FRAME / PERIOD_OUTPUTS * PERIOD_STEPS
        + natural(floor(real(FRAME mod PERIOD_OUTPUTS) * real(PERIOD_STEPS) / real(PERIOD_OUTPUTS)));
  begin
    return FIRST_OUTPUT + (STEP * CHANNELS + number mod CHANNELS) * CLOCKS_PER_WORD;
  end function due_at;

begin

  clk <= not clk after 5 ns when not done else '0';
% if options.reset_active_low:
  rst_n <= not rst;
% endif
% if setting_bits:
  load_ready <= '1';
  settings   <= load_data(settings'range) when rising_edge(clk) and load_valid = '1';
% endif

  filter : entity work.${name}
    port map (
% for one in connections:
      ${one.port.ljust(column)} => ${actual(one)}${"" if loop.last else ","}
% endfor
    );

  main : process
    variable seed_1, seed_2 : positive := 1;
    variable played         : boolean := false;

    impure function by_chance(share : real) return boolean is
      variable drawn : real;
    begin
      uniform(seed_1, seed_2, drawn);
      return drawn < share;
    end function by_chance;

    procedure reset is
    begin
      rst <= '1';
      wait until rising_edge(clk);
      rst <= '0';
    end procedure reset;
% if has_loads:

    procedure restore is
    begin
      s_valid    <= '0';
      load_valid <= '0';
      reset;
      for i in 0 to RESTORING loop
        load_valid <= '0';
        if i < RESTORING then
          load_valid <= '1';
          load_data  <= LOADS(i)(load_data'range);
        end if;
        wait until rising_edge(clk) and load_ready = '1' for PATIENCE * 10 ns;
        assert load_ready = '1' report "the port takes no taps" severity failure;
      end loop;
    end procedure restore;
% endif

    -- Resets the filter for one clock and plays the input, until `count` outputs have come.
    -- `offers` and `accepts` are the shares of clocks at which the source and the sink are willing.
    -- A `shy` sink waits for tvalid before it raises tready. A `paced` source keeps to PACE.
    procedure play(offers, accepts : real; shy, paced : boolean; count : natural) is
      variable sent, got, idle, clocks, due : natural := 0;
      variable offered, stalled, may_send   : boolean := false;
      variable held, expected               : std_logic_vector(m_data'range);
% if has_frames:
      variable tlast_errors                 : natural := 0;
% endif
% if has_loads:
      variable loaded                       : natural := RESTORING;
      variable loading, has_loaded, waits : boolean := false;
% endif
    begin
% if has_loads:
      if played then
        restore;
      end if;
% endif
      reset;
      loop
        may_send := sent < INPUTS'length and (not paced or clocks mod PACE = 0);
% if has_loads:
        waits    := sent < INPUTS'length and INPUTS(sent)(${in_bits - 1}) = '1' and not has_loaded;
        may_send := may_send and not waits;
        if not loading then
          loading := loaded < LOADS'length and by_chance(offers)
                     and (LOADS(loaded)(${load_tlast}) = '0' or (waits and idle >= DRAIN));
          load_valid <= '0';
          load_data  <= not load_data;
          if loading then
            load_valid <= '1';
            load_data  <= LOADS(loaded)(load_data'range);
          end if;
        end if;
% endif
        if not offered then
          offered := may_send and by_chance(offers);
          if offered then
            s_valid <= '1';
            s_data  <= INPUTS(sent)(s_data'range);
          else
            s_valid <= '0';
            s_data  <= not s_data;
          end if;
        end if;
% if options.backpressure:
        m_ready <= '0';
        if by_chance(accepts) and (stalled or not shy) then
          m_ready <= '1';
        end if;
% else:
        m_ready <= '1';
% endif
        wait until rising_edge(clk);

        assert not stalled or (m_valid = '1' and m_data = held)
          report "output " & integer'image(got) & " changed while the sink stalled"
          severity failure;
        assert not (paced and offered and sent < TIMED) or s_ready = '1'
          report "input " & integer'image(sent) & " came at the stated pace, and had to wait"
          severity failure;
        stalled := m_valid = '1' and m_ready = '0';
        held    := m_data;
        idle    := idle + 1;
        if offered and s_ready = '1' then
          offered := false;
          sent    := sent + 1;
          idle    := 0;
% if has_loads:
          has_loaded := false;
% endif
        end if;
% if has_loads:
        assert taps_error = '0' report "a load was refused" severity failure;
        if loading and load_ready = '1' then
          has_loaded := has_loaded or load_data(${load_tlast}) = '1';
          loading      := false;
          loaded       := loaded + 1;
          idle         := 0;
        end if;
% endif
% if has_frames:
        if tlast_error = '1' then
          tlast_errors := tlast_errors + 1;
        end if;
% endif
        if m_valid /= '0' then
          assert got < OUTPUTS'length report "there are too many outputs" severity failure;
          expected := OUTPUTS(got)(m_data'range);
          if played and got < SETTLING then
            expected(${data_bits - 1} downto 0) := m_data(${data_bits - 1} downto 0);
          end if;
          assert m_data = expected
            report "output " & integer'image(got) & " is " & image(m_data) & " and should be "
                   & image(expected)
            severity failure;
          idle := 0;
        end if;
        if m_valid = '1' and m_ready = '1' then
          due := due_at(got);
% if timing.slack is None:
          assert paced or sent >= TIMED or offers < 1.0 or accepts < 1.0 or clocks = due
% else:
          assert paced or sent >= TIMED or offers < 1.0 or accepts < 1.0 or clocks = due
                 or (got > 0 and clocks <= due + ${timing.slack})
% endif
            report "output " & integer'image(got) & " came at clock " & integer'image(clocks)
                   & " and was due at " & integer'image(due)
            severity failure;
          got := got + 1;
        end if;
        clocks := clocks + 1;
        exit when idle > PATIENCE or (got = count and count < OUTPUTS'length);
      end loop;
      assert got = count and (count < OUTPUTS'length or sent = INPUTS'length)
        report "the filter stopped after " & integer'image(sent) & " inputs and "
               & integer'image(got) & " outputs"
        severity failure;
% if has_frames:
      assert count < OUTPUTS'length or tlast_errors = ${vectors.tlast_errors}
        report "tlast_error came " & integer'image(tlast_errors) & " times"
        severity failure;
% endif
      played := true;
    end procedure play;

  begin
    play(1.0, 1.0, false, false, OUTPUTS'length);
    play(0.9, 0.2, false, false, (OUTPUTS'length + 8) / 9);
    play(0.4, 0.9, false, false, OUTPUTS'length);
    play(1.0, 1.0, false, ${"true" if timing.pace else "false"}, (OUTPUTS'length + 3) / 4);
    play(0.8, 0.5, true, false, OUTPUTS'length);
    report "PASS: " & integer'image(OUTPUTS'length) & " outputs, three times over";
    done <= true;
    wait;
  end process main;

end architecture bench;
