"""Runs the `remezfir` command in this process."""

import json
import re
import shlex

from click.testing import CliRunner
from gnuradio.remezfir.cli import command


def said(line, code=0):
    result = CliRunner().invoke(command, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result.output


def data(line, code=0):
    return json.loads(re.search(r"^\{.*", said(f"{line} --json", code), re.MULTILINE)[0])
