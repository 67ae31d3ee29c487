<%
    ports, clocking = circuit.ports, circuit.datapath.clocking
    in_bits, out_bits = ports.lanes * ports.input_slot, ports.lanes * ports.output_slot
%>\
${header}

library ieee;
use ieee.std_logic_1164.all;
use ieee.math_real.all;

entity ${name}_tb is
end entity ${name}_tb;

architecture bench of ${name}_tb is

  constant LATENCY : natural := ${circuit.latency};

  -- At the full rate, so many outputs come in so many clocks.
  constant PERIOD_OUTPUTS : positive := ${clocking.up};
  constant PERIOD_CLOCKS  : positive := ${clocking.period};

  constant PATIENCE : natural := 4 * PERIOD_CLOCKS + LATENCY + 200;

  type inputs_t is array (natural range <>) of std_logic_vector(${in_bits + -in_bits % 4 - 1} downto 0);
  type outputs_t is array (natural range <>) of std_logic_vector(${out_bits + -out_bits % 4 - 1} downto 0);

  constant INPUTS : inputs_t := ${aggregate(inputs, 4)};

  constant OUTPUTS : outputs_t := ${aggregate(outputs, 4)};

  signal done    : boolean := false;
  signal clk     : std_logic := '0';
  signal rst     : std_logic := '1';
  signal s_data  : std_logic_vector(${in_bits - 1} downto 0) := (others => '0');
  signal s_valid : std_logic := '0';
  signal s_ready : std_logic;
  signal m_data  : std_logic_vector(${out_bits - 1} downto 0);
  signal m_valid : std_logic;
  signal m_ready : std_logic := '0';

  function image(word : std_logic_vector) return string is
    variable digits : string(word'length downto 1);
  begin
    for i in word'range loop
      digits(i + 1) := std_logic'image(word(i))(2);
    end loop;
    return digits;
  end function image;

begin

  clk <= not clk after 5 ns when not done else '0';

  filter : entity work.${name}
    port map (
      clk           => clk,
      rst           => rst,
      s_axis_tdata  => s_data,
      s_axis_tvalid => s_valid,
      s_axis_tready => s_ready,
      m_axis_tdata  => m_data,
      m_axis_tvalid => m_valid,
      m_axis_tready => m_ready
    );

  main : process
    variable seed_1, seed_2 : positive := 1;

    impure function by_chance(share : real) return boolean is
      variable drawn : real;
    begin
      uniform(seed_1, seed_2, drawn);
      return drawn < share;
    end function by_chance;

    -- Resets the filter for one clock and plays the input, until `count` outputs have come.
    -- `offers` and `accepts` are the shares of clocks at which the source and the sink are willing.
    -- A `shy` sink waits for tvalid before it raises tready.
    procedure play(offers, accepts : real; shy : boolean; count : natural) is
      variable sent, got, idle, clocks : natural := 0;
      variable offered, stalled        : boolean := false;
      variable held                    : std_logic_vector(m_data'range);
      variable due                     : natural := LATENCY;
      variable fraction                : natural := 0;
    begin
      rst <= '1';
      wait until rising_edge(clk);
      rst <= '0';
      loop
        if not offered then
          offered := sent < INPUTS'length and by_chance(offers);
          if offered then
            s_valid <= '1';
            s_data  <= INPUTS(sent)(s_data'range);
          else
            s_valid <= '0';
            s_data  <= not s_data;
          end if;
        end if;
        m_ready <= '0';
        if by_chance(accepts) and (stalled or not shy) then
          m_ready <= '1';
        end if;
        wait until rising_edge(clk);

        assert not stalled or (m_valid = '1' and m_data = held)
          report "output " & integer'image(got) & " changed while the sink stalled"
          severity failure;
        stalled := m_valid = '1' and m_ready = '0';
        held    := m_data;
        idle    := idle + 1;
        if offered and s_ready = '1' then
          offered := false;
          sent    := sent + 1;
          idle    := 0;
        end if;
        if m_valid /= '0' then
          assert got < OUTPUTS'length report "there are too many outputs" severity failure;
          assert m_data = OUTPUTS(got)(m_data'range)
            report "output " & integer'image(got) & " is " & image(m_data) & " and should be "
                   & image(OUTPUTS(got)(m_data'range))
            severity failure;
        end if;
        if m_valid = '1' and m_ready = '1' then
          assert offers < 1.0 or accepts < 1.0 or clocks = due
            report "output " & integer'image(got) & " came at clock " & integer'image(clocks)
                   & " and was due at " & integer'image(due)
            severity failure;
          due      := due + (fraction + PERIOD_CLOCKS) / PERIOD_OUTPUTS;
          fraction := (fraction + PERIOD_CLOCKS) mod PERIOD_OUTPUTS;
          got      := got + 1;
          idle     := 0;
        end if;
        clocks := clocks + 1;
        exit when idle > PATIENCE or (got = count and count < OUTPUTS'length);
      end loop;
      assert got = count and (count < OUTPUTS'length or sent = INPUTS'length)
        report "the filter stopped after " & integer'image(sent) & " inputs and "
               & integer'image(got) & " outputs"
        severity failure;
    end procedure play;

  begin
    play(1.0, 1.0, false, OUTPUTS'length);
    play(0.9, 0.2, false, (OUTPUTS'length + 8) / 9);
    play(0.4, 0.9, false, OUTPUTS'length);
    play(1.0, 1.0, false, (OUTPUTS'length + 8) / 9);
    play(0.8, 0.5, true, OUTPUTS'length);
    report "PASS: " & integer'image(OUTPUTS'length) & " outputs, three times over";
    done <= true;
    wait;
  end process main;

end architecture bench;
