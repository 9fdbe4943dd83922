"""The Khronos glTF validator, through Node.js."""

import json
import shutil
import subprocess

SCRIPT = """
const fs = require("fs"), path = require("path"), validator = require("gltf-validator");
(async () => {
    for (const file of process.argv.slice(1)) {
        const read = async uri => fs.readFileSync(path.join(path.dirname(file), decodeURI(uri)));
        const report = await validator.validateBytes(
            new Uint8Array(fs.readFileSync(file)), {maxIssues: 0, externalResourceFunction: read});
        const errors = report.issues.messages.filter(message => message.severity === 0);
        console.log(JSON.stringify([...new Set(errors.map(error => error.code))].sort()));
    }
})();
"""


def validator_found():
    probe = ["node", "-e", "require('gltf-validator')"]
    return bool(shutil.which("node")) and not subprocess.run(probe, capture_output=True).returncode


def validator_errors(paths):
    """The codes of the errors in each file."""
    lines = subprocess.check_output(["node", "-e", SCRIPT, *map(str, paths)]).splitlines()
    assert len(lines) == len(paths)
    return [json.loads(line) for line in lines]
