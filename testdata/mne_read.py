"""Prints what MNE reads from an EDF or BDF file: the number of annotations, then each signal's rate and values."""
import sys

import mne

read = mne.io.read_raw_bdf if sys.argv[1].lower().endswith(".bdf") else mne.io.read_raw_edf
raw = read(sys.argv[1], verbose="error")
print(len(raw.annotations))
for values, to_volts in zip(raw.get_data(), raw._raw_extras[0]["units"]):
    print(raw.info["sfreq"], *(values / to_volts))
