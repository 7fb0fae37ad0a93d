"""How hard the search tries. `search.patience` scales all of it, and the clock has no say."""

import math
from dataclasses import dataclass

PATIENCE_AN_ATTEMPT = 100


@dataclass(frozen=True)
class Effort:
    """The comments give what the default patience of 2,000 comes to."""

    enumeration_work: int  # requests replayed to try every plan: 100 million, which is under a second
    attempts_in_vain: int  # in a row, before it stops: 20. Zero makes one attempt, whatever it finds
    rounds: int  # of replaying a plan and choosing the next, in an attempt: 10, when the mean of the weights is steady
    fee_steps_in_vain: int  # in a row, before the less promising ones are left untried: 40
    zone_steps: int  # the most promising of each kind that are tried: 10
    shake_work: int  # a plan's fees times the requests, over all the shakes of an attempt: 500,000

    @classmethod
    def of(cls, patience: int) -> "Effort":
        """The effort for this `search.patience`."""
        is_brief = patience < PATIENCE_AN_ATTEMPT
        return cls(
            enumeration_work=50_000 * patience,
            attempts_in_vain=patience // PATIENCE_AN_ATTEMPT,
            rounds=6 if is_brief else 10,
            fee_steps_in_vain=max(6, patience // 50),
            zone_steps=math.ceil(patience / 200),
            shake_work=250 * patience,
        )
