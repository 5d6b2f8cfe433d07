"""Names that are all different, for a file in either direction."""

from collections.abc import Iterable


class Names:
    def __init__(self, taken: Iterable[str]) -> None:
        self.taken = set(taken)

    def fresh(self, wanted: str) -> str:
        """`wanted` if it is free, or else `wanted_2`, `wanted_3` and so on."""
        name, count = wanted, 1
        while name in self.taken:
            count += 1
            name = f"{wanted}_{count}"
        self.taken.add(name)
        return name
