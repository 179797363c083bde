"""The base of every result that prints as in R."""


class Printed:
    """Shows R's text under print() and at the prompt."""

    def lines(self) -> list[str]:
        """The printed text, a line an item."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return "\n".join(self.lines())
