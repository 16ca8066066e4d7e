from vedette.kinds import Kind

KIND = Kind("sensors", "patrollers and UAVs that signal, on a graph", env="Sensors", example="border-uav")
