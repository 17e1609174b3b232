r"""Formulas, written once in a small part of TeX, and set as LaTeX, MathML, Typst or text.

The part: letters, digits and punctuation; `^`, `_` and `{}`; `\frac`, `\tfrac`, `\binom`, `\sqrt`,
`\left` and `\right`; `\text`, `\mathrm` and `\operatorname`; and the commands in the tables below.
Anything else is an error, so that no formula is printed wrongly.
"""

import html
import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from itertools import pairwise


def _pairs(listed: str) -> dict[str, str]:
    words = listed.split()
    return dict(zip(words[::2], words[1::2], strict=True))


GREEK = _pairs(
    "alpha \u03b1 beta β gamma \u03b3 delta δ epsilon ϵ varepsilon ε zeta ζ eta η theta θ kappa κ "
    "lambda λ mu μ nu \u03bd xi ξ pi π rho \u03c1 sigma \u03c3 tau τ phi ϕ varphi φ chi χ psi ψ "
    "omega ω Gamma Γ Delta Δ Theta Θ Lambda Λ Sigma Σ Phi Φ Omega Ω "
    "vartheta ϑ iota \u03b9 upsilon \u03c5 Xi Ξ Pi Π Upsilon \u03a5 Psi Ψ"
)
SIGNS = _pairs(
    "le ≤ leq ≤ ge ≥ geq ≥ ne ≠ neq ≠ approx ≈ sim \u223c propto ∝ to → in ∈ mid \u2223 pm ± "
    "times \u00d7 cdot ⋅ infty ∞ ldots … dots … cdots ⋯ sum ∑ prod ∏ int ∫ partial ∂ ell \u2113 "
    "ast \u2217 prime \u2032 lfloor ⌊ rfloor ⌋ lceil ⌈ rceil ⌉ { { } } % %"
)
MINUS = "\u2212"
_TYPED = {"-": MINUS, "*": SIGNS["ast"], "'": SIGNS["prime"]}
_FUNCTIONS = frozenset({"ln", "log", "exp", "min", "max", "lim", "sup", "inf", "Pr"})
#: Each accent as a combining character, and as MathML draws it.
_ACCENTS = {
    "hat": "\u0302^",
    "widehat": "\u0302^",
    "bar": "\u0304¯",
    "overline": "\u0304¯",
    "tilde": "\u0303~",
}
#: In ems.
_SPACES = {",": 0.17, ";": 0.28, " ": 0.33, "!": -0.17, "quad": 1.0, "qquad": 2.0}
_RELATIONS = frozenset("=<>≤≥≠≈\u223c∝→∈\u2223")
_OPERATIONS = frozenset(f"+{MINUS}±\u00d7")
_FENCES = frozenset("()[]{}|⌊⌋⌈⌉")
#: The command of each letter or sign that is not typed as itself.
_COMMANDS = {sign: rf"\{name}" for name, sign in (GREEK | SIGNS).items()} | {MINUS: "-"}
#: What \text{} may hold: characters that mean nothing more in any of the notations.
_WORDS = re.compile(r"[A-Za-z0-9 .,:;()'+=/-]*")
#: A formula of more symbols than this may not fit a line of a phone.
_LONGEST_UNBROKEN = 16
_TOKEN = re.compile(
    r"\\(?:text|mathrm|operatorname)\{[^{}]*\}|\\[a-zA-Z]+|\\.|[0-9]+(?:\.[0-9]+)?|\S", re.DOTALL
)


@dataclass(frozen=True)
class _Node:
    """`parts` are a row's items, a command's arguments, or a script's base, lower and upper."""

    kind: str
    text: str = ""
    parts: tuple["_Node", ...] = ()


_NOTHING = _Node("row")


