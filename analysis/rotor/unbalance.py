"""What is known of one plane's unbalance. Each uncertainty holds 95 times in 100."""

from msgspec import Struct


class Located(Struct, frozen=True):
    """Both the size and the angle are known."""

    vector_gmm: complex
    uncertainty_gmm: float

    @property
    def size_gmm(self) -> float:
        return abs(self.vector_gmm)


class SizeOnly(Struct, frozen=True):
    """The unbalance may lie at any angle."""

    size_gmm: float
    uncertainty_gmm: float


class Mirrored(Struct, frozen=True):
    """Two answers fit the runs, and no run has decided between them yet."""

    first: Located | SizeOnly
    second: Located | SizeOnly

    @property
    def size_gmm(self) -> float:
        """The greater of the two sizes."""
        return max(self.first.size_gmm, self.second.size_gmm)

    @property
    def uncertainty_gmm(self) -> float:
        return max(self.first.uncertainty_gmm, self.second.uncertainty_gmm)


Unbalance = Located | SizeOnly | Mirrored


def answers_of(unbalance: Unbalance) -> tuple[Located | SizeOnly, ...]:
    """Return every answer that fits the runs, the likelier one first."""
    return (unbalance.first, unbalance.second) if isinstance(unbalance, Mirrored) else (unbalance,)


def least_gmm(unbalance: Unbalance) -> float:
    """Return the least size that the runs allow. It is negative if they allow zero."""
    return min(answer.size_gmm for answer in answers_of(unbalance)) - unbalance.uncertainty_gmm


def most_gmm(unbalance: Unbalance) -> float:
    """Return the greatest size that the runs allow."""
    return unbalance.size_gmm + unbalance.uncertainty_gmm
