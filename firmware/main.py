"""What a board runs at power-up."""

import json
import time

import machine

from wjio.hardware.folder import Folder
from wjio.supervisor import Supervisor

supervisor = Supervisor(
    json.loads(Folder(".").read("config.json") or b""), machine, time, Folder("state")
)
supervisor.run()