class _TexParser:
    def __init__(self, tex: str) -> None:
        self._tex, self._tokens = tex, _TOKEN.findall(tex)[::-1]

    def row(self, until: str | None = None) -> _Node:
        items = []
        while self._peek() != until:
            items.append(self._scripted())
        if until:
            self._take()
        return items[0] if len(items) == 1 else _Node("row", parts=tuple(items))

    def _peek(self) -> str | None:
        return self._tokens[-1] if self._tokens else None

    def _take(self) -> str:
        if not self._tokens:
            raise self._error("ends too soon")
        return str(self._tokens.pop())

    def _error(self, fault: str) -> ValueError:
        return ValueError(f"the formula ${self._tex}$ {fault}")

    def _scripted(self) -> _Node:
        base, scripts = self._atom(), {}
        while self._peek() in ("_", "^"):
            place = self._take()
            if place in scripts:
                raise self._error(f"has {place} twice on one symbol: use braces")
            scripts[place] = self._argument()
        parts = base, scripts.get("_", _NOTHING), scripts.get("^", _NOTHING)
        return _Node("script", parts=parts) if scripts else base

    def _argument(self) -> _Node:
        """As in TeX, an argument without braces is one digit, not a whole number."""
        if (token := self._peek()) and token[0].isdigit() and len(token) > 1:
            self._tokens[-1:] = [token[1:], token[0]]
        return self._atom()

    def _atom(self) -> _Node:
        token = self._take()
        if token == "{":
            return self.row("}")
        if token.startswith("\\"):
            return self._command(token[1:])
        if token in '}^_&#$%~"`':
            raise self._error(f"has a stray {token}")
        if not token.isascii() and token not in _COMMANDS:
            raise self._error(f"has {token}, which is not known here: write it in TeX")
        if token.isalpha():
            return _Node("letter", token)
        return _Node("number" if token[0].isdigit() else "sign", _TYPED.get(token, token))

    def _command(self, name: str) -> _Node:
        if "{" in name[1:]:
            command, _, words = name[:-1].partition("{")
            if not _WORDS.fullmatch(words):
                raise self._error(f"may have only plain words within \\{command}")
            return _Node("function" if command == "operatorname" else "text", words)
        if name in ("frac", "tfrac", "binom"):
            return _Node(name, parts=(self._argument(), self._argument()))
        if name == "sqrt":
            if self._peek() == "[":
                raise self._error("has a root other than the square root: write it as a power")
            return _Node(name, parts=(self._argument(),))
        if name in _ACCENTS:
            return _Node("accent", _ACCENTS[name], (self._argument(),))
        if name == "left":
            return _Node("fenced", parts=(self._fence(), self.row(r"\right"), self._fence()))
        if name in _FUNCTIONS:
            return _Node("function", name)
        if name in _SPACES:
            return _Node("space", str(_SPACES[name]))
        if name in GREEK:
            return _Node("letter", GREEK[name])
        if name in SIGNS:
            return _Node("sign", SIGNS[name])
        raise self._error(f"uses \\{name}, which is not known here")

    def _fence(self) -> _Node:
        node = self._atom()
        if node.kind != "sign" or node.text not in _FENCES:
            raise self._error("needs a bracket after \\left and after \\right")
        return node


@cache
def _parse(tex: str) -> _Node:
    return _TexParser(tex).row()


def check(tex: str) -> None:
    """Raise ValueError unless every notation can set it."""
    try:
        _parse(tex)
    except RecursionError:
        raise ValueError(f"the formula ${tex[:40]}...$ is nested too deeply") from None


def as_latex(tex: str) -> str:
    """Written anew from what was understood, so that LaTeX sets what the other notations do."""
    return _latex(_parse(tex)) or "{}"


def as_mathml(tex: str) -> str:
    """Browsers never break a <math> element, so a long formula gets a new one at each relation."""
    node = _parse(tex)
    if node.kind != "row" or len(node.parts) <= _LONGEST_UNBROKEN:
        return f"<math>{_mathml(node)}</math>"
    ends = [i + 1 for i, item in enumerate(node.parts[:-1]) if item.text in _RELATIONS]
    pieces = (_Node("row", parts=node.parts[i:j]) for i, j in pairwise([0, *ends, None]))
    return "<wbr>".join(f"<math>{_mathml(piece)}</math>" for piece in pieces)


def as_typst(tex: str) -> str:
    """What goes between Typst's dollar signs."""
    return _typst(_parse(tex))


def as_plain(tex: str) -> str:
    return unicodedata.normalize("NFC", " ".join(_plain(_parse(tex)).split()))


def _latex(node: _Node) -> str:
    parts = [_latex(part) for part in node.parts]
    arguments = "".join(f"{{{part}}}" for part in parts)
    match node.kind:
        case "sign" if node.text == SIGNS["prime"]:
            return "{}'"
        case "letter" | "number" | "sign":
            return _COMMANDS.get(node.text, node.text)
        case "function" if node.text in _FUNCTIONS:
            return rf"\{node.text}"
        case "function":
            return rf"\operatorname{{{node.text}}}"
        case "text":
            return rf"\text{{{node.text}}}"
        case "space":
            return rf"\hspace{{{node.text}em}}"
        case "script":
            return _latex_script(*node.parts)
        case "frac" | "tfrac" | "binom" | "sqrt":
            return rf"\{node.kind}{arguments}"
        case "accent":
            name = next(name for name, accent in _ACCENTS.items() if accent == node.text)
            return rf"\{name}{arguments}"
        case "fenced":
            return rf"\left{parts[0]} {parts[1]} \right{parts[2]}"
    return " ".join(parts)


