"""
Assigning reviewers
===================

Each paper needs three reviewers, and each reviewer takes between three and five papers. Nobody may
review a paper from their own institute. The scores are generated: a paper and a reviewer each have
a mix of topics, and score by how alike those are.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import nx_csdp

rng = np.random.default_rng(1)
papers, reviewers = [f"paper {i}" for i in range(20)], [f"reviewer {i}" for i in range(15)]
about, knows = rng.dirichlet([0.4] * 5, len(papers)), rng.dirichlet([0.4] * 5, len(reviewers))
scores = pd.DataFrame(np.round(100 * np.sqrt(about) @ np.sqrt(knows).T), papers, reviewers)
conflict = rng.integers(6, size=(len(papers), 1)) == rng.integers(6, size=len(reviewers))

# %%
# A pair of degrees is for the rows and for the columns. Minus infinity forbids a pair.

table = nx_csdp.Bipartite(scores.mask(conflict, -np.inf))
assignment = nx_csdp.solve(table, min_degree=(3, 3), max_degree=(3, 5), connected=False)
print(assignment)
print(assignment.to_pandas().head(6))

# %%
# Giving each paper its three best reviewers scores more, but shares the work out unevenly.

favourites = nx_csdp.solve(table, max_degree=(3, len(papers)), connected=False)

fig, (left, right) = plt.subplots(1, 2, figsize=(9, 4.4), layout="constrained")
nx_csdp.draw(assignment, ax=left)
left.set_title(f"Papers (left) and reviewers\n{left.get_title()}")
for shift, name, answer, colour in (
    (-0.2, "three best", favourites, "#9aa3ab"),
    (0.2, "three to five each", assignment, "#1f6fb4"),
):
    loads = np.sort(np.bincount(answer.edges[:, 1], minlength=len(reviewers)))
    label = f"{name}: score {answer.weight:,.0f}"
    right.bar(np.arange(len(reviewers)) + shift, loads, 0.4, color=colour, label=label)
right.set(title="Papers for each reviewer", xlabel="reviewers, by load", xticks=[])
right.legend(frameon=False)
plt.show()
