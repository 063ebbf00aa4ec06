"""Cross-compiles a kernel, from the LLVM code that numba writes for a processor with no extensions."""

import json
import os
import pickle
import subprocess
import sys
import tempfile

from tests.harness.paths import ROOT

_CHILD = """
import json, pickle, pkgutil, sys
from llvmlite import binding
name, arguments = pickle.load(sys.stdin.buffer)
kernel = pkgutil.resolve_name(name)
kernel(*arguments)
binding.initialize_all_targets()
binding.initialize_all_asmprinters()
machine = binding.Target.from_triple("aarch64-unknown-linux-gnu").create_target_machine(cpu="generic", opt=3)
module = binding.parse_assembly(kernel.inspect_llvm(kernel.signatures[0]))
module.triple, module.data_layout = machine.triple, str(machine.target_data)
print(json.dumps(machine.emit_assembly(module)))
"""


def assembly(name, arguments):
    """In a process with an empty cache, since numba cannot show code that it has loaded from one."""
    with tempfile.TemporaryDirectory() as cache:
        plainest = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": "", "NUMBA_CACHE_DIR": cache}
        command, sent = [sys.executable, "-c", _CHILD], pickle.dumps((name, arguments))
        return json.loads(subprocess.check_output(command, input=sent, env=os.environ | plainest, cwd=ROOT))
