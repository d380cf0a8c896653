"""The many ways in which a definition is typeset, cut into one kind of tokens."""

import re
from collections.abc import Iterator, Sequence

from tailproof.derivations.text.brackets import RELATIONS, Tokens, group_at, is_sign, names_in, split, unwrapped
from tailproof.derivations.text.grammar import BRACKETS, CONSTANTS, FUNCTIONS
from tailproof.derivations.text.tokens import (
    COMMAND_NAMES,
    COMMAND_SIGNS,
    LETTERS,
    NUMBER,
    WHOLE,
    Token,
    in_ascii,
    matches_in,
    unknown_command,
)

SYSTEMS = ("solve", "argmin", "argmax")
OPERATORS = ("sum", "prod", "integral")
WORDS = {
    "frac",
    "floor",
    "ceil",
    "where",
    "diff",
    "rank",
    "cases",
    *OPERATORS,
    *SYSTEMS,
    *FUNCTIONS,
    *CONSTANTS,
    *LETTERS,
}
_INDICATORS = ("1", "I", "ind", "indicator")
_END = r"(?![A-Za-z])"
_TEXT = r"\\(?:text\w*|[mh]box|mathrm)\s*\{"
_CASES = re.compile(
    r"\\begin\{d?cases\*?\}(?P<rows>.*?)\\end\{d?cases\*?\}"
    r"|\\left\s*(?:\\\{|\\lbrace)\s*\\begin\{(?:array\}\s*\{[^{}]*\}|aligned\}|matrix\})(?P<array>.*?)\\end\{\w+\}\s*\\right\s*\.",
    re.DOTALL,
)
_NEW_ROW = r"\\\\\*?(?:\[[-\d. ]+[a-z]{2}\])?"
_LAYOUT = {
    r"\\(label|tag\*?|[hv]space\*?|[hv]?phantom|color)\s*\{[^{}]*\}|\\textcolor\{\w+\}": " ",
    r"\\(begin\{(array|alignat\*?)\}\{[^{}]*\}|(begin|end)\{[^{}]*\})|&": " ",
    rf"\\((no)?limits|nonumber|notag|ensuremath|xspace|mathop|mathord|smash|boxed|lefteqn|mathclap){_END}": " ",
    rf"\\(tiny|scriptsize|footnotesize|small|normalsize|[lL]arge|enspace|thinspace|hfill|allowbreak){_END}": " ",
    rf"{_TEXT}[\s~\\]*(and|with|where|or|for)[\s~\\]*\}}": r" \1 ",
    rf"{_TEXT}[\s~\\,]*(for (all|any|each|every|some)|if|when|as)[\s~\\]*\}}|\\forall{_END}": " for ",
    rf"{_TEXT}\s*([,.;]?)\s*\}}": r" \1 ",
    r"(\\[lr]?vert|\|)\s*[A-Za-z]\s*(\\[lr]?vert|\|)\s*_": " X_",  # the sizes of the values are the data
    rf"{_NEW_ROW}|\\q?quad{_END}": "\n",
    r"\\(math(bbm|bb|bf|ds|cal|rm|sf)|bm|boldsymbol|textbf|bf) *(\{ *[1I] *\}|[1I])|𝟙|1(\\!)+1": " I",
    r"\{\s*I\s*\}": " I",
    rf"\\math(cal|scr|frak|bb){_END}": r"\\mathbf",
}
_SPELLINGS = {
    rf"≤|\\le(q|qslant|qq)?{_END}": "<=",
    rf"≥|\\ge(q|qslant|qq)?{_END}": ">=",
    rf"≠|\\neq?{_END}|\\not\s*=|!=": "≠",
    rf"\\lt{_END}": "<",
    rf"\\gt{_END}": ">",
    r"\\(stackrel|overset)\s*\{[^{}]*\}\s*\{?=\}?": "=",
    r":\s*=|=:|==|\\(colon)?eqq|\\eqqcolon|\\equiv|\\triangleq|\\doteq": "=",
    r"⌊|\\lfloor": " floor(",
    r"⌈|\\lceil": " ceil(",
    r"[⌋⌉]|\\r(floor|ceil)": ")",
    r"\\lbra(ce|ck)": "(",
    r"\\rbra(ce|ck)": ")",
    rf"\\(wedge|land){_END}": "∧",
    rf"\\(vee|lor){_END}": "∨",
    rf"\\(ast|star){_END}": "*",
    r"[Σ∑]|\bSum\b": " sum",
    rf"∫|\\int{_END}|\bint\b(?=\s*\()|\bIntegral\b": " integral",
    r"\bceiling\b": "ceil",
    r"\\?arg[\s\u2060]*\\?m(in|ax)|\bm(in|ax)imi[sz]e\b": r" argm\1\2",
    r"\b(and|with)\b": ",",
    r"\u2060?\bor\b": " ⊔ ",
    # A prime is part of a name.
    r"([A-Za-z])\s*(_\w|_\{[^{}]*\})?\s*(?:'|\^\s*\\prime|\^\s*\{\s*\\prime\s*\})": r"\1prime\2 ",
    r"\\([A-Za-z]+prime)": WHOLE + r"\1",
    # A range such as "j = 1, 2", "i = 1, ..., k" or "k in {1, 2}" only says where a definition is meant.
    r"\\(dots[bc]?|[lc]dots)|\.\.\.": "…",
    r"([,;\n]|\bfor\b)[^,;\n=]*\\(in|to|rightarrow)(?![A-Za-z])[^\n;]*": "",
    r"([,;\n]|\bfor\b)[\s\u2060]*(for)?\s*\(?\s*\w+\s*=\s*\d+(\s*,\s*(\d+(?=\s*(\)?\s*[,;\n]|\)?\.?\s*$))|…))+(?<=[\d…])"
    r"((?<=…)\s*,?[^,;\n]*|\s*\))?": "",
    r"\bfor\b": ",",
}
_TOKEN = re.compile(
    NUMBER + r"|(?P<name>[\\\u2060]?[A-Za-z]+[0-9]*)"
    r"|(?P<sign>[<>]=|[-+*/^()\[\]{}|,=_:;<>#!\n∧∨⊔≠]|\\[{}#_])"
    r"|(?P<blank>[^\S\n]+|\u2060|\.(?![0-9]))"
)


