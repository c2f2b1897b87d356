"""Failures at time 0, which no law of positive lifetimes allows."""

import numpy as np

from gofdist.inference.user_data import UserData
from gofdist.reading.options import Reading
from gofdist.reading.questions import Offer, Question, offer


def question_about_zeros(refusal: str, samples: list[UserData], how: Reading) -> Question | None:
    """The `refusal` of a test, with the commands that mend it; None if zeros are not its cause."""
    times = np.concatenate([sample.units.times for sample in samples])
    zeros = sum(int(s.units.count[s.units.upper == 0].sum()) for s in samples)
    if not zeros or times.min() < 0 or zeros == sum(s.units.failures for s in samples):
        return None
    offers = []
    steps = (10.0**-digits for digits in range(7))
    if step := next((s for s in steps if np.allclose(times / s, np.rint(times / s), 0, 1e-6)), 0):
        meaning = f"times are recorded in steps of {step:g}, and a 0 is a failure in the first"
        offers.append(offer(meaning, resolution=step))
    if not any(sample.units.left[sample.units.upper == 0].any() for sample in samples):
        meaning = "those units never ran, and are left out"
        offers.append(Offer(meaning, how.added({"skip_rows": "zero"}) or {}))
    doubt = f"{refusal} Failures at time 0: {zeros:,}."
    return Question(doubt, offers, resolution="STEP", rounded="DIRECTION")
