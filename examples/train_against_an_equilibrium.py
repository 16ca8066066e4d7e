"""Train PPO against rangers and UAVs, and see how near it comes to the best attack there is.

Needs the rl extra. From the checkout: pip install '.[rl]'
"""

import gymnasium
from stable_baselines3 import PPO

import vedette
from vedette.envs.sb3 import SB3VecEnv

solution = vedette.solve(vedette.load("border-uav"))
env = gymnasium.make_vec("vedette/Sensors-v0", 128, defender=solution)
model = PPO("MlpPolicy", SB3VecEnv(env, by_round=True), 3e-3, n_steps=16, batch_size=512, n_epochs=4, seed=0)
model.learn(100_000)

for name, attacker in {"random": "random", "PPO": model, "best response": "best-response"}.items():
    pairing = vedette.simulate(solution, attacker, rounds=50_000)
    print(f"{name}: he earns {pairing.describe()['attacker_mean']:.2f} a round")
