from vedette.kinds import Kind

KIND = Kind("design", "fines and decoys chosen together with patrols", example="poaching-fines")
