"""Plays glTF files in stock three.js, through Node.js and without a browser."""

import json
import shutil
import subprocess

SCRIPT = """
const fs = require("fs"), url = require("url");
const load = name => import(url.pathToFileURL(require.resolve(name)));
(async () => {
    globalThis.self = globalThis;
    const loaders = require.resolve("three/examples/jsm/loaders/GLTFLoader.js");
    const THREE = await load(loaders.replace(/examples.jsm.*/, "build/three.module.js"));
    const {GLTFLoader} = await load(loaders);
    const [file, clip, ...times] = process.argv.slice(1);
    const bytes = new Uint8Array(fs.readFileSync(file));
    const gltf = await new GLTFLoader().parseAsync(bytes.buffer, "");
    const mixer = new THREE.AnimationMixer(gltf.scene);
    const action = mixer.clipAction(gltf.animations[clip]).setLoop(THREE.LoopOnce).play();
    action.clampWhenFinished = true;
    const meshes = [], point = new THREE.Vector3();
    const nodeOf = item => gltf.parser.associations.get(item)?.nodes ?? nodeOf(item.parent);
    gltf.scene.traverse(item => item.isMesh && meshes.push(item));
    meshes.sort((a, b) => nodeOf(a) - nodeOf(b));
    const poses = times.map(time => {
        action.reset();
        mixer.setTime(Number(time));
        gltf.scene.updateMatrixWorld(true);
        return meshes.flatMap(mesh => Array.from(
            {length: mesh.geometry.attributes.position.count},
            (_, v) => mesh.localToWorld(mesh.getVertexPosition(v, point)).toArray()));
    });
    fs.writeFileSync(file + ".json", JSON.stringify(poses));
})();
"""


def three_found():
    probe = ["node", "-e", "require.resolve('three/examples/jsm/loaders/GLTFLoader.js')"]
    return bool(shutil.which("node")) and not subprocess.run(probe, capture_output=True).returncode


def three_poses(path, clip, times):
    """The vertices at each time, in the order of `deform pose`. It writes a file beside `path`."""
    subprocess.run(["node", "-e", SCRIPT, *map(str, (path, clip, *times))], check=True)
    with open(f"{path}.json") as poses:
        return json.load(poses)
