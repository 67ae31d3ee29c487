"""What belongs to one compiler or one system stays in the portability layer."""

import re

import pytest

from helpers import ROOT


@pytest.mark.parametrize(
    "patterns, words",
    [
        (
            ["lib/**/*.h", "lib/**/*.cc", "include/**/*.h", "python/**/*.h", "python/**/*.cc"],
            r"__int128|__builtin|__attribute__|__restrict|gnu::|pragma GCC|posix_|pthread|"
            r"<sys/|<unistd|clock_gettime|M_PI",
        ),
        (["python/**/*.py"], r"register_at_fork|start_new_session|os\.exec|os\.fork|selectors"),
        (
            ["CMakeLists.txt", "[lgpt]*/**/CMakeLists.txt", "cmake/*"],
            r"[ (\"]-(?:W|f|m|O)\w+",
        ),
    ],
    ids=["C++", "Python", "flags"],
)
def test_only_the_layer_has_them(patterns, words):
    paths = [path for pattern in patterns for path in ROOT.glob(pattern)]
    assert {path.stem for path in paths if re.search(words, path.read_text())} == {"portability"}
