"""In Blender: installs and enables the zip, as the Preferences do."""

import bpy


def main(archive):
    bpy.ops.preferences.addon_install(filepath=archive)
    bpy.ops.preferences.addon_enable(module="libdeform")
    bpy.ops.wm.save_userpref()
