"""What a margin costs against a best response, and what it gains against an attacker who learns."""

import vedette

MARGINS = {"starters/targets": 0.3, "fare-evasion": 0.3, "border-uav": 0.3, "prosecutor": 0.1}

for name, margin in MARGINS.items():
    scenario = vedette.load(name)
    for size in (0, margin):
        solution = vedette.solve(scenario, margin=size)
        learner = vedette.simulate(solution, "frequencies", rounds=40_000)
        print(
            f"{name}, margin {size}: {solution.value:.2f} in theory,",
            f"{learner.mean:.2f} ± {learner.ci_high - learner.mean:.2f} against the learner",
        )
