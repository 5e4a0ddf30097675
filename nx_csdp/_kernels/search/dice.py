"""Random numbers that are the same on every platform, compiled or not (Park and Miller)."""


class Dice:
    def __init__(self, seed: int) -> None:
        self.state = 1 + seed % 2147483646

    def below(self, count: int) -> int:
        self.state = self.state * 48271 % 2147483647
        return self.state * count >> 31

    def share(self) -> float:
        """Between 0 and 1."""
        return self.below(1 << 30) / 1073741824.0
