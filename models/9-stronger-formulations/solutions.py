# Each cell replaces a starter in lesson.py.

# %% 1. The same partitions are allowed, and the LP bound rises.
on_x = m.clone()
on_x.triangle.deactivate()
on_x.transitivity = pyo.ConstraintList()
for i, j, k in triples_of(G):
    on_x.transitivity.add(either(on_x.x, i, j) + either(on_x.x, i, k) - either(on_x.x, j, k) <= 1)

# %% 2. The bound falls, and stays far above that on pairs.
capped = persistence_slots(G)
capped.valid = pyo.ConstraintList()
for s, slot in capped.slot.items():
    capped.valid.add(2 * slot.inner <= capped.assigned[s, s])
