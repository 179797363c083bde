"""What untranslated statements leave missing, and so which later statements cannot run."""

import re
from collections.abc import Iterable, Mapping

from pyplm.port import kinds as k
from pyplm.port.assignments import assignment, changed_names, named_part, root
from pyplm.port.kinds import Kind
from pyplm.rlang import nodes as n


def new_column(node: n.Node) -> str | None:
    """The column that a statement sets, if that is all it does."""
    part = named_part(pair[0]) if (pair := assignment(node)) else None
    return part[1] if part and isinstance(part[0], n.Name) else None


def reads(node: n.Node, own: frozenset[str] = frozenset()) -> list[str]:
    """The variables and columns that some code may use, apart from those it has set itself."""
    pair = assignment(node)
    if pair and (isinstance(pair[0], n.Name) or new_column(node)):
        frame = [] if isinstance(pair[0], n.Name) else reads(n.Name(root(pair[0]) or ""), own)
        return frame + reads(pair[1], own)
    match node:
        case n.Name(name):
            return [] if name in own else [name]
        case n.String(text):
            return re.findall(r"[\w.]+", text)
        case n.Call(n.Name("data" | "library" | "rm")):
            return []
        case n.Function(parameters):
            own |= {parameter.name or "" for parameter in parameters}
        case n.For(variable):
            own |= {variable}
    found = []
    for child in n.children(node):
        found += reads(child, own)
        if (pair := assignment(child)) and isinstance(pair[0], n.Name):
            own |= {pair[0].name}
    return found


class Gaps:
    """The line that was to make each missing variable, or each missing column of a frame."""

    def __init__(self) -> None:
        self.variables: dict[str, int] = {}
        self.columns: dict[str, dict[str, int]] = {}
        self.stands_for: dict[str, list[str]] = {}
        """The names inside each formula, text and function."""

    def _used(self, node: n.Node, attached: Iterable[str]) -> list[str]:
        names = [*reads(node), *attached]
        return names + [inner for name in names for inner in self.stands_for.get(name, ())]

    def _columns_of(self, names: Iterable[str]) -> dict[str, int]:
        return {c: line for name in names for c, line in self.columns.get(name, {}).items()}

    def need(self, node: n.Node, attached: Iterable[str]) -> str | None:
        """Why a statement cannot run, if it cannot."""
        used = self._used(node, attached)
        missing = self.variables | self._columns_of(used)
        return next((f"needs {x} from line {missing[x]}" for x in used if x in missing), None)

    def update(self, node: n.Node, failed_at: int | None, kinds: Mapping[str, Kind]) -> None:
        """Take note of a statement, which is left over if `failed_at` is its line."""
        names, used = changed_names(node), self._used(node, ())
        if isinstance(node, n.Call) and n.called_name(node) == "data":
            names = [name for a in node.arguments if not a.name for name in reads(a)]
        if column := new_column(node):
            others = {c: line for c, line in self._columns_of(names[:1]).items() if c != column}
            self.columns[names[0]] = others | ({column: failed_at} if failed_at else {})
            return
        inherited = self._columns_of(used)
        for name in names:
            kind = kinds.get(name, k.UNKNOWN)
            self.columns[name] = inherited if kind.shape in k.FRAMES else {}
            is_code = kind.of in ("text", "formula") or kind.shape is k.Shape.FUNCTION
            self.stands_for[name] = list(dict.fromkeys(used)) if is_code else []
            self.variables.pop(name, None)
            if failed_at:
                self.variables[name] = failed_at
