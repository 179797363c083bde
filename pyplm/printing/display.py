"""The base of every result that prints as in R."""

from pyplm.printing.markup import preformatted


class Printed:
    """Shows R's text under print(), at the prompt and in notebooks."""

    def lines(self) -> list[str]:
        """The printed text, a line an item."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return "\n".join(self.lines())

    def _repr_html_(self) -> str:
        return preformatted(self.lines())
