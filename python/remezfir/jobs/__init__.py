"""From named settings to a filter and its files. The command and the designer window share it."""

from .as_flowgraph import as_flowgraph
from .as_python import as_expression, as_python
from .as_text import (
    FREQUENCIES,
    as_command,
    plain_values,
    quantity_text,
    value_text,
)
from .chain import CHAIN_EXPORT_OPTIONS, chain_outputs, planned_chain, write_chain
from .checks import checked_paths
from .designers import design_family, designed, with_interpolation_gain
from .options import (
    ALL_OPTIONS,
    DESIGNERS,
    FLOAT_ONLY,
    Entries,
    asks_for_integers,
    designer_of,
    flag_of,
    named_values,
    options_of,
    used_options,
    without_false_flags,
)
from .outputs import checked_outputs, contents_of, hardware_report, write_outputs
from .recover import entries_behind, spec_entries
from .spec_file import CHAIN_HAS_NO_SPEC, entries_in, entries_of_file, spec_file
from .stock import StockFilter, stock_filter, stock_pulse
from .survey import Finding, survey
