"""Two's complement words, and files of them: for $readmemh, $readmemb and Xilinx's .mif."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TypeVar

from ...spec import SpecError, format_value
from .request import Request
from .taps import Taps, check_count

T = TypeVar("T")

DIGITS = {2: "[01]{1,64}", 8: "[0-7]{1,22}", 10: r"[-+]?\d{1,20}", 16: "[0-9a-fA-F]{1,16}"}
_BITS_PER_DIGIT = {2: 1, 8: 3, 16: 4}
_PREFIXES = {2: "0b", 8: "0o", 10: "", 16: "0x"}
# The header of the .mem files that we write.
OUR_WORDS = re.compile(r"Words for \$readmemh, of (\d\d?) bits")


def unsigned(word: str, radix: int) -> int:
    if not re.fullmatch(DIGITS[radix], word):
        raise SpecError(f"{format_value(word)} is no number of up to 64 bits in radix {radix}.")
    return int(word, radix)


def signed(value: int, bits: int, remedy: str = "Give the right word length as bits.") -> int:
    """Any digits above the word must repeat its sign, or be 0."""
    low, above = value % (1 << bits), value >> bits
    is_negative = low >> (bits - 1)
    if above and not (is_negative and above & (above + 1) == 0):
        raise SpecError(f"The word {value:#x} does not fit in {bits} bits. {remedy}")
    return low - (is_negative << bits)


def signed_words(
    words: Sequence[str], radix: int, bits: int | None, how: str = "bits={}", padding: int = 0
) -> list[int]:
    """With no `bits`, the words must leave no doubt. `how` shows the way to give their length.

    The file pads each word to a multiple of `padding` bits, or else to whole digits.
    """
    values = [unsigned(word, radix) for word in words]
    used, lengths = max(values, default=0).bit_length(), {len(word) for word in words}
    if not used or (radix == 10 and not bits):
        return values
    if not bits:
        digit = _BITS_PER_DIGIT[radix]
        bits = max(lengths) * digit
        # 3FFFF, for example, is -1 in 18 bits but positive in 20.
        if len(lengths) > 1 or bits - (padding or digit) < used < bits:
            raise SpecError(_doubt(words, values, used, max(bits, used + 1), how))
    return [signed(value, bits, f"Correct the {how.format(bits)}.") for value in values]


def check_no_sign_bit(words: Sequence[str]) -> None:
    """For hexadecimal words in a longer type, where FC03 could be either 64515 or -1021."""
    values = [unsigned(word, 16) for word in words]
    if words and (used := max(values).bit_length()) == 4 * max(map(len, words)):
        raise SpecError(_doubt(words, values, used, used + 1, "bits={}"))


def _doubt(words: Sequence[str], values: list[int], short: int, long: int, how: str) -> str:
    """The likelier length comes first. A filter's middle tap is seldom negative."""
    is_high = [value >> (short - 1) for value in values]
    is_peak = is_high[len(values) // 2] and not (is_high[0] or is_high[-1])
    largest = max(values)
    readings = [(short, signed(largest, short)), (long, largest)][:: -1 if is_peak else 1]
    first, second = (f"{how.format(bits)} if it is {value}" for bits, value in readings)
    return (
        "The taps' signs depend on the word length, and that is not given. Look at the word "
        f"{words[values.index(largest)]}: give {first}, or {second}."
    )


def without_comments(text: str) -> str:
    return re.sub(r"/\*[\s\S]*?(?:\*/|\Z)|(?://|#|--|%).*", " ", text)


def evident_radix(text: str, suffix: str) -> int | None:
    """The radix of a file of words, if the file leaves no doubt of it."""
    if OUR_WORDS.search(text[:10_000]):
        return 16
    if suffix == ".mif" and re.fullmatch(r"[01\s]+", text) and text.strip():
        return 2
    return 16 if re.match(r"\s*0[xX][0-9a-fA-F]+(?:[\s,;]|$)", without_comments(text)) else None


def radix_advice(text: str) -> str:
    """For a text that could not be read: how to read it as words, if it seems to hold those."""
    words = _words(text)
    data = [word for word in words if word[0] != "@"]
    if len(data) == len(words) and all(re.fullmatch(r"0|[1-9]\d{0,4}", word) for word in data):
        return ""  # they are likelier to be decimal, with some other fault
    for radix in 2, 16:
        if len(data) > 1 and all(re.fullmatch(DIGITS[radix], word) for word in data):
            kind = "binary" if radix == 2 else "hexadecimal"
            return f"If these are {kind} words, give radix={radix}."
    return ""


def _words(text: str) -> list[str]:
    return re.sub(r"[,;\"]", " ", without_comments(text)).replace("_", "").split()


def word_taps(text: str, radix: int, request: Request) -> Taps:
    """An address such as @1F places the words after it."""
    ours = OUR_WORDS.search(text[:10_000])
    by_address: dict[int, str] = {}
    address = 0
    for word in _words(text):
        if word[0] == "@":
            address = unsigned(word[1:], 16)
        else:
            by_address[address] = word.lower().removeprefix(_PREFIXES[radix])
            address += 1
    words = in_order(by_address)
    return Taps(signed_words(words, radix, request.bits or (int(ours[1]) if ours else None)))


def in_order(by_address: dict[int, T]) -> list[T]:
    """The values from the lowest address up. None may be missing."""
    check_count(len(by_address))
    first = min(by_address)
    for address in range(first, first + len(by_address)):
        if address not in by_address:
            raise SpecError(f"Number {address} is missing among the taps. Give every tap a value.")
    return [by_address[address] for address in sorted(by_address)]