def _cases(found: re.Match[str]) -> str:
    """Write the rows of a brace as cases(value, condition, value, condition)."""
    parts = []
    for row in filter(str.strip, re.split(_NEW_ROW, found["rows"] or found["array"])):
        value, _, condition = row.strip().lstrip("&").partition("&")
        condition = re.sub(rf"{_TEXT}[^{{}}$]*\}}|&|\\q?quad", " ", condition)
        parts += [
            f"({re.sub(r'[,.;~ ]+$', '', part.strip()) or 1})" for part in (value.replace("\\quad", " "), condition)
        ]
    return f" cases({', '.join(parts)})"


def _command(written: str) -> Iterator[Token]:
    stem = written.rstrip("0123456789")
    name = COMMAND_NAMES.get(stem, stem)
    if name not in WORDS and name not in COMMAND_SIGNS:
        raise unknown_command(name)
    yield Token("sign", COMMAND_SIGNS[name]) if name in COMMAND_SIGNS else Token("name", name, is_command=True)
    if stem != written:
        yield Token("number", written.removeprefix(stem))


def _tokens(text: str) -> Iterator[Token]:
    in_ascii(text)  # which refuses a text that is too long, before any search
    text = _CASES.sub(_cases, text)
    for pattern, replacement in _LAYOUT.items():
        text = re.sub(pattern, replacement, text)
    # Long runs of blanks would make the searches below very slow.
    text = re.sub(r"\s+", lambda blanks: "\n" if "\n" in blanks[0] else " ", in_ascii(text))
    for pattern, replacement in _SPELLINGS.items():
        text = re.sub(pattern, replacement, text)
    for found in matches_in(text, _TOKEN):
        written = found[0]
        if found["number"]:
            yield Token("number", written)
        elif found["sign"]:
            yield Token("sign", COMMAND_SIGNS.get(written[1], written[1]) if written[0] == "\\" else written)
        elif written.startswith("\\"):
            yield from _command(written[1:])
        elif found["name"]:
            yield Token("name", written.lstrip(WHOLE), is_command=written.startswith(WHOLE))


