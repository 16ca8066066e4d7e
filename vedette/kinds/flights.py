from vedette.kinds import Kind

KIND = Kind("flights", "air marshals on round trips through a timetable", env="Flights")
