"""Writes reference.json: what SciPy and PyWavelets make of one seeded signal. Run it in this folder."""
import json

import numpy as np
import pywt
from scipy import integrate, signal, stats

x = np.round(np.random.default_rng(1).standard_normal(256).cumsum() * 10 + 300 * (np.arange(256) % 50 == 7))
values = {"x": x}

for kind, order, corner in (("lowpass", 4, 15), ("highpass", 2, 0.67)):
    sos = signal.butter(order, corner, kind, fs=250, output="sos")
    values[kind] = signal.sosfiltfilt(sos, x, padtype="even", padlen=100)

levels = pywt.swt(x, "haar", 3)
values["swt"] = np.concatenate([detail for _, detail in reversed(levels)] + [levels[0][0]])

for name in ("db4", "db5", "db6", "db8", "sym8"):
    values[name] = np.concatenate(pywt.wavedec(x[:125], name, "symmetric", 2)[::-1])

u = stats.zscore(x)
contrasts = (lambda t: np.log(np.cosh(t)), lambda t: -np.exp(-t * t / 2))
gaussian_means = [integrate.quad(lambda t: g(t) * stats.norm.pdf(t), -20, 20)[0] for g in contrasts]
values["negentropy"] = [sum((g(u).mean() - mean) ** 2 for g, mean in zip(contrasts, gaussian_means))]

with open("reference.json", "w") as out:
    lines = [f"{json.dumps(name)}: {json.dumps([float(f'{v:.7g}') for v in row])}" for name, row in values.items()]
    out.write("{\n" + ",\n".join(lines) + "\n}\n")