def _without_idle_braces(tokens: Sequence[Token]) -> Tokens:
    """Drop the braces about one name that a subscript or a superscript follows, as in {X}_i, and empty ones."""
    kept: list[Token] = []
    for token in tokens:
        if (
            is_sign(token, "}")
            and kept[-1:] == [Token("sign", "{")]
            and not (kept[-2:-1] and is_sign(kept[-2], "_", "^"))
        ):
            kept.pop()
            continue
        is_braced = len(kept) > 2 and is_sign(kept[-3], "{") and kept[-2].kind == "name" and is_sign(kept[-1], "}")
        is_argument = len(kept) > 3 and (is_sign(kept[-4], "_", "^", "}") or kept[-4].text in ("frac", "sqrt"))
        if is_sign(token, "_", "^") and is_braced and not is_argument:
            kept[-3:] = [kept[-2]]
        kept.append(token)
    return tuple(kept)


def _with_products(tokens: Sequence[Token]) -> Iterator[Token]:
    """Drop the 1 or I before an indicator's bracket, and write the product before it, or before a sum, with *."""
    index = 0
    previous = Token("sign", ";")
    while index < len(tokens):
        token = tokens[index]
        index += 1
        bracket = index + (index < len(tokens) and is_sign(tokens[index], "_"))
        group = group_at(tokens, bracket) if token.text in _INDICATORS and not is_sign(previous, "_", "^") else ()
        is_indicator = len(group) > 1 and len(split(unwrapped(group), *RELATIONS)) > 1
        ends_a_factor = is_sign(previous, *BRACKETS.values()) or previous.kind != "sign"
        is_argument = previous.text in (*FUNCTIONS, "frac", "where")
        if (is_indicator or token.text in (*OPERATORS, "#")) and ends_a_factor and not is_argument:
            yield Token("sign", "*")
        if is_indicator:
            index = bracket
        else:
            yield token
        previous = token


def tokens_of_definition(text: str) -> Tokens:
    return tuple(_with_products(_without_idle_braces(list(_tokens(text)))))


def as_letters(tokens: Sequence[Token], known: set[str]) -> Iterator[Token]:
    """Read an unknown word such as np as the product of its letters."""
    letters = {"k", "n", *(name for name in names_in(tokens) if len(name) == 1)}
    letters |= {"d"} if "integral" in names_in(tokens) else set()
    for token in tokens:
        word = token.text
        is_word = token.kind == "name" and word.isalpha() and not token.is_command and word not in known
        is_short = len(word) == 2 or (len(word) == 3 and word[0] in "kn")
        if is_word and sum(letter not in letters for letter in word) <= is_short:
            yield from (Token("name", letter, is_attached=bool(number)) for number, letter in enumerate(token.text))
        else:
            yield token


def as_text(tokens: Sequence[Token]) -> str:
    """Return text that has these tokens."""
    words = (rf"\mathrm{{{token.text}}}" if token.is_command else token.text for token in tokens)
    return " ".join(words).replace("⊔", "or")


def as_latex(tokens: Sequence[Token]) -> str:
    """Return a name with its subscripts, typeset."""

    def typeset(token: Token) -> str:
        stem, accent = re.fullmatch(r"(.+?)(hat|tilde|bar|check|breve|prime)?", token.text).groups()  # type: ignore[union-attr]
        if token.kind == "name" and len(stem) > 1:
            stem = rf"\{stem}" if stem in LETTERS else rf"\mathrm{{{stem}}}"
        return stem if accent is None else f"{{{stem}'}}" if accent == "prime" else rf"\{accent}{{{stem}}}"

    return " ".join(typeset(token) for token in tokens if token.text not in "\n#∧∨⊔≠")