def _latex_script(base: _Node, lower: _Node, upper: _Node) -> str:
    tex = _latex(base)
    if base.kind in ("row", "script", "space"):
        tex = f"{{{tex}}}"
    if lower != _NOTHING:
        tex += f"_{{{_latex(lower)}}}"
    if upper.text == SIGNS["prime"]:
        tex += r"^{\prime}"
    elif upper != _NOTHING:
        tex += f"^{{{_latex(upper)}}}"
    return tex


def _mathml(node: _Node) -> str:
    text, inner = html.escape(node.text), "".join(map(_mathml, node.parts))
    match node.kind:
        case "letter":
            upright = node.text.isupper() and not node.text.isascii()
            return f'<mi mathvariant="normal">{text}</mi>' if upright else f"<mi>{text}</mi>"
        case "number":
            return f"<mn>{text}</mn>"
        case "sign" if node.text in "/|%…":
            return f'<mo lspace="0" rspace="0" stretchy="false">{text}</mo>'
        case "sign":
            return f'<mo stretchy="false">{text}</mo>' if text in "()[]{}" else f"<mo>{text}</mo>"
        case "function":
            return f'<mo lspace="0" rspace="0.12em">{text}</mo>'
        case "text":
            return f"<mtext>{text.replace(' ', '&#160;')}</mtext>"
        case "space":
            return f'<mspace width="{max(float(text), 0)}em"></mspace>'
        case "script":
            return f"<msubsup>{inner}</msubsup>"
        case "frac" | "tfrac":
            return f"<mfrac>{inner}</mfrac>"
        case "binom":
            return f'<mrow><mo>(</mo><mfrac linethickness="0">{inner}</mfrac><mo>)</mo></mrow>'
        case "sqrt":
            return f"<msqrt>{inner}</msqrt>"
        case "accent":
            return f'<mover accent="true">{inner}<mo stretchy="false">{text[1]}</mo></mover>'
    return f"<mrow>{inner}</mrow>"


def _typst(node: _Node) -> str:
    parts = [_typst(part) for part in node.parts]
    match node.kind:
        case "letter" | "number":
            return node.text
        case "sign" if node.text in "/|%":
            return f'class("normal", \\{node.text})'
        case "sign":
            return f"\\{node.text}" if node.text.isascii() else node.text
        case "function":
            return f'op("{node.text}")'
        case "text":
            return f'class("normal", upright("{node.text}"))'
        case "space":
            return f"#h({node.text}em)"
        case "script":
            given = [f", {at}: {part}" for at, part in zip("bt", parts[1:], strict=True) if part]
            return f"attach({parts[0] or 'zws'}{''.join(given)})"
        case "tfrac":
            return f"inline(frac({', '.join(parts)}))"
        case "frac" | "binom" | "sqrt":
            return f"{node.kind}({', '.join(parts)})"
        case "accent":
            return f"accent({parts[0]}, \\u{{{ord(node.text[0]):x}}})"
        case "fenced":
            left, right = (f"\\u{{{ord(part.text):x}}}" for part in node.parts[::2])
            return f"lr({left} {parts[1]} {right})"
    return " ".join(parts)


_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_RAISED = str.maketrans(f"0123456789{MINUS}\u2217", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻*")


def _plain(node: _Node) -> str:
    match node.kind:
        case "sign" if node.text in _RELATIONS:
            return f" {node.text} "
        case "sign" if node.text == ",":
            return ", "
        case "function":
            return f" {node.text} "
        case "space":
            return " "
        case "script":
            base, lower, upper = node.parts
            scripts = _script(lower, "_", _LOWERED) + _script(upper, "^", _RAISED)
            gap = " " if base.text in ("∑", "∏", "∫") else ""
            return _plain(base).rstrip() + scripts + gap
        case "frac" | "tfrac":
            return "/".join(map(_bracketed, node.parts)) + " "
        case "binom":
            return f"C({', '.join(map(_plain, node.parts))})"
        case "sqrt":
            return f"√{_bracketed(node.parts[0])} "
        case "accent":
            return _plain(node.parts[0]) + node.text[0]
        case "row" | "fenced":
            return _plain_row(node.parts)
    return node.text


def _plain_row(items: tuple[_Node, ...]) -> str:
    text = ""
    for item in items:
        has_left_operand = text.strip()[-1:] not in {"", "(", "[", ",", *_RELATIONS}
        is_binary = item.text in _OPERATIONS and has_left_operand
        text += f" {item.text} " if is_binary else _plain(item)
    return re.sub(r" +([),])", r"\1", text)


def _bracketed(node: _Node) -> str:
    text = _plain(node).strip()
    return f"({text})" if node.kind in ("row", "frac", "tfrac") else text


def _script(node: _Node, sign: str, small: dict[int, int]) -> str:
    text = _plain(node).replace(" ", "")
    if all(ord(character) in small for character in text):
        return text.translate(small)
    return sign + (text if len(text) == 1 or text.startswith("(") else f"({text})")
