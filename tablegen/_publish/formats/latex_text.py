"""Any text as LaTeX that pdflatex compiles, and that prints as it was typed."""

import re
import unicodedata
from itertools import groupby

from tablegen._publish.document import formula

#: Signs beyond those of our own formulas, as plain LaTeX has them.
_MORE_MATH = {
    "∓": r"\mp",
    "∘": r"\circ",
    "∙": r"\bullet",
    "√": r"\surd",
    "∇": r"\nabla",
    "∀": r"\forall",
    "∃": r"\exists",
    "∅": r"\emptyset",
    "∉": r"\notin",
    "∩": r"\cap",
    "⊂": r"\subset",
    "⊆": r"\subseteq",
    "⊥": r"\perp",
    "∧": r"\wedge",
    "≡": r"\equiv",
    "≃": r"\simeq",
    "≅": r"\cong",
    "≪": r"\ll",
    "≫": r"\gg",
    "⩽": r"\le",
    "⩾": r"\ge",
    "←": r"\leftarrow",
    "↔": r"\leftrightarrow",
    "↑": r"\uparrow",
    "↓": r"\downarrow",
    "⇒": r"\Rightarrow",
    "⇔": r"\Leftrightarrow",
    "⟨": r"\langle",
    "⟩": r"\rangle",
    "‖": r"\|",
    "ς": r"\varsigma",
    "\N{UNION}": r"\cup",
    "\N{LOGICAL OR}": r"\vee",
    "\N{INCREMENT}": r"\Delta",
    "\N{FRACTION SLASH}": "/",
    "\N{PRIME}": "'",
    "\N{GREEK SMALL LETTER OMICRON}": "o",
    formula.MINUS: "-",
}
#: TeX has no commands for the Greek capitals that look like Latin ones.
_LATIN_LOOKALIKES = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True))  # noqa: RUF001
#: What LaTeX prints from UTF-8 with no package.
_NATIVE = "¡¢£¥§©®°¶·¿ÆØßæ÷øŁłŒœ—“”†‡•‰€\N{EN DASH}\N{LATIN SMALL LETTER DOTLESS I}\u2018\u2019"
#: What it prints only in the font encoding T1.
_IN_T1 = "«»ÐðÞþĐđŊŋĦħ„\u201a\u2039\u203a"
_T1 = r"{\fontencoding{T1}\selectfont %s}"
_IN_MATH = {sign: rf"\{name}" for name, sign in (formula.GREEK | formula.SIGNS).items()}
_ESCAPES = (
    {sign: rf"\ensuremath{{{tex}}}" for sign, tex in (_IN_MATH | _MORE_MATH).items()}
    | _LATIN_LOOKALIKES
    | {character: character for character in _NATIVE}
    | {character: _T1 % character for character in _IN_T1}
    | {character: f"\\{character}" for character in "#$%&_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': r"\texttt{\char34}",
        "`": r"\textasciigrave{}",
        "\N{HYPHEN}": "-",
        # After a row's end, LaTeX would take these three for arguments.
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
    }
)
#: Each combining mark's command on a Latin letter, and on a Greek one if it has any.
_ACCENTS = {
    "\N{COMBINING GRAVE ACCENT}": ("`", "grave"),
    "\N{COMBINING ACUTE ACCENT}": ("'", "acute"),
    "\N{COMBINING CIRCUMFLEX ACCENT}": ("^", "hat"),
    "\N{COMBINING TILDE}": ("~", "tilde"),
    "\N{COMBINING MACRON}": ("=", "bar"),
    "\N{COMBINING OVERLINE}": ("=", "bar"),
    "\N{COMBINING BREVE}": ("u", "breve"),
    "\N{COMBINING DOT ABOVE}": (".", "dot"),
    "\N{COMBINING DIAERESIS}": ('"', "ddot"),
    "\N{COMBINING CARON}": ("v", "check"),
    "\N{COMBINING RING ABOVE}": ("r", ""),
    "\N{COMBINING DOUBLE ACUTE ACCENT}": ("H", ""),
    "\N{COMBINING DOT BELOW}": ("d", ""),
    "\N{COMBINING COMMA BELOW}": ("textcommabelow", ""),
    "\N{COMBINING CEDILLA}": ("c", ""),
    "\N{COMBINING OGONEK}": ("k", ""),
}
_SCRIPTS = {"<super>": r"\textsuperscript", "<sub>": r"\textsubscript"}
_WITH_ITS_ACCENTS = re.compile(f".[{''.join(_ACCENTS)}]*", re.DOTALL)


def escape(text: str) -> str:
    """A character for which pdflatex has no type stays as it is, and needs `stand_ins`."""
    parts = []
    characters = _WITH_ITS_ACCENTS.findall(unicodedata.normalize("NFC", text))
    for script, run in groupby(characters, _script_of):
        tex = "".join(map(_character, run))
        parts.append(f"{script}{{{tex}}}" if script else tex)
    return re.sub(r"-(?=-)", "-{}", "".join(parts))  # two hyphens would join as a dash


def stand_ins(tex: str) -> list[str]:
    """Lines to go before `tex`, by which pdflatex prints [U+0416] for a letter that it lacks.

    They change nothing in XeLaTeX or LuaLaTeX, or where the document has a font for that letter.
    """
    lacking = sorted({each for each in tex if not each.isascii()} - set(_NATIVE))
    if not lacking:
        return []
    lines = ["% If pdflatex lacks a character below, it prints its code. Try XeLaTeX or LuaLaTeX."]
    for character in lacking:
        command = rf"\csname u8:\detokenize{{{character}}}\endcsname"
        definition = rf"\expandafter\providecommand{command}{{[U+{ord(character):04X}]}}"
        # The list of tables repeats the caption before this file is read.
        lines += [definition, rf"\addtocontents{{lot}}{{\detokenize{{{definition}}}}}"]
    return lines


def _script_of(character: str) -> str:
    """The command that raises or lowers it, if it is such as ² or ᵢ."""
    tag, _, _ = unicodedata.decomposition(character[0]).partition(" ")
    return _SCRIPTS.get(tag, "")


def _character(character: str) -> str:
    if character in _ESCAPES:
        return _ESCAPES[character]
    if character.isascii():
        return character if character.isprintable() else " "
    plain = unicodedata.normalize("NFKC", character)  # such as 2 for ², or fi for its ligature
    if plain != character:
        tex = escape(plain)
        is_fraction = unicodedata.decomposition(character[0]).startswith("<fraction>")
        return rf"\,{tex}" if is_fraction else tex  # or 1½ would read as 11/2
    return _accented(character) or character


def _accented(character: str) -> str:
    """A Latin or Greek letter under accents that LaTeX has. Of anything else, nothing."""
    base, *marks = list(unicodedata.normalize("NFD", character))
    if not marks or any(mark not in _ACCENTS for mark in marks):
        return ""
    accents = [_ACCENTS[mark] for mark in marks]
    tex = _LATIN_LOOKALIKES.get(base, base)
    if tex.isascii() and tex.isalnum():
        for in_text, _ in accents:
            tex = rf"\{in_text}{{{tex}}}"
        return _T1 % tex if "\N{COMBINING OGONEK}" in marks else tex
    tex = (_IN_MATH | _MORE_MATH).get(base, "")
    if tex and base.isalpha() and all(in_math for _, in_math in accents):
        for _, in_math in accents:
            tex = rf"\{in_math}{{{tex}}}"
        return rf"\ensuremath{{{tex}}}"
    return "".join([_ESCAPES.get(base, base), *marks])
