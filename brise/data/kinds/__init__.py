"""The kinds of modality. Each is one file, with its signs, its transform and its distances."""

from brise.data.kinds.counts import COUNTS
from brise.data.kinds.kind import Kind
from brise.data.kinds.network import NETWORK
from brise.data.kinds.shares import SHARES
from brise.data.kinds.text import TEXT
from brise.data.kinds.visits import VISITS

PLAIN = "table"
# The first that fits is the guess.
KINDS = {
    PLAIN: Kind("table", "Measurements and categories, each compared as it is."),
    "network": NETWORK,
    "counts": COUNTS,
    "shares": SHARES,
    "text": TEXT,
    "visits": VISITS,
}
