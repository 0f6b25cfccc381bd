"""Instance, plan, timetable and cost: plain, immutable data."""
