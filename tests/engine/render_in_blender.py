"""Run by Blender's Python: import a USD file as stock Blender does, and render frames from above with Cycles."""

import json
import sys
from pathlib import Path

import bpy

film, folder, *frames = sys.argv[1:]
bpy.ops.wm.read_factory_settings(use_empty=True)
bpy.ops.wm.usd_import(filepath=film)
scene = bpy.context.scene
meshes = sorted(each.name for each in scene.objects if each.type == "MESH")
Path(folder, "scene.json").write_text(json.dumps({"meshes": meshes, "frames": [scene.frame_start, scene.frame_end]}))

bpy.ops.object.camera_add(location=(0, 0, 10), rotation=(0, 0, 0))
scene.camera = bpy.context.object
scene.camera.data.type, scene.camera.data.ortho_scale = "ORTHO", 4
# Under even white light a surface shows its own colour. Gloss would add a grey veil.
scene.world = bpy.data.worlds.new("white")
scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = (1, 1, 1, 1)
for material in bpy.data.materials:
    for node in material.node_tree.nodes:
        if node.type == "BSDF_PRINCIPLED":
            node.inputs["Specular IOR Level"].default_value = 0
scene.view_settings.view_transform = "Standard"
scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 32, False
scene.render.resolution_x = scene.render.resolution_y = 160
for frame in frames:
    scene.frame_set(int(frame))
    scene.render.filepath = str(Path(folder, f"{frame}.png"))
    bpy.ops.render.render(write_still=True)
