from vedette.kinds import Kind

KIND = Kind("park", "a sensors or routes plan in continuous time", env="Park", example="park", rounds=False)
