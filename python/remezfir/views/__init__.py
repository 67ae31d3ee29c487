"""Pictures of filters. Importing this package loads matplotlib."""

from .overlay import overlay_picture, plot
from .plots import as_html, picture
from .plots import plot as overview
