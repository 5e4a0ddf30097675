"""Random numbers that are the same on every platform, compiled or not (Park and Miller)."""

from typing import Any


class Dice:
    def __init__(self, seed: int) -> None:
        self.seed(seed)

    def seed(self, seed: int) -> None:
        self.state = 1 + seed % 2147483646

    def below(self, count: int) -> int:
        self.state = self.state * 48271 % 2147483647
        return self.state * count >> 31

    def roll(self) -> int:
        """Return a seed for another generator, whose numbers will not repeat this one's."""
        return self.below(1 << 30) ^ 0x2545F491

    def share(self) -> float:
        """Return a random float in [0, 1)."""
        return self.below(1 << 30) / 1073741824.0

    def shuffle(self, items: Any, count: int) -> None:
        for at in range(1, count):
            swap = self.below(at + 1)
            items[at], items[swap] = items[swap], items[at]
