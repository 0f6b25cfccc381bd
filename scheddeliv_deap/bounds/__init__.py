"""How low the cost can be: lower bounds, and the exact solver. Each file argues why its bound holds.

An order's delivery is its trip's departure plus its time on the road. So the cost is Σ weight × departure,
plus Σ weight × time on the road, plus lateness, the vehicles' costs, skip costs and the objective's terms.
Bounds on these parts add up. A rule that a bound leaves out only forbids plans, delays deliveries or adds
cost. With several trips, each is given a vehicle of its own, which can only lower the cost.
"""
