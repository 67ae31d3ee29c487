<%!
    from textwrap import indent
%>\
<%
    ports, datapath = circuit.ports, circuit.datapath
    period, last = datapath.period, datapath.stage
    processes = [process for process in datapath.processes if process.body]
    uses_take = any(process.enable.startswith("take") for process in processes)
    step_names = ["step"] + [f"step_{stage}" for stage in range(1, datapath.steps_needed + 1)]
%>\
##
<%def name="lane_signals()">\
<% column = max(len(key) for process in processes for key, _ in process.signals) %>\
signal ${"sample".ljust(column)} : signed(${ports.input_bits - 1} downto 0);
% for process in processes:

% for key, rest in process.signals:
signal ${key.ljust(column)} : ${rest}
% endfor
% endfor
</%def>\
##
<%def name="lane_statements(input_slice, output_slice)">\
sample <= signed(s_axis_tdata${input_slice});

% for process in processes:
${commented("--", [process.comment])}
% for line in process.wires:
${line}
% endfor
% if process.wires:

% endif
${process.label} : process (clk)
begin
  if rising_edge(clk) then
% if process.resets:
    if rst = '1' then
${indent(aligned(process.resets), " " * 6)}
    elsif ${process.enable} then
% else:
    if ${process.enable} then
% endif
${indent(aligned(process.body), " " * 6)}
    end if;
  end if;
end process ${process.label};

% endfor
last_data${output_slice} <= std_logic_vector(${circuit.result});
</%def>\
##
${header}

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity ${name} is
  port (
    clk           : in  std_logic;
    rst           : in  std_logic;

    s_axis_tdata  : in  std_logic_vector(${ports.lanes * ports.input_slot - 1} downto 0);
    s_axis_tvalid : in  std_logic;
    s_axis_tready : out std_logic;

    m_axis_tdata  : out std_logic_vector(${ports.lanes * ports.output_slot - 1} downto 0);
    m_axis_tvalid : out std_logic;
    m_axis_tready : in  std_logic
  );
end entity ${name};

architecture ${architecture} of ${name} is

% if period > 1:
  -- The filter repeats its work after this many steps. A step takes one clock, or waits for its
  -- input; step_N is the step that stage N of the pipeline has reached.
  constant STEPS : natural := ${period};
  subtype step_t is natural range 0 to STEPS - 1;
% endif
  subtype word_t is std_logic_vector(m_axis_tdata'range);
% for key, definition in sorted(datapath.types.items()):
  type ${key} is ${definition};
% endfor

% for constant in datapath.constants:
  ${constant}

% endfor
  signal advance : std_logic := '1';  -- the whole pipeline moves on
  signal ready   : std_logic;
% if uses_take:
  signal take    : std_logic;
% endif
% if circuit.input_condition:
  signal wanted  : std_logic;  -- this step needs an input
  signal start   : std_logic;
% endif
% if circuit.output_condition:
  signal whole   : std_logic;  -- this step completes a sum
% endif
  signal valid   : std_logic_vector(1 to ${last}) := (others => '0');  -- for each stage
% if period > 1:
  signal ${", ".join(step_names)} : step_t := 0;
% endif

  signal last_data  : word_t;
  signal out_data   : word_t := (others => '0');
  signal spare_data : word_t := (others => '0');
  signal out_valid  : std_logic := '0';

% if ports.lanes == 1:
${indent(capture(lane_signals), "  ")}
% endif
begin

% if circuit.input_condition:
  wanted  <= '1' when ${circuit.input_condition} else '0';
  ready   <= advance and wanted and not rst;
  start   <= s_axis_tvalid or not wanted;
% else:
  ready   <= advance and not rst;
% endif
% if uses_take:
  take    <= ready and s_axis_tvalid;
% endif
% if circuit.output_condition:
  whole   <= '1' when ${circuit.output_condition} else '0';
% endif

  s_axis_tready <= ready;
  m_axis_tdata  <= out_data;
  m_axis_tvalid <= out_valid;

<% start = "start" if circuit.input_condition else "s_axis_tvalid" %>\
  control : process (clk)
  begin
    if rising_edge(clk) then
      if advance = '1' then
        valid <= ${start} & valid(1 to ${last - 1});
% if circuit.output_condition:
        valid(${circuit.sum_stage}) <= valid(${circuit.sum_stage - 1}) and whole;
% endif
% if period > 1:
        if ${start} = '1' then
          if step = STEPS - 1 then
            step <= 0;
          else
            step <= step + 1;
          end if;
        end if;
% for earlier, later in zip(step_names, step_names[1:]):
        ${later} <= ${earlier};
% endfor
% endif
      end if;
      if rst = '1' then
        valid <= (others => '0');
% if period > 1:
        step  <= 0;
% endif
      end if;
    end if;
  end process control;

% if ports.lanes == 1:
<% input_slice = f"({ports.input_bits - 1} downto 0)" if ports.input_slot > ports.input_bits else "" %>\
${indent(capture(lane_statements, input_slice, ""), "  ")}
% else:
<%
    input_slice = f"({ports.input_slot} * lane + {ports.input_bits - 1} downto {ports.input_slot} * lane)"
    output_slice = f"({ports.output_slot} * lane + {ports.output_slot - 1} downto {ports.output_slot} * lane)"
%>\
  i_and_q : for lane in 0 to 1 generate
${indent(capture(lane_signals), "    ")}\
  begin
${indent(capture(lane_statements, input_slice, output_slice), "    ")}\
  end generate i_and_q;

% endif
  -- A spare register catches the word that is on its way when the sink stalls, and the pipeline
  -- waits while that is full. So no path leads from m_axis_tready to s_axis_tready.
  handover : process (clk)
  begin
    if rising_edge(clk) then
      if advance = '1' then
        spare_data <= last_data;
        advance    <= not valid(${last});
      end if;
      if m_axis_tready = '1' or out_valid = '0' then
        if advance = '1' then
          out_data <= last_data;
        else
          out_data <= spare_data;
        end if;
        out_valid <= valid(${last}) or not advance;
        advance   <= '1';
      end if;
      if rst = '1' then
        out_valid <= '0';
        advance   <= '1';
      end if;
    end if;
  end process handover;

end architecture ${architecture};
