"""Pictures of filters. Importing this package loads matplotlib."""

from .plots import as_html, picture, plot
