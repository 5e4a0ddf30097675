"""
A fair assignment of reviewers
==============================

The best total score can leave some papers with poor reviewers. A floor on each paper's score lifts
those, at a small cost to the total. No paper gets two reviewers of one institution. The scores are
generated: a paper and a reviewer each have a mix of topics, and score by how alike those are.
"""

import matplotlib.pyplot as plt
import numpy as np

import nx_csdp

rng = np.random.default_rng(2)
knows, about = rng.dirichlet([0.3] * 8, 24), rng.dirichlet([0.3] * 8, 24)
scores = nx_csdp.Bipartite(np.round(30 * np.sqrt(knows) @ np.sqrt(about).T).astype(int))
apart = nx_csdp.DegreeLimit(by=rng.integers(8, size=24), at="columns", max=1)


def assigned(floor):
    """Rows are reviewers, who take three papers each. Columns are papers, with three reviewers."""
    each_score = nx_csdp.DegreeLimit("weight", at="columns", min=floor)
    return nx_csdp.solve(scores, 3, connected=False, limits=[apart, each_score])


# %%
# Raise the floor above the worst score until no assignment is left.

best = fair = assigned(0)
try:
    while True:
        fair = assigned(min(fair.usage[1].values()) + 1)
except (nx_csdp.InfeasibleError, nx_csdp.SearchLimitError) as error:
    print(type(error).__name__)
print(best, fair, sep="\n")

# %%
# ``usage`` has each paper's score.

fig, ax = plt.subplots(figsize=(8, 4), layout="constrained")
for name, answer, colour in ("best total", best, "#9aa3ab"), ("best worst score", fair, "#1f6fb4"):
    by_paper = sorted(answer.usage[1].values())
    label = f"{name}: total {answer.weight:,}, worst {by_paper[0]}"
    ax.plot(by_paper, "o-", color=colour, label=label)
ax.set(xlabel="papers, by score", ylabel="sum of three reviewers' scores", xticks=[])
ax.legend(frameon=False)
plt.show()
