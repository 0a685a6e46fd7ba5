"""Fits two models of rents, compares them, and predicts the rent of a new flat. It needs only NumPy."""

from pathlib import Path

import numpy as np

import pmjit

examples = Path(__file__).resolve().parent.parent

fit = pmjit.Model(examples / "rents.pmj", data=examples / "rents.csv").sample(seed=1)
print(fit.summary(["μ", "τ", "β", "γ", "σ"]), end="\n\n")

level = fit["level"]  # chains × draws × towns
towns = fit.model.labels["town"]
dearest = int(level.mean(axis=(0, 1)).argmax())
chance = np.mean(level.argmax(axis=-1) == dearest)
print(f"{towns[dearest]} is the dearest town, with probability {chance:.2f}.")

rent = fit.predict({"town": ["Glenrock"], "area": [55], "balcony": [True]}, seed=1)["rent"]
low, high = np.quantile(rent, [0.05, 0.95])
print(f"A flat of 55 m² with a balcony in Glenrock: {low:.0f} to {high:.0f}, with probability 0.9.\n")

pooled = pmjit.Model(examples / "rents_pooled.pmj", data=examples / "rents.csv").sample(seed=1)
print(pmjit.compare({"by town": fit, "pooled": pooled}))
