"""Light that shows form, while a face that is seen squarely has just its colour in the legend."""

import math

import pyvista

# Each light's place as the camera sees it, and its intensity.
KEY_LIGHT = (-0.45, 1.0, 0.9), 1.0
FILL_LIGHT = (0.8, -0.8, 0.4), 0.4
AMBIENT = 0.42
FRONTAL = sum(intensity * place[2] / math.hypot(*place) for place, intensity in (KEY_LIGHT, FILL_LIGHT))
BODY_FINISH = {
    "interpolation": "phong",
    "ambient": AMBIENT,
    "diffuse": (1 - AMBIENT) / FRONTAL,
    "specular": 0.16,
    "specular_power": 24,
}


def light(renderer: pyvista.Renderer) -> None:
    renderer.remove_all_lights()
    for place, intensity in (KEY_LIGHT, FILL_LIGHT):
        renderer.add_light(pyvista.Light(position=place, intensity=intensity, light_type="camera light"))
