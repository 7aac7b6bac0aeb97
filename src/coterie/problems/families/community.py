"""The most persistent single community."""

from coterie.objectives.community import Community
from coterie.problems.families import Family

FAMILY = Family(
    problems=(Community,),
    threshold=lambda problem: 5000 if problem.k <= 20 else 1000,
    sample=lambda network: Community(network, k=5),
    checker="of_community",
)
