"""Contact laws. Each is its scene table together with its mathematics, per unit of contact area.

`curve` is the pressure of a depth, the traction of a slip speed, or the heat inflow of a speed or a temperature.
"""
