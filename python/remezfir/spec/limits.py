"""The limits beyond which a request is refused. The C++ core enforces the same ones."""

MAX_TAPS = 1 << 22
MAX_BANDS = 10_000

# Gains, weights and rates stay this far inside float64's range, so that their products do too.
MAX_MAGNITUDE = 1e100
MIN_MAGNITUDE = 1e-100

# With a larger ratio of weights, the error in the most heavily weighted band would be round-off.
MAX_WEIGHT_RATIO = 1e16

# Edges closer than this fraction of Nyquist count as the same frequency.
SAME_FREQUENCY = 1e-13

# Gains closer than this fraction of the largest gain count as the same gain.
SAME_GAIN = 1e-14

# The tightest limits in decibels: a few times the round-off in a float64 filter's response.
MAX_ATTENUATION_DB = 260
FINEST_DEVIATION = 1e-13

MAX_FORCED_POINTS = 1000

# The largest change of rate in a multistage chain.
MAX_FACTOR = 1 << 20

# The highest order of flatness at one point.
MAX_FLATNESS = 64

# A mask has at least one band for each row. A measurement is one curve, and can have far more.
MAX_MASK_ROWS = 1000
MAX_MEASURED_POINTS = 200_001
