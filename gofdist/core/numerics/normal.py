"""The standard normal law as plain arithmetic, so that a compiled loop around it vectorises."""

from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.compiled import compiled, loop_part
from gofdist.core.numerics.elementary import exp, log
from gofdist.core.numerics.mills import LOG_ROOT_TWO_PI

# (x + 5) times Mills's ratio, as a polynomial in (x − 5)/(x + 5) through 24 Chebyshev points.
# Its relative error is 1e-16. Each pair is an odd and an even power, from the highest.
_MILLS = (
    (-3.5573872689803867e-10, -1.9658975117262993e-09),
    (3.314020668482012e-09, 2.3233082810126316e-08),
    (-1.7716963082651302e-08, -1.6895078588786814e-07),
    (9.714014063729512e-08, 1.0865133209531299e-06),
    (-8.364769829555506e-07, -6.940506858753588e-06),
    (9.975019887056722e-06, 4.1812674011026156e-05),
    (-0.00012473575030704642, -0.00014883252059344195),
    (0.0013658591836822514, -0.001999962068763271),
    (-0.007503282824110726, 0.05212550242204108),
    (-0.17325473408686237, 0.4136447157321585),
    (-0.7859110755465564, 1.2415470615738775),
    (-1.66786659518896, 1.9280810471531575),
)


@loop_part
def _mills(x: float) -> float:
    """(1 − Φ(x)) / φ(x), for x ≥ 0 or barely below."""
    inverse = 1.0 / (x + 5.0)
    t, odd, even = 1.0 - 10.0 * inverse, 0.0, 0.0
    for pair in _MILLS:
        odd, even = odd * (t * t) + pair[0], even * (t * t) + pair[1]
    return (odd * t + even) * inverse


@loop_part
def normal_tail(w: float) -> tuple[float, float]:
    """ln(1 − Φ(w)), with all its digits even near 0, and the hazard."""
    log_density, ratio = -0.5 * w * w - LOG_ROOT_TWO_PI, _mills(abs(w))
    density = exp(log_density)
    near = density * ratio
    far = 1.0 - near
    inner = far if w < 0 else ratio
    rest = (1.0 - far) - near if w < 0 else log_density
    return log(inner) + rest, (density if w < 0 else 1.0) / inner


@compiled
def fill_probabilities(standard: Floats, out: Floats) -> None:
    """Rows of Φ, ln Φ and ln(1 − Φ). Short loops run faster than one long one."""
    for i in range(standard.size):
        out[1, i] = _mills(abs(standard[i]))
    for i in range(standard.size):
        out[0, i] = out[1, i] * exp(-0.5 * standard[i] * standard[i] - LOG_ROOT_TWO_PI)
    for i in range(standard.size):
        w, near = standard[i], out[0, i]
        far = 1.0 - near
        log_near = log(out[1, i]) - 0.5 * w * w - LOG_ROOT_TWO_PI
        log_far = log(far) + ((1.0 - far) - near)
        out[0, i] = near if w < 0 else far
        out[1, i], out[2, i] = log_near if w < 0 else log_far, log_far if w < 0 else log_near
