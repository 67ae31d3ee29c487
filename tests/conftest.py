import os

# The tests open real windows, which must neither need a display nor appear on one.
os.environ["QT_QPA_PLATFORM"] = "offscreen"
os.environ["MPLBACKEND"] = "agg"
