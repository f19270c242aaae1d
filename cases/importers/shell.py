"""The variables of a shell script, by static analysis (constant propagation). Nothing is run.

The environment is not read. Plain assignments are followed, and so are `if` and `case` where they only compare known
words. After any other condition, a variable may have the value of any branch.
"""

import fnmatch
import operator
import re
from dataclasses import dataclass, field

WORD = r"""(?:'[^']*'|"[^"]*"|`[^`]*`|\$\((?:[^()]|\([^()]*\))*\)|\$\{[^}]*\}|\\.|[^\s;'"`\\])"""
VARIABLE = re.compile(r"(?<!\\)\$(?:(\w+)|\{(\w+)(?::?[-=]((?:[^{}]|\{\w+\})*))?\})")
_ASSIGNMENT = re.compile(rf"(\w+)=({WORD}*+)\s*", re.DOTALL)
_ASSIGNMENTS = re.compile(rf"(?:(?:export|readonly|typeset|declare|local)\s+)?(?:{_ASSIGNMENT.pattern})+", re.DOTALL)
_DEFAULT = re.compile(r""":\s+("?\$\{(\w+):?=.*\}"?)""")
_COMPARISON = re.compile(r"\[\[?\s+(\S+)\s+(==?|!=|-eq|-ne)\s+([^\s*?]+)\s+\]\]?")
_LOOP_OR_FUNCTION = re.compile(r"(for|while|until|select|function)\s|\w+\s*\(\)")
_LABEL = re.compile(r"\(?([^\s()=$|]+(?:\s*\|\s*[^\s()=$|]+)*)\s*\)")
_LONGEST_VALUE = 2**16

Branches = tuple[tuple[int, int], ...]  # the numbers of the undecided blocks around a command, and of their branches


@dataclass
class _Block:
    """An `if`, `case`, loop or function. A truth value of None is not known."""

    number: int
    subject: str | None = None  # the word of a `case`
    branch: int = 0
    holds: bool | None = None  # whether this branch runs
    taken: bool | None = False  # whether it or an earlier one does

    def next_branch(self, condition: bool | None) -> None:
        self.branch += 1
        if self.taken or condition is False:
            self.holds = False
        else:
            self.holds = True if condition and self.taken is False else None
            self.taken = condition


@dataclass
class Shell:
    """Give it a script's commands in order, and ask it for the variables at each place."""

    _blocks: list[_Block] = field(default_factory=list)
    _assignments: dict[str, list[tuple[Branches, str]]] = field(default_factory=dict)
    _commands: int = 0

    @property
    def runs(self) -> bool | None:
        """Whether the present place is reached."""
        states = {block.holds for block in self._blocks}
        return False if False in states else None if None in states else True

    @property
    def _branches(self) -> Branches:
        return tuple((block.number, block.branch) for block in self._blocks if block.holds is None)

    def values(self, name: str) -> list[str]:
        """The values that a variable may have here."""
        found: list[str] = []
        here = self._branches
        for there, value in self._assignments.get(name, []):
            if there == here[: len(there)]:
                found = [value]
            elif not any(a[0] == b[0] and a != b for a, b in zip(there, here, strict=False)):
                found.append(value)
        return list(dict.fromkeys(found))

    def expanded(self, text: str) -> str:
        """The text with each variable that has one value filled in."""

        def value(match: re.Match[str]) -> str:
            values = self.values(match[1] or match[2])
            if values in ([], [""]) and match[3] is not None:
                return self._word(match[3])
            return values[0] if len(values) == 1 else match[0]

        return VARIABLE.sub(value, re.sub(r"`([^`\n]*)`", r"$(\1)", text.replace("\\\n", "")))

    def read(self, command: str) -> None:
        """Take note of an assignment, or of the start, branch or end of a block."""
        self._commands += 1
        command = self._after_structure(re.sub(r"^(then|do|\{)\s+", "", command))
        *guards, last = re.split(r"&&|\|\|", command)
        if _ASSIGNMENTS.fullmatch(command):
            for name, word in _ASSIGNMENT.findall(command):
                self._assign(name, word)
        elif default := _DEFAULT.fullmatch(command):
            self._assign(default[2], default[1])
        elif guards and (assignment := _ASSIGNMENT.fullmatch(last.strip())):
            self._blocks.append(_Block(self._commands))
            self._assign(assignment[1], assignment[2])
            self._blocks.pop()

    def _after_structure(self, command: str) -> str:
        """Enter or leave a block, and return what else is in the command."""
        keyword, rest = [*command.split(maxsplit=1), "", ""][:2]
        if keyword in ("if", "case") or _LOOP_OR_FUNCTION.match(command):
            self._blocks.append(
                _Block(self._commands, self._word(rest.split()[0]) if keyword == "case" and rest else None)
            )
        if not self._blocks:
            return command
        block = self._blocks[-1]
        if keyword in ("if", "elif"):
            block.next_branch(self._truth(rest))
        elif keyword == "else":
            block.next_branch(True)
            return rest
        elif keyword in ("fi", "esac", "done", "}"):
            self._blocks.pop()
        elif block.subject is not None and (label := _LABEL.match(command)):
            matches = any(fnmatch.fnmatchcase(block.subject, self._word(one.strip())) for one in label[1].split("|"))
            block.next_branch(None if "$" in block.subject else matches)
            return command[label.end() :].strip()
        return command

    def _truth(self, condition: str) -> bool | None:
        if not (comparison := _COMPARISON.fullmatch(condition)):
            return None
        left, right = self._word(comparison[1]), self._word(comparison[3])
        compare = operator.ne if comparison[2] in ("!=", "-ne") else operator.eq
        return None if "$" in left + right else compare(left, right)

    def _word(self, word: str) -> str:
        pieces = re.findall(r"""'([^']*)'|"([^"]*)"|((?:\$\{[^}]*\}|[^'"])+)""", word)
        return "".join(literal + self.expanded(quoted + bare) for literal, quoted, bare in pieces)

    def _assign(self, name: str, word: str) -> None:
        if self.runs is not False:
            value = self._word(word)
            is_plain = len(value) <= _LONGEST_VALUE and not word.startswith("(")
            self._assignments.setdefault(name, []).append((self._branches, value if is_plain else f"${{{name}}}"))
